import { bytesOf, capacityFor, isTooLong, resized, viewLike, WORD_BYTES } from './arrays.js';
import { type Declaration, declarationOf, type Holding } from './fields.js';
import { Renumbering } from './renumbering.js';
import { RowSet } from './row-set.js';

/**
 * Rows of words, end to end in one array, so that a row is fetched from memory once for all its
 * fields. A row's number is where it starts, and a field is a view of the array that starts at its
 * own word: so `level[row]` reads that row's level.
 *
 * Numbers rise in order of arrival, from `stride`, and 0 means none. One is never reused, so a
 * removed row stays readable, and known to be dead, until repacking closes the gaps. Adding a row
 * may replace the fields: do not hold one across that.
 */
export class Rows {
  /** The words in a row. */
  stride = 0;
  /** How many rows are live. */
  size = 0;
  /** How many were removed since the gaps were last closed. */
  deadRows = 0;
  /** What a row takes, in bytes. */
  rowBytes = 0;
  /** The number that the next row will get. */
  end = 0;
  live = new RowSet(1);
  /** The rows that have joined or left the cover, or the matching, in this event. See `Journal`. */
  flipped = new RowSet(1);
  /** Scratch. Empty between uses. */
  marked = new RowSet(1);
  /** What prefetching read. It is kept only so that the reads are not optimised away. */
  prefetched = 0;
  /** One float a row, by `indexOf`. It has no entries until `enableFloats` is called. */
  protected floats = new Float64Array(0);
  #words = new Int32Array(0);
  readonly #fields: (Declaration & { name: string })[] = [];

  /** Finds the fields that the subclass declares. Call it once, before any other method. */
  open(): this {
    for (const [name, property] of Object.entries(this)) {
      const declaration = declarationOf(property);
      if (declaration !== undefined) this.#fields.push({ name, ...declaration });
    }
    this.end = this.stride = this.#fields.length;
    this.rowBytes = this.stride * WORD_BYTES;
    this.live = new RowSet(this.stride);
    this.flipped = new RowSet(this.stride);
    this.marked = new RowSet(this.stride);
    this.#resize(2);
    return this;
  }

  /** A row's place among the rows, for arrays that have an entry for each. The first is 1. */
  indexOf(row: number): number {
    return (row / this.stride) | 0;
  }

  rowAt(index: number): number {
    return Math.imul(index, this.stride);
  }

  get hasFloats(): boolean {
    return this.floats.length > 0;
  }

  enableFloats(): void {
    if (this.hasFloats) return;
    this.floats = new Float64Array(this.indexOf(this.#words.length));
    this.rowBytes += Float64Array.BYTES_PER_ELEMENT;
  }

  /** The live rows that pass a test, oldest first. */
  rows(isWanted: (row: number) => boolean = () => true): number[] {
    const { live, stride, end } = this;
    const rows: number[] = [];
    for (let row = stride; row < end; row += stride) {
      if (live.has(row) && isWanted(row)) rows.push(row);
    }
    return rows;
  }

  /** Adds a row, all 0. There is always room for the next, where its `listEnd` is kept. */
  add(): number {
    const row = this.end;
    if (row + this.stride === this.#words.length) {
      this.#resize(capacityFor(this.size, this.indexOf(row) + 2));
    }
    this.end += this.stride;
    this.live.toggle(row);
    this.size++;
    this.added(row);
    return row;
  }

  remove(row: number): void {
    this.live.toggle(row);
    this.size--;
    this.deadRows++;
  }

  planRenumbering(): Renumbering {
    return new Renumbering(this.live, this.stride, this.end, this.size);
  }

  /** Moves the live rows together. */
  closeGaps({ kept }: Renumbering): void {
    const { floats, stride } = this;
    const words = this.#words;
    let end = stride;
    for (let at = 0; at < kept.length;) {
      const start = kept[at];
      let last = start + stride;
      while (++at < kept.length && kept[at] === last) last += stride;
      words.copyWithin(end, start, last);
      end += last - start;
    }
    words.fill(0, end, this.end + stride);
    if (this.hasFloats) {
      for (let at = 0; at < kept.length; at++) floats[at + 1] = floats[this.indexOf(kept[at])];
      floats.fill(0, kept.length + 1);
    }
    this.end = end;
    this.deadRows = 0;
    this.live.words.fill(0);
    for (let row = stride; row < end; row += stride) this.live.toggle(row);
    const count = this.size + 1;
    if (isTooLong(this.indexOf(words.length), count, this.rowBytes))
      this.#resize(capacityFor(count));
  }

  /** Rewrites the fields that hold elements, or sets, after those were renumbered. */
  follow(renumbered: Holding, renumbering: Renumbering): void {
    const { stride, end } = this;
    const words = this.#words;
    const offsets = this.#offsetsOf(({ holding }) => holding === renumbered);
    for (let row = stride; row < end; row += stride) {
      for (let at = 0; at < offsets.length; at++) {
        const word = row + offsets[at];
        if (words[word] !== 0) words[word] = renumbering.newNumberOf(words[word]);
      }
    }
  }

  /** A column for each field that is saved, with the given rows, and the elements' new numbers. */
  saveColumns(rows: Int32Array, ofElements: Renumbering): Uint8Array[] {
    const words = this.#words;
    const { length } = rows;
    const offsets = this.#offsetsOf(({ isSaved }) => isSaved);
    const columns = new Int32Array(offsets.length * length);
    for (let index = 0; index < length; index++) {
      const row = rows[index];
      for (let at = 0; at < offsets.length; at++)
        columns[at * length + index] = words[row + offsets[at]];
    }
    return Array.from(offsets, (offset, at) => {
      const column = columns.subarray(at * length, (at + 1) * length);
      if (this.#fields[offset].holding === 'elements') ofElements.apply(column, 0, length);
      return bytesOf(column);
    });
  }

  /** Fills in the fields of all the rows, taking what `saveColumns` gave from the front of `saved`. */
  loadColumns(saved: Uint8Array[]): void {
    const { stride, size } = this;
    const words = this.#words;
    const offsets = this.#offsetsOf(({ isSaved }) => isSaved);
    const columns = Array.from(offsets, () => viewLike(words, saved.shift()!));
    if (columns.some(({ length }) => length !== size))
      throw new Error('a field has the wrong size');
    for (let index = 0, row = stride; index < size; index++, row += stride) {
      for (let at = 0; at < offsets.length; at++) words[row + offsets[at]] = columns[at][index];
    }
  }

  /** Makes room for so many rows, in a table that has none. */
  protected reserve(count: number): void {
    this.#resize(capacityFor(count + 1));
  }

  /** Is called for each new row. */
  protected added(_row: number): void {}

  /** Is called whenever the fields have been replaced. */
  protected moved(): void {}

  #resize(count: number): void {
    const length = count * this.stride;
    const words = resized(this.#words, length);
    this.live.resize(length);
    this.flipped.resize(length);
    this.marked.resize(length);
    if (this.hasFloats) this.floats = resized(this.floats, count);
    this.#fields.forEach(({ name }, offset) => Reflect.set(this, name, words.subarray(offset)));
    this.#words = words;
    this.moved();
  }

  #offsetsOf(isWanted: (field: Declaration) => boolean): Int32Array {
    return Int32Array.from(this.#fields.keys()).filter((offset) => isWanted(this.#fields[offset]));
  }
}
