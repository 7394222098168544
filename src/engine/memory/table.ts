import type { PackedIds } from '../../model/contents.js';
import {
  bytes,
  bytesOf,
  capacityFor,
  type Column,
  type Holding,
  declarationOf,
  isTooLong,
  byteOffsets,
  resized,
  unsaved,
  viewLike,
} from './columns.js';
import { HashIndex } from './hash-index.js';
import { IdBytes, Key } from './ids.js';
import { Renumbering } from './renumbering.js';

/**
 * Rows with an id and some columns. They are numbered from 1 in order of arrival, and 0 means none.
 * A number is never reused, so a removed row stays readable, and known to be dead, until repacking
 * closes the gaps. Adding a row may replace the columns: do not hold one across that.
 */
export class Table {
  isLive = unsaved(bytes());
  /** Has changed sides an odd number of times in this update. See `Journal`. */
  isFlipped = unsaved(bytes());
  /** Where its id starts in `ids`. */
  firstByte = unsaved(byteOffsets());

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
  #index: HashIndex;
  /** Where the last search ended. */
  #lastSlot = 0;
  readonly #holdings = new Map<string, Holding>();
  readonly #saved: string[] = [];

  constructor(seed: string) {
    this.key = new Key(seed);
    this.#index = new HashIndex(this.key.salt);
  }

  /** Finds the columns that the subclass declares. Call it once, before any other method. */
  open(): this {
    for (const [name, field] of Object.entries(this)) {
      const declaration = declarationOf(field);
      if (declaration === undefined) continue;
      const { holding, isSaved } = declaration;
      if (isSaved) this.#saved.push(name);
      this.#holdings.set(name, holding);
      if (holding !== 'optional values') this.#setColumn(name, resized(field as Column, 2));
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
    this.key.set(id);
    return this.#search(this.key);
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
    key.writeTo(this.ids, start);
    this.firstByte[row + 1] = start + key.length;
    this.isLive[row] = 1;
    this.liveIdBytes += key.length;
    this.#index.put(this.#lastSlot, key, row, ++this.size);
    this.end++;
    return row;
  }

  remove(row: number): void {
    this.isLive[row] = 0;
    this.liveIdBytes -= this.idBytesOf(row);
    this.size--;
  }

  idOf(row: number): string {
    return this.ids.read(this.firstByte[row], this.idBytesOf(row));
  }

  idBytesOf(row: number): number {
    return (this.firstByte[row + 1] - this.firstByte[row]) | 0;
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
    return end === size + 1 ? undefined : new Renumbering(isLive, end, size);
  }

  /** Moves the live rows together. The runs of a subclass's offsets must have been moved already. */
  closeGaps(renumbering: Renumbering): void {
    const { oldNumbers } = renumbering;
    const { ids, firstByte } = this;
    const end = oldNumbers.length;
    for (let row = 1; row < end; row++) {
      const start = firstByte[oldNumbers[row]];
      const length = firstByte[oldNumbers[row] + 1] - start;
      ids.move(start, firstByte[row], length);
      firstByte[row + 1] = firstByte[row] + length;
    }
    for (const [name, holding] of this.#holdings) {
      const column = this.#column(name);
      if (holding === 'offsets' || column.length === 0) continue;
      closeGapsOf(column, oldNumbers);
      column.fill(0, end, this.end);
    }
    this.end = end;
    this.#index.renumber(renumbering);
    if (isTooLong(this.isLive.length, end, this.rowBytes)) this.#resize(capacityFor(end));
    const idBytes = this.liveIdBytes + IdBytes.PADDING;
    if (isTooLong(ids.bytes.length, idBytes, 1)) this.ids = ids.resized(capacityFor(idBytes));
  }

  /** Rewrites the columns that hold elements, or sets, after those were renumbered. */
  follow(renumbered: 'elements' | 'sets', renumbering: Renumbering): void {
    for (const [name, holding] of this.#holdings) {
      if (holding === renumbered) renumbering.apply(this.#column(name) as Int32Array, 1, this.end);
    }
  }

  /** The table must have no gaps. */
  copyIds(): PackedIds {
    return {
      bytes: this.ids.bytes.slice(0, this.liveIdBytes),
      offsets: new Int32Array(this.firstByte.subarray(1, this.end + 1)),
    };
  }

  /** A copy of each column that is saved. The table must have no gaps. */
  saveColumns(): Uint8Array[] {
    return this.#saved.map((name) => bytesOf(this.#column(name).slice(0, this.end)));
  }

  /** Fills a new table, taking what `saveColumns` gave from the front of `parts`. */
  load(ids: PackedIds, parts: Uint8Array[]): void {
    this.end = ids.offsets.length;
    this.size = this.end - 1;
    this.#resize(capacityFor(this.end));
    for (const name of this.#saved) {
      const saved = viewLike(this.#column(name), parts.shift()!);
      if (saved.length > 0) this.enable(name as keyof this & string);
      this.#column(name).set(saved);
    }
    this.isLive.fill(1, 1, this.end);
    this.firstByte.set(ids.offsets, 1);
    this.liveIdBytes = this.firstByte[this.end];
    this.ids = this.ids.resized(capacityFor(this.liveIdBytes + IdBytes.PADDING));
    this.ids.bytes.set(ids.bytes);
    this.#index = new HashIndex(this.key.salt, this.size);
    for (let row = 1; row < this.end; row++) {
      this.key.setStored(this.ids, this.firstByte[row], this.idBytesOf(row));
      this.#search(this.key);
      this.#index.put(this.#lastSlot, this.key, row, this.size);
    }
  }

  #search(key: Key): number {
    const index = this.#index;
    for (let slot = index.first(key); ; slot = index.next(slot, key)) {
      const row = index.rowAt(slot);
      if (row === 0 || key.isShort || key.isAt(this.ids, this.firstByte[row])) {
        this.#lastSlot = slot;
        return this.isLive[row] === 0 ? 0 : row;
      }
    }
  }

  // The liveness column goes last, since its length is taken for that of them all.
  #resize(length: number): void {
    for (const name of [...this.#holdings.keys()].reverse()) {
      const column = this.#column(name);
      if (column.length > 0) this.#setColumn(name, resized(column, length));
    }
  }

  #measureRow(): void {
    this.rowBytes = 0;
    for (const name of this.#holdings.keys()) {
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

// One loop for each kind of array, since a loop that sees several is compiled for none.
function closeGapsOf(column: Column, oldNumbers: Int32Array): void {
  const end = oldNumbers.length;
  if (column instanceof Int32Array) {
    for (let row = 1; row < end; row++) column[row] = column[oldNumbers[row]];
  } else if (column instanceof Int8Array) {
    for (let row = 1; row < end; row++) column[row] = column[oldNumbers[row]];
  } else {
    for (let row = 1; row < end; row++) column[row] = column[oldNumbers[row]];
  }
}
