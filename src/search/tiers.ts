import type { Instance } from './check/format.js';
import type { Clock } from './clock.js';
import { indexesWhere, lengthOf, marksOf } from './model/lists.js';
import { type OpenProblem, openProblem } from './model/problem.js';
import { SHARP_TICKS } from './model/ticks.js';
import type { Pace } from './pace.js';

export interface Tier {
  /** The whole instance, in which the sets of earlier tiers are pinned or banned. */
  instance: Instance;
  problem: OpenProblem;
  /** The reading of the clock at which this tier's time is up. */
  untilMs: number;
}

/**
 * Calls `search`, which gives the sets that it chose, and nearly always only once. But beside a cost
 * of 1e14, costs of 0.5 and 0.9 both round to no ticks. Then the first search decides only on the
 * dear sets, and the next, with finer ticks, on the rest. They share the limits by their numbers of sets.
 */
export async function inTiers(
  whole: Instance,
  clock: Clock,
  pace: Pace,
  search: (tier: Tier) => Promise<readonly number[]>,
): Promise<void> {
  const { maxSteps } = pace;
  for (let instance = whole; ;) {
    const problem = await clock.finish(openProblem(instance, pace));
    const { dear, share } = dearSetsOf(problem);
    pace.maxSteps = pace.steps + Math.ceil(share * (maxSteps - pace.steps));
    const untilMs = share * clock.limitMs + (1 - share) * clock.elapsedMs;
    const chosen = await search({ instance, problem, untilMs });
    if (dear.length === 0) return;
    const isChosen = marksOf(chosen, instance.setCount);
    instance = {
      ...instance,
      pinned: dear.filter((set) => isChosen[set]).concat(instance.pinned ?? []),
      banned: dear.filter((set) => !isChosen[set]).concat(instance.banned ?? []),
    };
  }
}

/** The sets whose costs blur those of the others, if any do, and the share of the limits they get. */
function dearSetsOf({ costs, elementsOf, unrounded }: OpenProblem): {
  dear: number[];
  share: number;
} {
  const open = unrounded ? [...indexesWhere(costs.length, (set) => lengthOf(elementsOf, set))] : [];
  const dear = open.filter((set) => costs[set] >= SHARP_TICKS);
  return { dear, share: dear.length / open.length || 1 };
}
