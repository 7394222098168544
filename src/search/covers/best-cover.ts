import type { Selection } from './selection.js';

/** Some sets, with their number and their cost in ticks. */
export interface MarkedSets {
  cost: number;
  size: number;
  /** 1 for each of the sets. */
  readonly chosen: Uint8Array;
}

/**
 * The best selection seen by a search that has since moved on. Saving a new one costs only the
 * sets that moved, where a copy would make a long descent on a large cover quadratic.
 */
export class BestCover implements MarkedSets {
  cost: number;
  size: number;
  readonly chosen: Uint8Array;
  readonly #current: Selection;
  readonly #moved: Int32Array;
  readonly #hasMoved: Uint8Array;
  #movedCount = 0;

  /** Starts as `current`, every later move of which must be noted. */
  constructor(current: Selection) {
    this.cost = current.cost;
    this.size = current.size;
    this.chosen = current.chosen.slice();
    this.#current = current;
    this.#moved = new Int32Array(this.chosen.length);
    this.#hasMoved = new Uint8Array(this.chosen.length);
  }

  noteMove(set: number): void {
    if (this.#hasMoved[set]) return;
    this.#hasMoved[set] = 1;
    this.#moved[this.#movedCount++] = set;
  }

  save(): void {
    while (this.#movedCount > 0) {
      const set = this.#moved[--this.#movedCount];
      this.chosen[set] = this.#current.chosen[set];
      this.#hasMoved[set] = 0;
    }
    this.cost = this.#current.cost;
    this.size = this.#current.size;
  }
}
