import { DEFAULT_COST } from '../../model/cost.js';
import type { Instance } from '../check/format.js';
import { HEAP_WORK, SetHeap } from '../covers/set-heap.js';
import { countOf, lengthOf, listAt, listsOf, sumOf, sumOver, transpose } from '../model/lists.js';
import { type OpenProblem, type Problem, sizeOf } from '../model/problem.js';
import type { Pace, Task } from '../pace.js';
import { type Estimate, firstEstimate, refine } from './primal-dual.js';

const RUN = 50;
const RUNS_PER_RATE = 2;
const MOST_RATES = 24;
/** On a large problem, fewer rates are tried, so as to stay near this much work. */
const MOST_WORK = 3e8;

/**
 * Looks for prices that bound the weight that a budget can cover. At a given rate of weight for cost,
 * that is a covering problem in which an element may also be given up, at the cost of its weight.
 * The rate is raised while that problem's amounts overspend, and lowered while they underspend.
 */
export class BudgetRelaxation {
  /** In the unit of the weights. Prices are by element of the instance. */
  readonly best: { rate: number; prices: Float64Array };
  /** How much of each set was taken at the last rate. */
  amounts?: Float64Array;
  readonly #open: OpenProblem;
  readonly #costs: Float64Array;
  readonly #weights: Float64Array;
  readonly #needs: Float64Array;
  readonly #budget: number;
  #bound: number;

  /** `weights` are whole numbers, by open element. `budget` is what the pinned sets leave. */
  constructor(instance: Instance, open: OpenProblem, weights: Float64Array, budget: number) {
    this.best = { rate: 0, prices: new Float64Array(countOf(instance)) };
    this.#open = open;
    this.#costs = instance.costs ?? new Float64Array(instance.setCount).fill(DEFAULT_COST);
    this.#weights = weights;
    this.#needs = open.needs ?? weights.map(() => 1);
    this.#budget = budget;
    this.#bound = sumOf(weights);
  }

  *tighten(pace: Pace): Task {
    const costs = this.#costs;
    // With each element priced at its weight, the bound ignores that sets overlap.
    let rate = (yield* this.#tryPrices(this.#weights, pace)) / 2 || this.#bound / this.#budget / 4;
    const problem = yield* this.#coveringProblem(pace);
    const rates = Math.min(MOST_RATES, MOST_WORK / (2 * RUNS_PER_RATE * RUN * sizeOf(problem)));
    let [factor, wasOverspent] = [2, false];
    let estimate: Estimate | undefined;
    for (let tried = 0; tried < rates && Number.isFinite(rate); tried++) {
      problem.costs.set(costs.map((cost) => cost * rate));
      estimate ??= yield* firstEstimate(problem, pace);
      for (let run = 0; run < RUNS_PER_RATE; run++) {
        yield* refine(problem, estimate, RUN, pace);
        yield* this.#tryPrices(estimate.prices, pace);
      }
      const amounts = (this.amounts = estimate.amounts.slice(0, costs.length));
      const isOverspent = sumOf(costs.map((cost, set) => cost * amounts[set])) > this.#budget;
      if (tried > 0 && isOverspent !== wasOverspent) factor = Math.sqrt(factor);
      wasOverspent = isOverspent;
      rate *= isOverspent ? factor : 1 / factor;
    }
  }

  /** The affordable sets, and after them one for each element, which stands for giving it up. */
  *#coveringProblem(pace: Pace): Task<Problem> {
    const [costs, weights, needs] = [this.#costs, this.#weights, this.#needs];
    const lists: number[][] = [];
    yield* pace.each(weights.length, (element) => {
      const sets = listAt(this.#open.setsOf, element).filter((set) => costs[set] <= this.#budget);
      lists.push([...sets, ...Array<number>(needs[element]).fill(costs.length + element)]);
      return 10 * sets.length;
    });
    const setsOf = listsOf(lists);
    const elementsOf = yield* transpose(setsOf, costs.length + weights.length, pace);
    return { setsOf, elementsOf, needs, costs: Float64Array.from([...costs, ...weights]) };
  }

  /** Keeps these prices if they give the best bound yet. Returns the rate that suits them best. */
  *#tryPrices(estimate: Float64Array, pace: Pace): Task<number> {
    const [costs, weights, { elementsOf, elements }] = [this.#costs, this.#weights, this.#open];
    const prices = weights.map((weight, at) =>
      Math.floor(Math.min(estimate[at] || 0, weight / this.#needs[at])),
    );
    const paid = new Float64Array(costs.length);
    const byWorth = new SetHeap(costs.length);
    yield* pace.each(costs.length, (set) => {
      paid[set] = costs[set] <= this.#budget ? sumOver(elementsOf, set, prices) : 0;
      if (paid[set] > 0) byWorth.push(set, costs[set] / paid[set], set);
      return lengthOf(elementsOf, set);
    });
    // Spend the budget on the sets that are paid most for their cost. The first that does not fit sets the rate.
    let [rate, left] = [0, this.#budget];
    let bound = sumOf(weights.map((weight, at) => weight - prices[at] * this.#needs[at]));
    while (byWorth.size > 0 && left >= 0) {
      const set = byWorth.first();
      byWorth.delete(set);
      if (costs[set] > left) rate = paid[set] / costs[set];
      bound += costs[set] > left ? rate * left : paid[set];
      left -= costs[set];
      pace.spend(HEAP_WORK);
      if (pace.pauseIsDue()) yield;
    }
    if (bound < this.#bound) {
      [this.#bound, this.best.rate] = [bound, rate];
      elements.forEach((element, at) => (this.best.prices[element] = prices[at]));
    }
    return rate;
  }
}
