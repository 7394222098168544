/**
 * The smallest cover seen by a search that has since moved on. Saving a new one costs only the
 * sets that moved, where a copy would make a long descent on a large cover quadratic.
 */
export class BestCover {
  size = 0;
  /** 1 for each set of the cover. */
  readonly chosen: Uint8Array;
  readonly #moved: Int32Array;
  readonly #hasMoved: Uint8Array;
  #movedCount = 0;

  constructor(setCount: number) {
    this.chosen = new Uint8Array(setCount);
    this.#moved = new Int32Array(setCount);
    this.#hasMoved = new Uint8Array(setCount);
  }

  noteMove(set: number): void {
    if (this.#hasMoved[set]) return;
    this.#hasMoved[set] = 1;
    this.#moved[this.#movedCount++] = set;
  }

  /** Becomes `current`, every change to which was noted. */
  save(current: Uint8Array): void {
    while (this.#movedCount > 0) {
      const set = this.#moved[--this.#movedCount];
      this.size += current[set] - this.chosen[set];
      this.chosen[set] = current[set];
      this.#hasMoved[set] = 0;
    }
  }
}
