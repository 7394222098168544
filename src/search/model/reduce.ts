import { countOf, indexesWhere, lengthOf, transpose } from './lists.js';
import type { Pace, Task } from '../pace.js';
import type { Problem } from './problem.js';
import { ShrinkingLists } from './shrinking-lists.js';

/** What is left of an instance. Its optimum plus the forced sets is the optimum of the whole. */
export interface Kernel extends Problem {
  forced: number[];
  /**
   * For an element that forced a set, the cost of that set; otherwise 0. With any valid prices of
   * the elements that are left, these are valid prices of the whole. All are 0 with `needs`.
   */
  prices: Float64Array;
  /** For a set that was replaced, the one that stands in for it in the end; for any other, itself. */
  replacements: Int32Array;
  droppedElements: Uint8Array;
  droppedSets: Uint8Array;
  /** Among the sets not dropped, marks a cover that, with `forced`, is no dearer than the start. */
  chosen: Uint8Array;
}

// Looking for domination is quadratic at worst, so it runs on a budget of work. Each drop earns
// more, which keeps the total linear and soon ends the attempt on an instance that will not shrink.
const OPENING_BUDGET = 2_000_000;
const EARNED_PER_MEMBER = 50;
/** A binary search, in list entries visited. */
const LOOK_UP_WORK = 4;

/**
 * Takes the sets that cost nothing, and then applies three rules until none fits:
 *
 * - an element with one set forces that set, whose elements are then covered;
 * - an element that is in every set of another is covered along with it, and is dropped;
 * - a set whose elements all lie in another that is no dearer can be replaced by it, and is dropped.
 *
 * The first is linear and goes on when the budget is spent. Where elements need several sets, an
 * element forces its sets if it needs them all, and is dropped only for one that needs as many. No
 * set is replaced then, since a cover may need both.
 */
export function* reduce(
  problem: Problem,
  start: Uint8Array,
  pace: Pace,
  budget: number = OPENING_BUDGET,
): Task<Kernel> {
  const { elementsOf, costs } = problem;
  // Transposing sorts each element's sets.
  const setsOf = yield* transpose(elementsOf, countOf(problem.setsOf), pace);
  const elements = yield* ShrinkingLists.of(setsOf, pace);
  const sets = yield* ShrinkingLists.of(elementsOf, pace);
  const reducer = new Reducer(elements, sets, problem, start, pace);
  yield* reducer.run(budget);
  const { forced, prices, chosen, needs } = reducer;
  return {
    setsOf,
    elementsOf,
    costs,
    needs,
    prices,
    forced,
    replacements: reducer.replacements(),
    chosen,
    droppedElements: elements.dropped,
    droppedSets: sets.dropped,
  };
}

class Reducer {
  readonly forced: number[] = [];
  readonly prices: Float64Array;
  readonly chosen: Uint8Array;
  /** What each element needs beyond the forced sets. */
  readonly needs?: Float64Array;
  /** Each replaced set and its replacement, in order. */
  readonly #replaced: [set: number, by: number][] = [];
  readonly #costs: Float64Array;
  readonly #elements: ShrinkingLists;
  readonly #sets: ShrinkingLists;
  readonly #pace: Pace;
  /** Elements that need all the sets that they have left. */
  readonly #forcing: number[] = [];
  /** The remaining members of the item under examination. */
  readonly #gathered: Int32Array;
  /** The reading of `#pace.spent` at which the budget runs out. */
  #limit = 0;

  constructor(
    elements: ShrinkingLists,
    sets: ShrinkingLists,
    { costs, needs }: Problem,
    start: Uint8Array,
    pace: Pace,
  ) {
    this.#elements = elements;
    this.#sets = sets;
    this.#pace = pace;
    this.#costs = costs;
    this.needs = needs?.slice();
    this.prices = new Float64Array(elements.degree.length);
    this.chosen = start.slice();
    this.#gathered = new Int32Array(Math.max(elements.degree.length, sets.degree.length));
  }

