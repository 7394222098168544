import {
  bytes,
  bytesOf,
  capacityFor,
  type Column,
  type Contents,
  declaredContents,
  isTooLong,
  offsets,
  resized,
  viewLike,
} from './columns.js';
import { HashIndex } from './hash-index.js';
import { IdBytes, Key } from './ids.js';

/** How repacking renumbers a table's rows. */
export interface Renumbering {
  /** For each new number, the old one. */
  oldNumbers: Int32Array;
  /** For each old number, the new one. A removed row gets that of the live row before it. */
  newNumbers: Int32Array;
}

/**
 * Rows with an id and some columns. They are numbered from 1 in order of arrival, and 0 means none.
 * A number is never reused, so a removed row stays readable, and known to be dead, until repacking
 * closes the gaps. Adding a row may replace the columns: do not hold one across that.
 */
export class Table {
  isLive = bytes();
  /** Has changed sides an odd number of times in this update. See `Journal`. */
  isFlipped = bytes();
  /** Where its id starts in `ids`. */
  firstByte = offsets();

  ids = new IdBytes(new Uint8Array(IdBytes.PADDING));
  /** How many rows are live. */
  size = 0;
  /** One past the last row, live or not. */
  end = 1;
  /** The length of the live rows' ids, in bytes. */
  liveIdBytes = 0;
  /** What a row takes in all the columns, in bytes. */
  rowBytes = 0;
  /** The id that was last looked for. */
  readonly key: Key;
  #index = new HashIndex();
  readonly #contents = new Map<string, Contents>();

  constructor(seed: string) {
    this.key = new Key(seed);
  }

  /** Finds the columns that the subclass declares. Call it once, before any other method. */
  open(): this {
    for (const [name, field] of Object.entries(this)) {
      const contents = declaredContents(field);
      if (contents === undefined) continue;
      this.#contents.set(name, contents);
      if (contents !== 'optional values') this.#setColumn(name, resized(field as Column, 2));
    }
    this.#measureRow();
    return this;
  }

