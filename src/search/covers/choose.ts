import { totalCost } from '../../model/cost.js';
import { CoverError } from '../../model/errors.js';
import type { NamedInstance } from '../../model/instance.js';
import { costOfSets } from '../answers.js';
import { Clock } from '../clock.js';
import { type CheckedGoal, needsOf, weightsOf } from '../goal.js';
import { countOf } from '../model/lists.js';
import { runSearch, type SearchLimits } from '../run.js';
import { curveOf, type CurvePoint } from './curve.js';
import { type PartialOutcome, searchPartially } from './partial-goal.js';

/** Sets that may cover less than everything. */
export interface Choice {
  /** Pinned sets first, and then by what each adds for its cost, so any first part is a good choice too. */
  cover: string[];
  cost: number;
  /** How many elements it covers, out of `elements`. */
  covered: number;
  elements: number;
  /** Each set of `cover`, with the totals up to and including it. */
  curve: CurvePoint[];
  /** With `weights`: the weight that it covers, out of `totalWeight`. */
  weight?: number;
  totalWeight?: number;
  /** With a `budget`: no choice within it covers more weight, or more elements if there are no weights. */
  coverageBound?: number;
  /** With `times`: the elements that have fewer unbanned sets than that, sorted. */
  shortElements?: string[];
  /** With `times`, and no `budget` or `share`: no such cover costs less. */
  bound?: number;
}

type Start = NamedInstance & { cover?: readonly number[] };

const STEPS = 40_000;
/** A proof of a cover with `times` takes steps too. */
const STEPS_FOR_TIMES = 400_000;

/** Chooses sets for a goal. The same instance, cover and goal always give the same choice. */
export async function choose(
  start: Start,
  goal: CheckedGoal,
  options: Pick<SearchLimits, 'signal' | 'onProgress' | 'stayNear'> = {},
): Promise<Choice> {
  if ((goal.budget ?? goal.share ?? goal.times) === undefined) {
    throw new CoverError('INVALID_OPTION', 'Give a budget, a share, or how many times to cover.');
  }
  const steps = (goal.budget ?? goal.share) === undefined ? STEPS_FOR_TIMES : STEPS;
  return (await searchForGoal(start, goal, { seed: 'choose', steps, ...options })).choice;
}

/**
 * Looks for a full cover first. With a budget or a share, that gets half the limits, and the rest go
 * to a partial one, unless the full cover already meets the goal at the least cost.
 */
export async function searchForGoal(
  named: Start,
  goal: CheckedGoal,
  limits: SearchLimits,
): Promise<{ choice: Choice } & Omit<PartialOutcome, 'cover'>> {
  const { budget = Infinity, times = 1 } = goal;
  const pinnedCost = costOfSets(named.instance, named.instance.pinned ?? []);
  if (pinnedCost > budget) {
    throw new CoverError(
      'INVALID_OPTION',
      `The pinned sets cost ${pinnedCost}, which is over the budget of ${budget}. Raise the budget, or pin fewer.`,
    );
  }
  const clock = new Clock(limits);
  const isPartial = (goal.budget ?? goal.share) !== undefined;
  const weights = weightsOf(named, goal);
  const { needs, short } = (goal.times ?? weights) ? needsOf(named.instance, times) : {};
  // Towards a budget or a share, an element of no weight is not worth covering.
  const wanted = needs?.map((need, element) => (isPartial && weights?.[element] === 0 ? 0 : need));
  const instance = { ...named.instance, needs: wanted };

  const { timeMs, steps = Infinity, stayNear } = limits;
  const full = await runSearch(instance, named.cover ?? [], 0, {
    ...limits,
    ...(isPartial && { timeMs: timeMs && timeMs / 2, steps: Math.ceil(steps / 2) }),
    stayNear: times > 1 ? undefined : stayNear,
  });
  const outcome: PartialOutcome = isPartial
    ? await searchPartially({ instance, weights, goal, full }, limits, clock)
    : full;
  const { cover, coverageBound, bound, lowerBound, steps: used, stopped } = outcome;

  const curve = (await clock.finish(curveOf({ ...instance, needs }, cover, weights)))
    .map((point) => ({ ...point, set: named.setIds[point.set] }))
    // Costs with very many digits were rounded down for the search, and can end a hair over.
    .filter(({ cost }) => cost <= budget);
  const { cost = 0, covered = 0, weight = 0 } = curve.at(-1) ?? {};
  const choice: Choice = {
    cover: curve.map(({ set }) => set),
    cost,
    covered,
    elements: countOf(instance),
    curve,
    ...(weights && { weight, totalWeight: totalCost(weights) }),
    ...(coverageBound !== undefined && { coverageBound }),
    ...(goal.times && { shortElements: short!.map(named.elementId).sort() }),
    ...(!isPartial && { bound }),
  };
  clock.report();
  return { choice, bound, lowerBound, steps: used, stopped };
}
