import { indexesWhere, sumOf } from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import { type Estimate, estimateFor, refine } from '../bounds/primal-dual.js';
import { type Problem, restrict } from '../model/problem.js';
import { Selection } from './selection.js';

/** How much chance may add to a set's amount, so that no two dives are alike. */
const NOISE = 0.3;
/** Each stage takes at least this fraction of the sets still needed. */
const LEAST_PER_STAGE = 0.015;
/** It takes up to this fraction, as long as their amounts reach `SURE_AMOUNT`. */
const MOST_PER_STAGE = 0.08;
const SURE_AMOUNT = 0.55;
const ITERATIONS_PER_STAGE = 50;

/**
 * Marks a cover that follows the linear relaxation: take the sets with the largest amounts, solve
 * the relaxation of what they leave uncovered, and repeat.
 */
export function* dive(
  whole: Problem,
  start: Estimate,
  random: () => number,
  pace: Pace,
): Task<Uint8Array> {
  const cover = new Uint8Array(whole.costs.length);
  let [problem, estimate] = [whole, start];
  let setsInWhole = indexesWhere(cover.length, () => true);
  for (;;) {
    const taken = yield* Selection.of(problem, pace);
    for (const set of surestSets(estimate.amounts, random)) {
      if (taken.score[set] === 0) continue;
      taken.add(set);
      cover[setsInWhole[set]] = 1;
      if (pace.pauseIsDue()) yield;
    }
    if (taken.uncoveredCount === 0) return cover;

    const elements = indexesWhere(estimate.prices.length, (element) => !taken.isCovered(element));
    const sets = indexesWhere(
      estimate.amounts.length,
      (set) => !taken.chosen[set] && taken.score[set] > 0,
    );
    const rest = yield* restrict(problem, elements, sets, pace);
    rest.needs = rest.needs?.map((_, index) => taken.missingFrom(elements[index]));
    [problem, estimate] = [rest, estimateFor(rest, estimate)];
    setsInWhole = sets.map((set) => setsInWhole[set]);
    yield* refine(problem, estimate, ITERATIONS_PER_STAGE, pace);
  }
}

/** The sets that the next stage takes. There is always at least one. */
function surestSets(amounts: Float64Array, random: () => number): Int32Array {
  const ranks = amounts.map((amount) => amount && amount * (1 + NOISE * random()));
  const ranked = indexesWhere(ranks.length, (set) => ranks[set] > 0).sort(
    (one, other) => ranks[other] - ranks[one],
  );
  const needed = sumOf(amounts);
  const least = Math.max(1, Math.floor(LEAST_PER_STAGE * needed));
  const sure = ranked
    .subarray(0, Math.max(1, Math.ceil(MOST_PER_STAGE * needed)))
    .filter((set, place) => place < least || ranks[set] >= SURE_AMOUNT);
  return sure.length > 0 ? sure : Int32Array.of(0);
}
