import {
  countOf,
  indexesWhere,
  lengthOf,
  sumOf,
  sumOver,
  transpose,
  valuesAt,
} from '../model/lists.js';
import { type Problem, restrict } from '../model/problem.js';
import type { Pace, Task } from '../pace.js';
import { type Estimate, estimateFor, refine } from './primal-dual.js';

export const enum Fixing {
  Free,
  In,
  Out,
}

/**
 * What is left to decide at one node of the search tree. Its "elements" are constraints: the part's
 * elements that are not covered yet, and then the cuts. A set with coefficient 3 is listed 3 times in a row.
 */
export interface Node extends Problem {
  needs: Float64Array;
  firstCut: number;
  /** The number that each set has in the part. */
  sets: Int32Array;
  /** The sets of the part that are fixed in, and their cost in ticks. */
  taken: readonly number[];
  takenCost: number;
  estimate: Estimate;
  /** Whether some constraint can no longer be met. */
  isImpossible: boolean;
}

/** What is left of a node once these sets are fixed. Coefficients are capped at what is still needed. */
export function* narrow(node: Node, fixings: Uint8Array, pace: Pace): Task<Node> {
  const { offsets, members } = node.setsOf;
  const free = indexesWhere(
    fixings.length,
    (set) => fixings[set] === Fixing.Free && lengthOf(node.elementsOf, set) > 0,
  );
  const places = new Int32Array(fixings.length);
  free.forEach((set, place) => (places[set] = place));
  const fixedIn = indexesWhere(fixings.length, (set) => fixings[set] === Fixing.In);

  const left = {
    offsets: new Int32Array(offsets.length),
    members: new Int32Array(offsets[countOf(node.setsOf)]),
  };
  const [needs, prices] = [new Float64Array(offsets.length), new Float64Array(offsets.length)];
  let [count, firstCut, isImpossible] = [0, 0, false];
  yield* pace.each(countOf(node.setsOf), (constraint) => {
    const [begin, end] = [offsets[constraint], offsets[constraint + 1]];
    let need = node.needs[constraint];
    for (let at = begin; at < end && need > 0; at++) if (fixings[members[at]] === Fixing.In) need--;
    if (need <= 0) return end - begin;
    let size = left.offsets[count];
    for (let at = begin; at < end; at++) {
      const isOverCap = at - need >= begin && members[at - need] === members[at];
      if (fixings[members[at]] === Fixing.Free && !isOverCap)
        left.members[size++] = places[members[at]];
    }
    isImpossible ||= size - left.offsets[count] < need;
    needs[count] = need;
    prices[count] = node.estimate.prices[constraint];
    left.offsets[++count] = size;
    if (constraint < node.firstCut) firstCut = count;
    return 2 * (end - begin);
  });

  const setsOf = { offsets: left.offsets.subarray(0, count + 1), members: left.members };
  const { amounts, balance } = node.estimate;
  return {
    setsOf,
    elementsOf: yield* transpose(setsOf, free.length, pace),
    costs: valuesAt(node.costs, free),
    needs: needs.subarray(0, count),
    firstCut,
    sets: free.map((set) => node.sets[set]),
    taken: [...node.taken, ...fixedIn.map((set) => node.sets[set])],
    takenCost: node.takenCost + sumOf(valuesAt(node.costs, fixedIn)),
    estimate: { amounts: valuesAt(amounts, free), prices: prices.subarray(0, count), balance },
    isImpossible,
  };
}

/** A constraint with no price sits out a run if it is oversupplied by more than this. */
const IDLE_SLACK = 0.1;
/** That pays only if at most this share of the constraints is left. */
const MOST_ACTIVE = 0.7;

/** One run of iterations. Leaving out the idle constraints makes each cheaper, and its steps longer. */
export function* refineNode(node: Node, count: number, pace: Pace): Task {
  const { setsOf, needs, estimate } = node;
  const { amounts, prices } = estimate;
  const active = indexesWhere(
    needs.length,
    (at) => prices[at] > 0 || sumOver(setsOf, at, amounts) < needs[at] + IDLE_SLACK,
  );
  if (active.length > MOST_ACTIVE * needs.length) return yield* refine(node, estimate, count, pace);
  const core = yield* restrict(
    node,
    active,
    indexesWhere(amounts.length, () => true),
    pace,
  );
  const inCore = estimateFor(core, estimate);
  yield* refine(core, inCore, count, pace);
  active.forEach((at, index) => (prices[at] = inCore.prices[index]));
  amounts.set(inCore.amounts);
  estimate.balance = inCore.balance;
}

/** Whole prices for a node's constraints, and what they prove. */
export interface Pricing {
  prices: Float64Array;
  /** Each set's cost, less the prices of its constraints. */
  reduced: Float64Array;
  /** No cover under the node costs fewer ticks. */
  least: number;
}

/** Any prices give a bound, as long as what a set is paid above its cost is taken off again. */
export function* pricingOf(node: Node, estimate: Float64Array, pace: Pace): Task<Pricing> {
  const prices = estimate.map(Math.round);
  const reduced = new Float64Array(node.costs.length);
  const total = prices.reduce((sum, price, at) => sum + price * node.needs[at], node.takenCost);
  let overpaid = 0;
  yield* pace.each(reduced.length, (set) => {
    reduced[set] = node.costs[set] - sumOver(node.elementsOf, set, prices);
    if (reduced[set] < 0) overpaid -= reduced[set];
    return lengthOf(node.elementsOf, set);
  });
  // Prices that have run away cannot be added up exactly, so the checker would refuse them.
  const isExact = Math.max(total - node.takenCost, overpaid) < 2 ** 52;
  return isExact
    ? { prices, reduced, least: total - overpaid }
    : yield* pricingOf(node, estimate.fill(0), pace);
}

/** The sets of the part that the amounts round to, if those are a cover. */
export function roundedCover(node: Node): number[] | undefined {
  const rounded = node.estimate.amounts.map((amount) => +(amount >= 0.5));
  for (let element = 0; element < node.firstCut; element++) {
    if (sumOver(node.setsOf, element, rounded) < node.needs[element]) return undefined;
  }
  return [...node.taken, ...node.sets.filter((_, set) => rounded[set] === 1)];
}
