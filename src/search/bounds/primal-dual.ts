import {
  addOver,
  countOf,
  indexesWhere,
  leastOver,
  lengthOf,
  sumOf,
  sumOver,
  valuesAt,
} from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import { type Problem, restrict, sizeOf, type Subproblem } from '../model/problem.js';

/**
 * A point on the way to the optimum of the linear relaxation, where a cover may take part of a set.
 * The amounts need not cover everything yet, nor the prices be valid.
 */
export interface Estimate {
  /** x: how much of each set is taken. */
  amounts: Float64Array;
  /** u: the price of each element, in ticks. */
  prices: Float64Array;
  /** w: how far prices move in an iteration, against how far amounts do. */
  balance: number;
}

/** A problem is wide if it has this many sets for each element. Only its best sets, the core, are then iterated on. */
const WIDE = 3;
const CORE_SETS_PER_ELEMENT = 5;

/** No amounts, and each element at its share of the set that is cheapest for its size. */
export function* firstEstimate(problem: Problem, pace: Pace): Task<Estimate> {
  const { setsOf, elementsOf, costs } = problem;
  const shares = costs.map((cost, set) => cost / lengthOf(elementsOf, set));
  const prices = new Float64Array(countOf(setsOf));
  yield* pace.each(prices.length, (element) => {
    prices[element] = leastOver(setsOf, element, shares);
    return lengthOf(setsOf, element);
  });
  const balance = (4 * sumOf(prices)) / prices.length;
  return { amounts: new Float64Array(costs.length), prices, balance };
}

/** The estimate, for a part of its problem. */
export function estimateFor({ elements, sets }: Subproblem, whole: Estimate): Estimate {
  const [amounts, prices] = [valuesAt(whole.amounts, sets), valuesAt(whole.prices, elements)];
  return { amounts, prices, balance: whole.balance };
}

export function isWide({ setsOf, elementsOf }: Problem): boolean {
  return countOf(elementsOf) > WIDE * countOf(setsOf);
}

/** Improves an estimate in place, by one run of iterations between restarts. */
export function* refine(problem: Problem, estimate: Estimate, count: number, pace: Pace): Task {
  if (!isWide(problem)) return yield* iterate(problem, estimate, count, pace);
  const core = yield* coreOf(problem, estimate, CORE_SETS_PER_ELEMENT, pace);
  const inCore = estimateFor(core, estimate);
  yield* iterate(core, inCore, count, pace);
  core.sets.forEach((set, index) => (estimate.amounts[set] = inCore.amounts[index]));
  estimate.prices.set(inCore.prices);
  estimate.balance = inCore.balance;
}

/**
 * Every element, with the sets that have an amount, and each element's `perElement` sets of lowest
 * reduced cost. A set's reduced cost is its cost less the prices of its elements.
 */
export function* coreOf(
  problem: Problem,
  { amounts, prices }: Estimate,
  perElement: number,
  pace: Pace,
): Task<Subproblem> {
  const { setsOf, elementsOf, costs } = problem;
  const reduced = new Float64Array(costs.length);
  yield* pace.eachRange(costs.length, (from, to) => {
    for (let set = from; set < to; set++) {
      reduced[set] = costs[set] - sumOver(elementsOf, set, prices);
    }
    return elementsOf.offsets[to] - elementsOf.offsets[from];
  });

  const inCore = new Uint8Array(costs.length);
  const lowest = new Int32Array(perElement);
  const { offsets, members } = setsOf;
  yield* pace.each(prices.length, (element) => {
    // An insertion sort that keeps only its first few.
    let kept = 0;
    for (let at = offsets[element], end = offsets[element + 1]; at < end; at++) {
      const set = members[at];
      if (kept === perElement && reduced[set] >= reduced[lowest[kept - 1]]) continue;
      let place = kept < perElement ? kept++ : kept - 1;
      for (; place > 0 && reduced[lowest[place - 1]] > reduced[set]; place--) {
        lowest[place] = lowest[place - 1];
      }
      lowest[place] = set;
    }
    while (kept > 0) inCore[lowest[--kept]] = 1;
    return lengthOf(setsOf, element);
  });
  const sets = indexesWhere(costs.length, (set) => inCore[set] || amounts[set] > 0);
  const elements = indexesWhere(prices.length, () => true);
  return yield* restrict(problem, elements, sets, pace);
}

