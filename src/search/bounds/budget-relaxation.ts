import { DEFAULT_COST } from '../../model/cost.js';
import type { Instance } from '../check/format.js';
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
  /** How much of each set was taken at the best rate. */
  amounts?: Float64Array;
  readonly #open: OpenProblem;
  readonly #costs: Float64Array;
  readonly #weights: Float64Array;
  readonly #budget: number;
  #bound: number;

  /** `weights` are whole numbers, by open element. `budget` is what the pinned sets leave. */
  constructor(instance: Instance, open: OpenProblem, weights: Float64Array, budget: number) {
    this.best = { rate: 0, prices: new Float64Array(countOf(instance)) };
    this.#open = open;
    this.#costs = instance.costs ?? new Float64Array(instance.setCount).fill(DEFAULT_COST);
    this.#weights = weights;
    this.#budget = budget;
    this.#bound = sumOf(weights);
  }

  *tighten(pace: Pace): Task {
    const costs = this.#costs;
    const rates = Math.min(MOST_RATES, MOST_WORK / (2 * RUNS_PER_RATE * RUN * sizeOf(this.#open)));
    const problem = yield* this.#coveringProblem(pace);
    let [rate, factor, wasOverspent] = [this.#bound / (this.#budget || 1) / 4, 2, false];
    let estimate: Estimate | undefined;
    for (let tried = 0; tried < rates && Number.isFinite(rate); tried++) {
      problem.costs.set(costs.map((cost) => cost * rate));
      estimate ??= yield* firstEstimate(problem, pace);
      for (let run = 0; run < RUNS_PER_RATE; run++) yield* refine(problem, estimate, RUN, pace);
      yield* this.#tryPrices(problem, estimate, rate, pace);
      const { amounts } = estimate;
      const isOverspent = sumOf(costs.map((cost, set) => cost * amounts[set])) > this.#budget;
      if (tried > 0 && isOverspent !== wasOverspent) factor = Math.sqrt(factor);
      wasOverspent = isOverspent;
      rate *= isOverspent ? factor : 1 / factor;
    }
  }

  /** The affordable sets, and after them one for each element, which stands for giving it up. */
  *#coveringProblem(pace: Pace): Task<Problem> {
    const [costs, weights] = [this.#costs, this.#weights];
    const needs = this.#open.needs ?? weights.map(() => 1);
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

  *#tryPrices(problem: Problem, estimate: Estimate, rate: number, pace: Pace): Task {
    const [weights, needs] = [this.#weights, problem.needs!];
    const prices = weights.map((weight, at) =>
      Math.floor(Math.min(estimate.prices[at] || 0, weight / needs[at])),
    );
    let bound = rate * this.#budget + sumOf(weights.map((one, at) => one - prices[at] * needs[at]));
    yield* pace.each(this.#costs.length, (set) => {
      bound += Math.max(0, sumOver(problem.elementsOf, set, prices) - problem.costs[set]);
      return lengthOf(problem.elementsOf, set);
    });
    if (!(bound < this.#bound)) return;
    [this.#bound, this.best.rate] = [bound, rate];
    this.#open.elements.forEach((element, at) => (this.best.prices[element] = prices[at]));
    this.amounts = estimate.amounts.slice(0, this.#costs.length);
  }
}
