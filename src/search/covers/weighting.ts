import { BestCover } from './best-cover.js';
import { lengthOf } from '../model/lists.js';
import type { Task } from '../pace.js';
import type { Selection } from './selection.js';
import { NONE } from './set-heap.js';

/** A large instance leaves hundreds of elements uncovered; raising all would slow every step. */
const MAX_RAISES_PER_STEP = 4;

/**
 * Local search with weights on the elements, which papers call row weighting. It holds sets that cost less than its best cover, and swaps them until
 * nothing is uncovered. Elements gain weight while uncovered, which drives it out of local optima.
 */
export class WeightingSearch {
  readonly best: BestCover;
  /** Moves since the best cover was found. */
  #idleSteps = 0;
  readonly #selection: Selection;
  readonly #random: () => number;
  readonly #leastCost: number;
  /** The set added last, which may not leave until another has come. */
  #newest = NONE;

  /** Takes over a selection that covers every element. There must be one, and no set may be free. */
  constructor(selection: Selection, random: () => number) {
    this.best = new BestCover(selection);
    this.#selection = selection;
    this.#random = random;
    this.#leastCost = selection.problem.costs.reduce((least, cost) => Math.min(least, cost));
  }

  /** Moves until `patience` moves in a row have found nothing better. */
  *run(patience: number): Task {
    while (this.#idleSteps < patience) {
      this.#moveUntilPause(patience);
      yield;
    }
  }

  #moveUntilPause(patience: number): void {
    const { pace } = this.#selection;
    do {
      this.#idleSteps++;
      this.#swap();
      pace.step();
    } while (!pace.pauseIsDue() && this.#idleSteps < patience);
  }

  #swap(): void {
    const selection = this.#selection;
    // Make room for one more set, at the least.
    const limit = this.best.cost - this.#leastCost;
    while (selection.size > 0 && (selection.cost >= limit || selection.uncoveredCount === 0)) {
      const weakest = selection.weakest(this.#newest);
      this.#remove(weakest === NONE ? this.#newest : weakest);
    }
    this.#raiseWeights();
    this.#newest = this.#bestSetOf(this.#randomUncovered());
    this.#add(this.#newest);
    if (selection.uncoveredCount > 0) return;
    for (let set; (set = selection.redundant()) !== NONE;) this.#remove(set);
    if (selection.cost >= this.best.cost) return;
    this.best.save();
    this.#idleSteps = 0;
  }

  #randomUncovered(): number {
    const selection = this.#selection;
    return selection.uncoveredAt(Math.floor(this.#random() * selection.uncoveredCount));
  }

  /**
   * The set of an uncovered element that gains most for its cost; of equals, the one out longest.
   * A set that has just left may not return (configuration checking), unless all have.
   */
  #bestSetOf(element: number): number {
    const { chosen, score, movedAt, justLeft, problem, pace } = this.#selection;
    const { offsets, members } = problem.setsOf;
    const { costs } = problem;
    let first = offsets[element];
    while (chosen[members[first]]) first++;
    let best = members[first];
    let bestValue = 0;
    for (let at = first, end = offsets[element + 1]; at < end; at++) {
      const set = members[at];
      const value = score[set] / costs[set];
      if (value < bestValue || justLeft[set] || chosen[set]) continue;
      if (value > bestValue || movedAt[set] < movedAt[best]) {
        best = set;
        bestValue = value;
      }
    }
    pace.spend(lengthOf(problem.setsOf, element));
    return best;
  }

  #raiseWeights(): void {
    const selection = this.#selection;
    const raisesAll = selection.uncoveredCount <= MAX_RAISES_PER_STEP;
    for (let index = 0; index < Math.min(selection.uncoveredCount, MAX_RAISES_PER_STEP); index++) {
      selection.raiseWeight(raisesAll ? selection.uncoveredAt(index) : this.#randomUncovered());
    }
  }

  #add(set: number): void {
    this.#selection.add(set);
    this.best.noteMove(set);
  }

  #remove(set: number): void {
    this.#selection.remove(set);
    this.best.noteMove(set);
  }
}