  *run(budget: number): Task {
    const [elements, sets, pace] = [this.#elements, this.#sets, this.#pace];
    for (let set = 0; set < sets.degree.length; set++) {
      if (this.#costs[set] === 0 && sets.degree[set] > 0) yield* this.#take(set);
    }
    yield* pace.each(elements.degree.length, (element) => {
      if (elements.degree[element] === (this.needs?.[element] ?? 1)) this.#forcing.push(element);
    });

    this.#limit = pace.spent + budget;
    // The sides take turns, so that neither uses up the budget before the other is tried.
    for (let side = sets; ; side = this.#opposite(side)) {
      while (this.#forcing.length > 0) yield* this.#force(this.#forcing.pop()!);
      if (pace.spent >= this.#limit || elements.waiting + sets.waiting === 0) return;
      if (side.waiting === 0) continue;
      const item = side.takeWaiting();
      const mayGo = side === elements || this.needs === undefined;
      if (mayGo && !side.dropped[item] && side.degree[item] > 0)
        yield* this.#dropDominated(side, item);
      pace.spend(1);
      if (pace.pauseIsDue()) yield;
    }
  }

  replacements(): Int32Array {
    const replacements = indexesWhere(this.#costs.length, () => true);
    for (const [set, by] of this.#replaced.toReversed()) replacements[set] = replacements[by];
    return replacements;
  }

  *#force(element: number): Task {
    if (this.#elements.dropped[element]) return;
    this.#elements.gather(element, this.#sets, this.#gathered);
    if (this.needs === undefined) this.prices[element] = this.#costs[this.#gathered[0]];
    for (let left = this.needs?.[element] ?? 1; left > 0;)
      yield* this.#take(this.#gathered[--left]);
  }

  *#take(set: number): Task {
    this.forced.push(set);
    this.#sets.dropped[set] = 1;
    const { offsets, members } = this.#sets.lists;
    for (let at = offsets[set]; at < offsets[set + 1]; at++) {
      const element = members[at];
      if (this.#elements.dropped[element]) continue;
      if (this.needs && --this.needs[element] > 0) this.#elements.shrink(element);
      else this.#dropElement(element);
      this.#pace.spend(1);
      if (this.#pace.pauseIsDue()) yield;
    }
  }

  /** Finds the items that contain `item`. Of two elements the larger goes, of two sets the smaller. */
  *#dropDominated(side: ShrinkingLists, item: number): Task {
    const pace = this.#pace;
    const opposite = this.#opposite(side);
    side.gather(item, opposite, this.#gathered);
    pace.spend(lengthOf(side.lists, item));
    const rarest = this.#gathered[0];
    const { offsets, members } = opposite.lists;
    for (let at = offsets[rarest]; at < offsets[rarest + 1]; at++) {
      const outer = members[at];
      const values = side === this.#sets ? this.#costs : this.needs;
      const asksMore = values !== undefined && values[outer] > values[item];
      if (
        !asksMore &&
        side.mayContain(outer, item) &&
        this.#holdsGathered(side, outer, side.degree[item])
      ) {
        if (side === this.#sets) return this.#replaceSet(item, outer);
        this.#dropElement(outer);
      }
      pace.spend(1);
      if (pace.spent >= this.#limit) return;
      if (pace.pauseIsDue()) yield;
    }
  }

  #holdsGathered(side: ShrinkingLists, outer: number, count: number): boolean {
    let held = 1;
    while (held < count && side.has(outer, this.#gathered[held])) held++;
    this.#pace.spend(held * LOOK_UP_WORK);
    return held === count;
  }

  #dropElement(element: number): void {
    const { offsets, members } = this.#elements.lists;
    this.#elements.dropped[element] = 1;
    for (let at = offsets[element]; at < offsets[element + 1]; at++) {
      const set = members[at];
      if (this.#sets.dropped[set]) continue;
      this.#sets.shrink(set);
      if (this.#sets.degree[set] === 0) this.#sets.dropped[set] = 1;
    }
    this.#accountForDrop(lengthOf(this.#elements.lists, element));
  }

  #replaceSet(set: number, replacement: number): void {
    const { offsets, members } = this.#sets.lists;
    this.#sets.dropped[set] = 1;
    this.#replaced.push([set, replacement]);
    this.chosen[replacement] |= this.chosen[set];
    for (let at = offsets[set]; at < offsets[set + 1]; at++) {
      const element = members[at];
      if (this.#elements.dropped[element]) continue;
      this.#elements.shrink(element);
      if (this.#elements.degree[element] === 1) this.#forcing.push(element);
    }
    this.#accountForDrop(lengthOf(this.#sets.lists, set));
  }

  #accountForDrop(memberCount: number): void {
    this.#pace.spend(memberCount);
    this.#limit += EARNED_PER_MEMBER * memberCount;
  }

  #opposite(side: ShrinkingLists): ShrinkingLists {
    return side === this.#sets ? this.#elements : this.#sets;
  }
}
