import { ComponentWalk } from '../model/components.js';
import {
  addOver,
  countOf,
  leastOver,
  lengthOf,
  orderBy,
  sumOf,
  sumOver,
  valuesAt,
} from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import type { Problem } from '../model/problem.js';

// Prices are valid when they are whole numbers of ticks, and no set's elements are priced above its cost.

/** Valid prices near an estimate, of which none can be raised. */
export function* validPrices(
  problem: Problem,
  estimate: Float64Array,
  order: Int32Array,
  pace: Pace,
): Task<Float64Array> {
  const { setsOf, elementsOf, costs } = problem;
  const { offsets, members } = elementsOf;
  const prices = estimate.map(Math.floor);
  yield* pace.each(costs.length, (set) => {
    for (let paid; (paid = sumOver(elementsOf, set, prices)) > costs[set];) {
      const fraction = Math.min(costs[set] / paid, 1 - 2 ** -50);
      for (let at = offsets[set]; at < offsets[set + 1]; at++) {
        prices[members[at]] = Math.floor(prices[members[at]] * fraction);
      }
    }
    return lengthOf(elementsOf, set);
  });

  const room = new Float64Array(costs.length);
  yield* pace.each(costs.length, (set) => {
    room[set] = costs[set] - sumOver(elementsOf, set, prices);
    return lengthOf(elementsOf, set);
  });
  yield* pace.each(order.length, (index) => {
    const element = order[index];
    const rise = leastOver(setsOf, element, room);
    prices[element] += rise;
    if (rise > 0) addOver(setsOf, element, room, -rise);
    return lengthOf(setsOf, element);
  });
  return prices;
}

/** The elements, those that share sets with the fewest others first. Pricing them leaves most room for the rest. */
export function* loneliestFirst({ setsOf, elementsOf }: Problem, pace: Pace): Task<Int32Array> {
  const { offsets, members } = setsOf;
  const neighbours = new Int32Array(countOf(setsOf));
  yield* pace.each(neighbours.length, (element) => {
    for (let at = offsets[element]; at < offsets[element + 1]; at++) {
      neighbours[element] += lengthOf(elementsOf, members[at]) - 1;
    }
    return lengthOf(setsOf, element);
  });
  return yield* orderBy(neighbours, pace);
}

/**
 * The bound that valid prices prove, in ticks. Priced elements that share a set are in one group.
 * No set serves two groups, and each group's sets cost a multiple of `unit`, so each rounds up.
 */
export function* boundOf(
  problem: Problem,
  prices: Float64Array,
  unit: number,
  pace: Pace,
): Task<{ bound: number; groups: number }> {
  const isUnpriced = new Uint8Array(prices.length).map((_, element) => +(prices[element] === 0));
  const walk = new ComponentWalk(problem, pace, isUnpriced);
  let [bound, groups] = [0, 0];
  for (; yield* walk.next(); groups++) {
    bound += Math.ceil(sumOf(valuesAt(prices, walk.elements)) / unit) * unit;
  }
  return { bound, groups };
}
