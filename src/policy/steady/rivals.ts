import type { Engine } from '../../engine/engine.js';
import { totalCost } from '../../model/cost.js';
import type { NamedInstance } from '../../model/instance.js';
import { openSets, withPinned } from '../../search/answers.js';
import { coverGreedily } from '../../search/covers/greedy.js';
import { openProblem } from '../../search/model/problem.js';
import type { SearchReport } from '../../search/options.js';
import { complete, Pace } from '../../search/pace.js';
import { runSearch, type SearchLimits } from '../../search/run.js';
import { nearestCover } from './nearest.js';

// Whole covers that may replace the served one. Each is made from a former cover, and stays near it.
// They have the pinned sets and no banned one.

type Copy = Pick<NamedInstance, 'instance' | 'setIds'>;

/** What a search found. Its bounds hold only for the instance that it was given. */
export interface Finding extends SearchReport {
  cover: string[];
  cost: number;
  bound: number;
}

/**
 * Fits a former cover to the instance: passes over sets that are gone, covers greedily what is then
 * uncovered, and drops redundant sets. With no former sets, this is the greedy algorithm.
 */
export function mendCover(copy: Copy, former: readonly string[]): string[] {
  const pace = new Pace();
  const problem = complete(openProblem(copy.instance, pace));
  const kept = openSets(problem, numbersOf(copy, former));
  const cover = withPinned(copy.instance, complete(coverGreedily(problem, pace, kept)));
  return cover.map((set) => copy.setIds[set]);
}

/** Searches for a cheaper cover than `former`, and of equally cheap ones gives one that is near it. */
export async function searchFrom(
  { instance, setIds }: Copy,
  former: readonly number[],
  matchingSize: number,
  limits: SearchLimits,
): Promise<Finding> {
  const found = await runSearch(instance, former, matchingSize, {
    ...limits,
    stayNear: nearestCover,
  });
  return { ...found, cover: found.cover.map((set) => setIds[set]) };
}

/** The numbers of those sets that the copy has. */
export function numbersOf({ setIds }: Copy, sets: Iterable<string>): number[] {
  const wanted = new Set(sets);
  return [...setIds.keys()].filter((set) => wanted.has(setIds[set]));
}

/** Of covers that cost the same, the first wins. */
export function cheapest(engine: Engine, covers: readonly string[][]): string[] {
  const costs = covers.map((cover) => costOfCover(engine, cover));
  return covers[costs.indexOf(Math.min(...costs))];
}

export function costOfCover(engine: Engine, cover: readonly string[]): number {
  return totalCost(cover.map((set) => engine.costOf(set)));
}