/** What one run of iterations keeps beside the estimate. */
interface Run {
  anchor: Estimate;
  coverage: Float64Array;
  degrees: Float64Array;
}

/**
 * The primal-dual hybrid gradient method, with step sizes by degree. Each iteration is reflected,
 * and then drawn towards the anchor, the point that the run began at (Halpern's iteration).
 */
function* iterate(problem: Problem, estimate: Estimate, count: number, pace: Pace): Task {
  const anchor = {
    ...estimate,
    amounts: estimate.amounts.slice(),
    prices: estimate.prices.slice(),
  };
  const coverage = new Float64Array(estimate.prices.length);
  // A set's degree counts each of its elements as the share of that element's need that it meets.
  const shares = problem.needs?.map((need) => 1 / need);
  const degrees = problem.costs.map((_, set) =>
    shares ? sumOver(problem.elementsOf, set, shares) : lengthOf(problem.elementsOf, set),
  );
  const run = { anchor, coverage, degrees };
  for (let done = 0; done < count; done++) {
    // The last iteration is a plain one, which leaves no number negative.
    const pull = done === count - 1 ? 0 : 1 / (done + 2);
    yield* pace.eachRange(estimate.amounts.length, (from, to) =>
      moveAmounts(problem, estimate, run, pull, from, to),
    );
    yield* pace.eachRange(estimate.prices.length, (from, to) =>
      movePrices(problem, estimate, run, pull, from, to),
    );
  }
  rebalance(problem, estimate, run);
  pace.spend(sizeOf(problem));
}

/** Takes more of the sets whose elements pay for them, and adds up how far each element is covered. */
function moveAmounts(
  { elementsOf, costs, needs }: Problem,
  { amounts, prices, balance }: Estimate,
  { anchor, coverage, degrees }: Run,
  pull: number,
  from: number,
  to: number,
): number {
  // A certificate cannot use a limit on the amounts, and where each element needs one set, none is needed.
  const most = needs ? 1 : Infinity;
  for (let set = from; set < to; set++) {
    const reduced = costs[set] - sumOver(elementsOf, set, prices);
    const next = clamp(amounts[set] - reduced / (balance * degrees[set]), most);
    const reflected = 2 * next - amounts[set];
    if (reflected !== 0) addOver(elementsOf, set, coverage, reflected);
    amounts[set] = pull === 0 ? next : reflected + pull * (anchor.amounts[set] - reflected);
  }
  return elementsOf.offsets[to] - elementsOf.offsets[from];
}

function clamp(amount: number, most: number): number {
  return amount > 0 ? (amount < most ? amount : most) : 0;
}

/** Raises the prices of the elements that are covered less than they need, and lowers the others. */
function movePrices(
  { setsOf, needs }: Problem,
  { prices, balance }: Estimate,
  { anchor, coverage }: Run,
  pull: number,
  from: number,
  to: number,
): void {
  for (let element = from; element < to; element++) {
    const met = needs ? coverage[element] / needs[element] : coverage[element];
    const change = (balance * (1 - met)) / lengthOf(setsOf, element);
    const next = Math.max(0, prices[element] + change);
    const reflected = 2 * next - prices[element];
    prices[element] = pull === 0 ? next : reflected + pull * (anchor.prices[element] - reflected);
    coverage[element] = 0;
  }
}

/** Gives longer steps to the amounts or to the prices, whichever moved further in this run. */
function rebalance({ setsOf, needs }: Problem, estimate: Estimate, { anchor, degrees }: Run): void {
  let [byAmounts, byPrices] = [0, 0];
  for (let set = 0; set < estimate.amounts.length; set++) {
    byAmounts += degrees[set] * (estimate.amounts[set] - anchor.amounts[set]) ** 2;
  }
  for (let element = 0; element < estimate.prices.length; element++) {
    const change = estimate.prices[element] - anchor.prices[element];
    byPrices += lengthOf(setsOf, element) * (needs?.[element] ?? 1) * change ** 2;
  }
  const ratio = Math.sqrt(byPrices / byAmounts) / estimate.balance;
  // If either did not move, the ratio is extreme, so one run may change the balance only so much.
  if (!Number.isNaN(ratio)) estimate.balance *= Math.min(4, Math.max(1 / 4, Math.sqrt(ratio)));
}
