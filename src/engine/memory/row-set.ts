import { resized } from './arrays.js';

/** Some of a table's rows, in a bit or two a row: small enough to stay in the processor's cache. */
export class RowSet {
  words = new Int32Array(1);
  /** A row's bit is its number shifted by this, which is quicker than dividing by the stride. */
  readonly shift: number;

  constructor(stride: number) {
    this.shift = 31 - Math.clz32(stride);
  }

  /** 1 or 0, so that a caller can add it up and need not branch. */
  count(row: number): number {
    const bit = row >> this.shift;
    return (this.words[bit >> 5] >>> bit) & 1;
  }

  has(row: number): boolean {
    return this.count(row) !== 0;
  }

  toggle(row: number): void {
    const bit = row >> this.shift;
    this.words[bit >> 5] ^= 1 << bit;
  }

  /** Makes room for the rows below `end`, and for no more. */
  resize(end: number): void {
    this.words = resized(this.words, ((end >> this.shift) >> 5) + 1);
  }
}
