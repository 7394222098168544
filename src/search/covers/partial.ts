import { addGreedily } from './greedy.js';
import { lengthOf, listAt } from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import type { Problem } from '../model/problem.js';
import { Selection } from './selection.js';
import { NONE } from './set-heap.js';

/** Within `budget` ticks, leave as little weight uncovered as can be, down to `mayLose`. Then spend least. */
export interface Target {
  /** Whole numbers, by element. */
  weights: Float64Array;
  mayLose: number;
  budget: number;
}

/** A move begins by taking out up to this many sets. */
const MOST_REMOVED = 3;
/** A set to add is chosen from the sets of this many newly uncovered elements, and as many others. */
const ELEMENTS_TRIED = 8;
/** The search ends after this many moves without a gain, and some more for each chosen set. */
const LEAST_PATIENCE = 3000;
const PATIENCE_PER_SET = 50;
/** Where sets are large and moves slow, it ends sooner: after this much work without a gain. */
const IDLE_WORK = 15_000_000;

/**
 * Local search for a selection that need not cover everything. A move takes a few sets out, covers
 * some element by force, and repairs greedily. It is undone if it made things worse, so the selection is the best yet.
 */
export class PartialSearch {
  readonly selection: Selection;
  readonly #target: Target;
  readonly #random: () => number;
  /** The sets that the current move has taken in or out, in order. */
  readonly #moved: number[] = [];

  private constructor(selection: Selection, target: Target, random: () => number) {
    this.selection = selection;
    this.#target = target;
    this.#random = random;
  }

  /** Starts from the sets that `start` marks: cuts them down to the target, and fills up greedily. */
  static *from(
    problem: Problem,
    start: Uint8Array | undefined,
    target: Target,
    random: () => number,
    pace: Pace,
  ): Task<PartialSearch> {
    const selection = yield* Selection.of(problem, pace, start, target.weights);
    const search = new PartialSearch(selection, target, random);
    while (search.#removeExcess(NONE)) if (pace.pauseIsDue()) yield;
    yield* addGreedily(selection, { allows: (set) => search.missing > 0 && search.#affords(set) });
    while (search.#removeExcess(NONE)) if (pace.pauseIsDue()) yield;
    return search;
  }

  /** How much more weight should be covered. */
  get missing(): number {
    return Math.max(0, -this.#surplus);
  }

  beats(other: PartialSearch): boolean {
    return this.#compare(other.missing, other.selection.cost) < 0;
  }

  /** Negative if the selection is better than one with these figures, and positive if it is worse. */
  #compare(missing: number, cost: number): number {
    return this.missing - missing || this.selection.cost - cost;
  }

  *run(): Task {
    const { selection } = this;
    const { pace } = selection;
    let [idle, idleWork] = [0, 0];
    while (idle++ < LEAST_PATIENCE + PATIENCE_PER_SET * selection.size && idleWork < IDLE_WORK) {
      const [missing, cost, spent] = [this.missing, selection.cost, pace.spent];
      this.#move();
      const change = this.#compare(missing, cost);
      if (change > 0) for (const set of this.#moved.toReversed()) this.#flip(set);
      pace.step();
      idleWork += pace.spent - spent;
      if (change < 0) idle = idleWork = 0;
      if (pace.pauseIsDue()) yield;
    }
  }

  get #surplus(): number {
    return this.#target.mayLose - this.selection.uncoveredWeight;
  }

  #move(): void {
    const { selection } = this;
    this.#moved.length = 0;
    for (let left = this.#below(MOST_REMOVED + 1); left > 0 && selection.size > 0; left--) {
      this.#flip(selection.chosenAt(this.#random()));
    }
    let forced = this.#forceElement();
    // A score counts the first of an element's sets as fully as the last, so with `needs` it misleads.
    while (selection.problem.needs && this.#below(2) === 0) forced = this.#forceElement();
    while (this.#removeExcess(forced));
    for (let set; this.missing > 0 && (set = this.#bestAffordable()) !== NONE;) {
      this.#flip(set);
      while (this.#removeExcess(NONE));
    }
    while (this.#removeExcess(NONE));
  }

  /** Removes the weakest set if the budget is overspent, or the target does not need it. */
  #removeExcess(spared: number): boolean {
    const { selection } = this;
    const set = selection.weakest(spared);
    if (set === NONE) return false;
    const isNeeded = selection.score[set] > Math.max(0, this.#surplus);
    if (isNeeded && selection.cost <= this.#target.budget) return false;
    this.#flip(set);
    return true;
  }

  /** Adds sets of a random uncovered element, as many as it needs. Gives the last one, or `NONE`. */
  #forceElement(): number {
    const { selection } = this;
    if (selection.uncoveredCount === 0) return NONE;
    const { setsOf, costs } = selection.problem;
    const element = selection.uncoveredAt(this.#below(selection.uncoveredCount));
    const sets = listAt(setsOf, element);
    let last = NONE;
    for (let at = this.#below(sets.length); !selection.isCovered(element); at++) {
      const set = sets[at % sets.length];
      if (selection.chosen[set]) continue;
      if (costs[set] > this.#target.budget) break;
      this.#flip((last = set));
      if (!selection.isCovered(element)) at = this.#below(sets.length);
    }
    return last;
  }

  #bestAffordable(): number {
    const { selection, missing } = this;
    const { uncoveredCount, chosen, score, problem, pace } = selection;
    const { offsets, members } = problem.setsOf;
    let [best, bestValue] = [NONE, 0];
    for (let tried = 0; tried < Math.min(2 * ELEMENTS_TRIED, uncoveredCount); tried++) {
      // Those that were uncovered last are at the end of the list.
      const isRecent = tried < ELEMENTS_TRIED || uncoveredCount <= 2 * ELEMENTS_TRIED;
      const index = isRecent ? uncoveredCount - 1 - tried : this.#below(uncoveredCount);
      const element = selection.uncoveredAt(index);
      for (let at = offsets[element]; at < offsets[element + 1]; at++) {
        const set = members[at];
        const value = Math.min(score[set], missing) / problem.costs[set];
        if (value > bestValue && !chosen[set] && this.#affords(set))
          [best, bestValue] = [set, value];
      }
      pace.spend(lengthOf(problem.setsOf, element));
    }
    return best;
  }

  #affords(set: number): boolean {
    return this.selection.cost + this.selection.problem.costs[set] <= this.#target.budget;
  }

  #flip(set: number): void {
    if (this.selection.chosen[set]) this.selection.remove(set);
    else this.selection.add(set);
    this.#moved.push(set);
  }

  #below(count: number): number {
    return Math.floor(this.#random() * count);
  }
}
