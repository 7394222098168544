/** How repacking renumbers a table's rows: the live ones keep their order, and close up. */
export class Renumbering {
  /** For each new number, the old one. */
  readonly oldNumbers: Int32Array;
  /**
   * For every 32 old rows: a bit for each that is live, then how many came before them. That is 16
   * times smaller than a list of the new numbers, and so is read from the cache.
   */
  readonly #groups: Int32Array;
  readonly #oldEnd: number;

  constructor(isLive: Int8Array, end: number, size: number) {
    const oldNumbers = new Int32Array(size + 2);
    const groups = new Int32Array(2 * ((end >> 5) + 1));
    // With no branch on liveness, since it would often be guessed wrong.
    for (let row = 1, count = 0; row < end; row++) {
      const group = 2 * (row >> 5);
      if ((row & 31) === 0) groups[group + 1] = count;
      groups[group] |= isLive[row] << row;
      oldNumbers[count + 1] = row;
      count += isLive[row];
    }
    this.oldNumbers = oldNumbers.subarray(0, size + 1);
    this.#groups = groups;
    this.#oldEnd = end;
  }

  /** A removed row gets the number of the live row before it, and 0 stays 0. */
  newNumberOf(row: number): number {
    const group = 2 * (row >> 5);
    return this.#groups[group + 1] + countBits(this.#groups[group] << ~row);
  }

  /** 1 if the row is kept, otherwise 0. */
  keeps(row: number): number {
    return (this.#groups[2 * (row >> 5)] >>> row) & 1;
  }

  /** Renumbers the rows in part of an array. */
  apply(rows: Int32Array, start: number, end: number): void {
    for (let at = start; at < end; at++) rows[at] = this.newNumberOf(rows[at]);
  }

  /** For each old number, the new one. */
  toArray(): Int32Array {
    return new Int32Array(this.#oldEnd).map((_, row) => this.newNumberOf(row));
  }
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
