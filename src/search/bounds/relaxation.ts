import { leastOver, lengthOf, sumOf, sumOver } from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import { boundOf, loneliestFirst, validPrices } from './prices.js';
import { type Estimate, firstEstimate, refine } from './primal-dual.js';
import type { Problem } from '../model/problem.js';

/** Iterations come in runs, which double in length from `FIRST_RUN` to `LONGEST_RUN`. */
const FIRST_RUN = 10;
const LONGEST_RUN = 50;
const MOST_RUNS_PER_CHECK = 4;
/** The work ends when the bound has not risen for this many iterations. */
const PATIENCE = 1000;
/** A rise of less than this fraction of the bound does not count against `PATIENCE`. */
const LEAST_RISE = 1e-5;

/** A lower bound from the linear relaxation of a problem, which is valid at every pause. */
export class Relaxation {
  /** In ticks. */
  bound = 0;
  /** The valid prices that prove it. */
  prices: Float64Array;
  iterations = 0;
  readonly estimate: Estimate;
  readonly #problem: Problem;
  readonly #unit: number;
  readonly #pace: Pace;
  readonly #order: Int32Array;
  #lastRise = { bound: 0, at: 0 };
  #isSettled = false;

  private constructor(
    problem: Problem,
    unit: number,
    estimate: Estimate,
    order: Int32Array,
    pace: Pace,
  ) {
    this.prices = new Float64Array(order.length);
    this.estimate = estimate;
    this.#problem = problem;
    this.#unit = unit;
    this.#order = order;
    this.#pace = pace;
  }

  /** Starts with the bound of a packing: each element in turn takes the highest price it can. */
  static *of(problem: Problem, unit: number, pace: Pace): Task<Relaxation> {
    const estimate = yield* firstEstimate(problem, pace);
    const order = yield* loneliestFirst(problem, pace);
    const relaxation = new Relaxation(problem, unit, estimate, order, pace);
    if (!problem.needs) yield* relaxation.#tryPrices(relaxation.prices);
    return relaxation;
  }

  /**
   * Raises the bound, until it can rise no more or has had `maxIterations` in all. A certificate knows
   * nothing of `needs`, so with those the bound stays 0, and `useEstimate` is called instead.
   */
  *tighten(maxIterations = Infinity, useEstimate?: () => Task): Task {
    while (!this.#isSettled && this.iterations < maxIterations) {
      // Making prices valid takes several passes over all the sets, so it is done less and less often.
      const runs = Math.min(Math.ceil(this.iterations / LONGEST_RUN / 2), MOST_RUNS_PER_CHECK);
      for (let run = 0; run < Math.max(1, runs) && this.iterations < maxIterations; run++) {
        const length = Math.min(Math.max(FIRST_RUN, this.iterations), LONGEST_RUN);
        const count = Math.min(length, maxIterations - this.iterations);
        yield* refine(this.#problem, this.estimate, count, this.#pace);
        this.iterations += count;
      }
      yield* this.#problem.needs ? useEstimate!() : this.#check();
    }
  }

  *#check(): Task {
    const { sum, groups } = yield* this.#tryPrices(this.estimate.prices);
    if (this.bound > this.#lastRise.bound * (1 + LEAST_RISE)) {
      this.#lastRise = { bound: this.bound, at: this.iterations };
    }
    const ceiling = yield* this.#ceiling();
    // Each group rounds up by itself, so with several only the plain sum shows that none can rise.
    const isAtTop = groups === 1 ? this.bound >= ceiling : sum >= ceiling - this.#unit / 100;
    this.#isSettled = isAtTop || this.iterations >= this.#lastRise.at + PATIENCE;
  }

  *#tryPrices(estimate: Float64Array): Task<{ sum: number; groups: number }> {
    const prices = yield* validPrices(this.#problem, estimate, this.#order, this.#pace);
    const { bound, groups } = yield* boundOf(this.#problem, prices, this.#unit, this.#pace);
    if (bound > this.bound) [this.bound, this.prices] = [bound, prices];
    return { sum: sumOf(prices), groups };
  }

  /** No prices add up to more: the cost of the amounts, topped up until they cover every element. */
  *#ceiling(): Task<number> {
    const { setsOf, costs } = this.#problem;
    const { amounts } = this.estimate;
    let total = amounts.reduce((sum, amount, set) => sum + amount * costs[set], 0);
    yield* this.#pace.each(this.prices.length, (element) => {
      const missing = 1 - sumOver(setsOf, element, amounts);
      if (missing > 0) total += missing * leastOver(setsOf, element, costs);
      return lengthOf(setsOf, element);
    });
    return total - this.#unit / 1000;
  }
}