  /** Gives an optional column its rows, all 0, unless it has them. */
  enable(name: keyof this & string): void {
    if (this.#column(name).length > 0) return;
    this.#setColumn(name, resized(this.#column(name), this.isLive.length));
    this.#measureRow();
  }

  /** The live row with this id, or 0. */
  find(id: string): number {
    const { key, firstByte } = this;
    const index = this.#index;
    key.set(id);
    for (let slot = index.first(key.hash); ; slot = index.next(slot, key.hash)) {
      const row = index.rowAt(slot);
      if (row === 0) return 0;
      const start = firstByte[row];
      if (firstByte[row + 1] - start === key.length && this.ids.holds(start, key)) return row;
    }
  }

  /** Adds a row, all 0, for the id that `find` has just missed. */
  add(): number {
    const { key } = this;
    const row = this.end;
    const start = this.firstByte[row];
    if (row + 2 > this.isLive.length) this.#resize(capacityFor(this.size, row + 2));
    const needed = start + key.length + IdBytes.PADDING;
    if (needed > this.ids.bytes.length) {
      this.ids = this.ids.resized(capacityFor(this.liveIdBytes, needed));
    }
    this.ids.write(start, key);
    this.firstByte[row + 1] = start + key.length;
    this.isLive[row] = 1;
    this.#index.add(key.hash, row);
    this.liveIdBytes += key.length;
    this.size++;
    this.end++;
    return row;
  }

  remove(row: number): void {
    const key = this.#keyOf(row);
    this.#index.remove(key.hash, row);
    this.isLive[row] = 0;
    this.liveIdBytes -= key.length;
    this.size--;
  }

  idOf(row: number): string {
    const start = this.firstByte[row];
    return this.ids.read(start, this.firstByte[row + 1] - start);
  }

  /** The live rows that pass a test, oldest first. */
  rows(isWanted: (row: number) => boolean = () => true): number[] {
    const { isLive, end } = this;
    const rows: number[] = [];
    for (let row = 1; row < end; row++) if (isLive[row] !== 0 && isWanted(row)) rows.push(row);
    return rows;
  }

  get liveBytes(): number {
    return this.size * this.rowBytes + this.liveIdBytes;
  }

  /** With the removed rows. */
  get usedBytes(): number {
    return (this.end - 1) * this.rowBytes + this.firstByte[this.end];
  }

  /** Undefined if no row was removed. */
  planRenumbering(): Renumbering | undefined {
    const { isLive, end, size } = this;
    if (end === size + 1) return undefined;
    const oldNumbers = new Int32Array(size + 2);
    const newNumbers = new Int32Array(end);
    // With no branch, since it would often be guessed wrong.
    for (let row = 1, count = 0; row < end; row++) {
      oldNumbers[count + 1] = row;
      count += isLive[row];
      newNumbers[row] = count;
    }
    return { oldNumbers: oldNumbers.subarray(0, size + 1), newNumbers };
  }

  /** Moves the live rows together. The runs of a subclass's offsets must have been moved already. */
  closeGaps({ oldNumbers, newNumbers }: Renumbering): void {
    const { ids, firstByte } = this;
    const end = oldNumbers.length;
    for (let row = 1; row < end; row++) {
      const start = firstByte[oldNumbers[row]];
      const length = firstByte[oldNumbers[row] + 1] - start;
      ids.move(start, firstByte[row], length);
      firstByte[row + 1] = firstByte[row] + length;
    }
    for (const [name, contents] of this.#contents) {
      const column = this.#column(name);
      if (contents === 'offsets' || column.length === 0) continue;
      for (let row = 1; row < end; row++) column[row] = column[oldNumbers[row]];
      column.fill(0, end, this.end);
    }
    this.end = end;
    this.#index.renumber(newNumbers);
    if (isTooLong(this.isLive.length, end)) this.#resize(capacityFor(end));
    const idBytes = this.liveIdBytes + IdBytes.PADDING;
    if (isTooLong(ids.bytes.length, idBytes)) this.ids = ids.resized(capacityFor(idBytes));
  }

  /** Rewrites the columns that hold elements, or sets, after those were renumbered. */
  follow(renumbered: 'elements' | 'sets', { newNumbers }: Renumbering): void {
    const { end } = this;
    for (const [name, contents] of this.#contents) {
      if (contents !== renumbered) continue;
      const column = this.#column(name);
      for (let row = 1; row < end; row++) column[row] = newNumbers[column[row]];
    }
  }

  /** Views of the ids and of each column. The table must have no gaps. */
  save(): Uint8Array[] {
    const idBytes = this.ids.bytes.subarray(0, this.liveIdBytes + IdBytes.PADDING);
    idBytes.fill(0, this.liveIdBytes);
    const columns = [...this.#contents.keys()].map((name) => this.#column(name));
    return [idBytes, ...columns.map((one) => bytesOf(one, Math.min(one.length, this.end + 1)))];
  }

  /** Takes what `save` gave from the front of `parts`, without a copy. */
  load(parts: Uint8Array[]): void {
    this.ids = new IdBytes(parts.shift()!);
    for (const name of this.#contents.keys()) {
      this.#setColumn(name, viewLike(this.#column(name), parts.shift()!));
    }
    this.#measureRow();
    this.end = this.isLive.length - 1;
    this.size = this.end - 1;
    this.liveIdBytes = this.firstByte[this.end];
    this.#index = new HashIndex(this.size);
    for (let row = 1; row < this.end; row++) this.#index.add(this.#keyOf(row).hash, row);
  }

  #keyOf(row: number): Key {
    const start = this.firstByte[row];
    this.key.setStored(this.ids, start, this.firstByte[row + 1] - start);
    return this.key;
  }

  // The liveness column goes last, since its length is taken for that of them all.
  #resize(length: number): void {
    for (const name of [...this.#contents.keys()].reverse()) {
      const column = this.#column(name);
      if (column.length > 0) this.#setColumn(name, resized(column, length));
    }
  }

  #measureRow(): void {
    this.rowBytes = 0;
    for (const name of this.#contents.keys()) {
      const column = this.#column(name);
      if (column.length > 0) this.rowBytes += column.BYTES_PER_ELEMENT;
    }
  }

  #column(name: string): Column {
    return Reflect.get(this, name) as Column;
  }

  #setColumn(name: string, column: Column): void {
    Reflect.set(this, name, column);
  }
}
