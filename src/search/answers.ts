import { DEFAULT_COST, totalCost } from '../model/cost.js';
import type { NumberedInstance } from '../model/instance.js';
import { lengthOf, marked } from './model/lists.js';
import type { OpenProblem } from './model/problem.js';

// Between an instance, with its rules and its own costs, and the open problem that the searches see.

/** The exact cost of some sets. */
export function costOfSets({ costs }: NumberedInstance, sets: readonly number[]): number {
  return costs ? totalCost(sets.map((set) => costs[set])) : DEFAULT_COST * sets.length;
}

/** Exact, even where the two totals round to the same number. */
export function isCheaper(
  { costs }: NumberedInstance,
  one: readonly number[],
  other: readonly number[],
): boolean {
  if (costs === undefined) return one.length < other.length;
  return totalCost([...one.map((set) => costs[set]), ...other.map((set) => -costs[set])]) < 0;
}

/** Marks those of `sets` that are of use in the open problem. */
export function openSets(problem: OpenProblem, sets: readonly number[]): Uint8Array {
  const chosen = new Uint8Array(problem.costs.length);
  for (const set of sets) if (lengthOf(problem.elementsOf, set) > 0) chosen[set] = 1;
  return chosen;
}

/** The pinned sets, and the marked ones. */
export function withPinned({ pinned = [] }: NumberedInstance, chosen: Uint8Array): number[] {
  return pinned.concat(marked(chosen));
}
