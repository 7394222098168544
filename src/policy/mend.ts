import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import { openSets, withPinned } from '../search/answers.js';
import { coverGreedily } from '../search/covers/greedy.js';
import { complete, Pace } from '../search/pace.js';
import { openProblem } from '../search/model/problem.js';

// Quick covers, made in one go. Each has the pinned sets and no banned one.

/**
 * Fits an earlier cover to the instance: covers greedily what it leaves uncovered, and drops the
 * sets that are then redundant. With no earlier sets, this is the greedy algorithm.
 */
export function mend(instance: NumberedInstance, earlier: readonly number[] = []): number[] {
  const pace = new Pace();
  const problem = complete(openProblem(instance, pace));
  return withPinned(instance, complete(coverGreedily(problem, pace, openSets(problem, earlier))));
}

/** As `mend`, by id. Sets that are gone are passed over. */
export function mendCover(
  { instance, setIds }: Pick<NamedInstance, 'instance' | 'setIds'>,
  earlier: readonly string[],
): string[] {
  const wanted = new Set(earlier);
  const kept = [...setIds.keys()].filter((set) => wanted.has(setIds[set]));
  return mend(instance, kept).map((set) => setIds[set]);
}
