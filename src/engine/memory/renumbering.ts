import type { RowSet } from './row-set.js';

/** How repacking renumbers a table's rows: the live ones keep their order, and close up. */
export class Renumbering {
  /** The old numbers of the live rows, in order. */
  readonly kept: Int32Array;
  /**
   * Pairs of a word of the `RowSet` of live rows, and the new number of the last live row before that
   * word. This is far smaller than a list of all the new numbers, so it stays in the cache.
   */
  readonly #blocks: Int32Array;
  readonly #shift: number;
  readonly #stride: number;

  constructor(live: RowSet, stride: number, end: number, size: number) {
    const { words, shift } = live;
    const kept = new Int32Array(size + 1);
    // With no branch on liveness, since it would often be guessed wrong.
    for (let row = stride, count = 0; row < end; row += stride) {
      kept[count] = row;
      count += live.count(row);
    }
    const blocks = new Int32Array(2 * words.length);
    for (let at = 0, last = 0; at < words.length; at++) {
      blocks[2 * at] = words[at];
      blocks[2 * at + 1] = last;
      last += countBits(words[at]) * stride;
    }
    this.kept = kept.subarray(0, size);
    this.#blocks = blocks;
    this.#shift = shift;
    this.#stride = stride;
  }

  /** A removed row gets the number of the live row before it, and 0 stays 0. */
  newNumberOf(row: number): number {
    const bit = row >> this.#shift;
    const block = (bit >> 5) << 1;
    return (
      (this.#blocks[block + 1] + Math.imul(countBits(this.#blocks[block] << ~bit), this.#stride)) |
      0
    );
  }

  /** Renumbers the rows in part of an array. */
  apply(rows: Int32Array, start: number, end: number): void {
    for (let at = start; at < end; at++) rows[at] = this.newNumberOf(rows[at]);
  }

  /** The same, but it drops the removed rows, and gives the new end. */
  applyToKept(rows: Int32Array, start: number, end: number): number {
    const blocks = this.#blocks;
    const shift = this.#shift;
    let kept = start;
    for (let at = start; at < end; at++) {
      const row = rows[at];
      const bit = row >> shift;
      rows[kept] = this.newNumberOf(row);
      kept += (blocks[(bit >> 5) << 1] >>> bit) & 1;
    }
    return kept;
  }
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
