import seedrandom from 'seedrandom';
import type { Sets } from './covers/best-cover.js';
import { drift } from './covers/drift.js';
import { marksOf } from './model/lists.js';
import { type Pace, takeTurns, type Task, until } from './pace.js';
import { PartSearch } from './part-search.js';
import { type Problem, sizeOf, ticksOf } from './model/problem.js';
import { type Kernel, reduce } from './model/reduce.js';
import type { Relaxation } from './bounds/relaxation.js';
import { Selection } from './covers/selection.js';
import { split } from './model/split.js';

/** Each part's turn is this many times its size. */
const PASSES_PER_TURN = 20;
/** Beyond this many memberships, reducing and splitting take seconds, so some drifting comes first. */
const LARGE = 1_000_000;
const DRIFT_PASSES = 10;

/**
 * The whole search, with no clock: reduce, split, then improve and bound the parts in turn. Its
 * answers are valid at every pause.
 */
export class Search {
  readonly #problem: Problem;
  readonly #unit: number;
  /** The best cover until the parts take over. */
  #start: Sets;
  readonly #random: () => number;
  readonly #pace: Pace;
  /** Set once every part has a cover. */
  #reduced?: { kernel: Kernel; forcedCost: number; parts: PartSearch[] };

  /** `start` marks a cover, and every cost is a multiple of `unit`. */
  constructor(problem: Problem, unit: number, start: Uint8Array, seed: string, pace: Pace) {
    this.#problem = problem;
    this.#unit = unit;
    const size = start.reduce((count, mark) => count + mark, 0);
    this.#start = { chosen: start, size, cost: ticksOf(problem, start) };
    this.#random = seedrandom.alea(seed);
    this.#pace = pace;
  }

  /** The size and cost of the best cover, and the bound. Costs are in ticks. */
  standing(): { size: number; cost: number; bound: number } {
    if (this.#reduced === undefined)
      return { size: this.#start.size, cost: this.#start.cost, bound: 0 };
    const { kernel, forcedCost, parts } = this.#reduced;
    const total = { size: kernel.forced.length, cost: forcedCost, bound: forcedCost };
    for (const { best, relaxation } of parts) {
      total.size += best.cover.size;
      total.cost += best.cover.cost;
      total.bound += relaxation.bound;
    }
    return total;
  }

  /** Marks the best cover. It is no dearer than the start, and only free sets are ever redundant. */
  cover(): Uint8Array {
    if (this.#reduced === undefined) return this.#start.chosen;
    const chosen = marksOf(this.#reduced.kernel.forced, this.#start.chosen.length);
    for (const { best } of this.#reduced.parts) {
      best.sets.forEach((set, index) => (chosen[set] = best.cover.chosen[index]));
    }
    return chosen;
  }

  /** Valid prices that prove the bound. */
  prices(): Float64Array | undefined {
    return this.#reduced && joinPrices(this.#reduced.kernel, this.#reduced.parts);
  }

  /** Reduces and splits the problem, and gives each part its first bound. */
  *prepare(): Task {
    const pace = this.#pace;
    if (sizeOf(this.#problem) > LARGE) {
      const selection = (this.#start = yield* Selection.of(
        this.#problem,
        pace,
        this.#start.chosen,
      ));
      const limit = pace.spent + DRIFT_PASSES * sizeOf(this.#problem);
      yield* until(() => pace.spent >= limit || !pace.hasStepsLeft, drift(selection, this.#random));
    }
    const kernel = yield* reduce(this.#problem, this.#start.chosen, pace);
    const parts: PartSearch[] = [];
    for (const part of yield* split(kernel, pace)) {
      parts.push(yield* PartSearch.of(part, this.#unit, this.#random, pace));
    }
    const forcedCost = kernel.forced.reduce((sum, set) => sum + kernel.costs[set], 0);
    this.#reduced = { kernel, forcedCost, parts };
  }

  /** After `prepare`. Ends when the cover is optimal or the steps are spent. */
  *improve(): Task {
    const pace = this.#pace;
    const strands = (this.#reduced?.parts ?? []).map((search) => ({
      task: search.run(),
      share: turnOf(search.part),
    }));
    yield* until(() => !pace.hasStepsLeft, takeTurns(strands, pace));
  }
}

/** The work that a part may do before the next has its turn. */
export function turnOf(part: Problem): number {
  return PASSES_PER_TURN * sizeOf(part);
}

/** The prices of the whole problem, from those of the reductions and of each part. */
export function joinPrices(
  kernel: Kernel,
  parts: readonly { part: { elements: Int32Array }; relaxation: Relaxation }[],
): Float64Array {
  const prices = kernel.prices.slice();
  for (const { part, relaxation } of parts) {
    part.elements.forEach((element, index) => (prices[element] = relaxation.prices[index]));
  }
  return prices;
}
