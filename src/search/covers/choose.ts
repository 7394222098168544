import seedrandom from 'seedrandom';
import * as z from 'zod';
import { CostTotal, DEFAULT_COST } from '../../model/cost.js';
import { CoverError } from '../../model/errors.js';
import type { NamedInstance, NumberedInstance } from '../../model/instance.js';
import { checkOption } from '../../model/validate.js';
import { costOfSets, openSets, withPinned } from '../answers.js';
import { Clock } from '../clock.js';
import { addGreedily } from './greedy.js';
import { countOf, marksOf } from '../model/lists.js';
import { Pace, takeTurns, type Task, until } from '../pace.js';
import { PartialSearch, type Target } from './partial.js';
import { type OpenProblem, openProblem } from '../model/problem.js';
import { runSearch, type SearchLimits, type SearchOutcome } from '../run.js';
import { Selection } from './selection.js';
import { inTiers } from '../tiers.js';
import { ticksIn } from '../model/ticks.js';

/** The most elements within a cost, or the least cost for a share (0 to 1) of the elements. */
export type Goal = { budget: number; share?: undefined } | { share: number; budget?: undefined };

/** Sets that may cover less than everything. */
export interface Choice {
  /** Pinned sets first, and then by what each adds for its cost, so any first part is a good choice too. */
  cover: string[];
  cost: number;
  /** How many elements it covers, out of `elements`. */
  covered: number;
  elements: number;
  /** Each set of `cover`, with the cost and the elements covered up to and including it. */
  curve: { set: string; cost: number; covered: number }[];
}

const SHARE_RULE = 'expected a number from 0 to 1';
export const goalSchema = z.strictObject({
  budget: z.number().nonnegative('expected a cost of 0 or more').optional(),
  share: z.number().min(0, SHARE_RULE).max(1, SHARE_RULE).optional(),
});

export function checkGoal(given: unknown): Goal {
  const { budget, share } = checkOption('goal', goalSchema, given);
  if (share === undefined && budget !== undefined) return { budget };
  if (budget === undefined && share !== undefined) return { share };
  throw new CoverError('INVALID_OPTION', 'Give either a budget or a share, and not both.');
}

const STEPS = 40_000;
/** In list entries. */
const TURN = 10_000;

/** Chooses sets for a goal. The same instance, cover and goal always give the same choice. */
export async function choose(
  named: Pick<NamedInstance, 'instance' | 'setIds'> & { cover?: readonly number[] },
  goal: Goal,
  options: Pick<SearchLimits, 'signal' | 'onProgress' | 'stayNear'> = {},
): Promise<Choice> {
  const limits = { seed: 'choose', steps: STEPS, ...options };
  return (await searchForGoal(named, checkGoal(goal), limits)).choice;
}

/**
 * Spends up to half its limits on a full cover. Unless that meets the goal at the least cost, two
 * searches then share the rest: one cuts the cover down, and one builds up from nothing.
 */
export async function searchForGoal(
  { instance, setIds, cover = [] }: Parameters<typeof choose>[0],
  goal: Goal,
  limits: SearchLimits,
): Promise<{ choice: Choice } & Pick<SearchOutcome, 'bound' | 'steps' | 'stopped'>> {
  const { timeMs, steps = Infinity, onProgress } = limits;
  const { pinned = [] } = instance;
  const [budget, pinnedCost] = [goal.budget ?? Infinity, costOfSets(instance, pinned)];
  if (pinnedCost > budget) {
    throw new CoverError(
      'INVALID_OPTION',
      `The pinned sets cost ${pinnedCost}, which is over the budget of ${budget}. Raise the budget, or pin fewer.`,
    );
  }
  const clock = new Clock(limits, () => {
    const { cover, cost, lowerBound, bound, steps } = full;
    return { coverSize: cover.length, lowerBound, cost, bound, steps };
  });
  const half = { timeMs: timeMs && timeMs / 2, steps: Math.ceil(steps / 2), onProgress };
  const full = await runSearch(instance, cover, 0, { ...limits, ...half });

  const pace = new Pace(steps - full.steps);
  let { cover: chosen, bound, stopped } = full;
  await inTiers(instance, clock, pace, async ({ instance: tier, problem: open, untilMs }) => {
    const target = targetOf(tier, open, goal);
    if (full.cost <= budget && target.needed === countOf(open.setsOf)) return chosen;
    // A cost that rounds to nothing must not be taken for free.
    const costs = open.costs.map((ticks, set) => ticks || Math.sign(open.unrounded?.[set] ?? 0));
    const problem = { ...open, costs };
    const random = seedrandom.alea(limits.seed);
    const searches: PartialSearch[] = [];
    for (const start of [openSets(problem, full.cover), undefined]) {
      searches.push(await clock.finish(PartialSearch.from(problem, start, target, random, pace)));
    }
    const [down, up] = searches;
    const best = (): Selection =>
      (down.compare(up.missing, up.selection.cost) <= 0 ? down : up).selection;
    clock.standing = () => ({
      coverSize: (tier.pinned?.length ?? 0) + best().size,
      lowerBound: pinned.length,
      cost: costOfSets(tier, tier.pinned ?? []) + best().cost / problem.scale,
      bound: pinnedCost,
      steps: full.steps + pace.steps,
    });
    const strands = searches.map((search) => ({ task: search.run(), share: TURN }));
    const task = until(() => !pace.hasStepsLeft, takeTurns(strands, pace));
    const ending = await clock.run(task, untilMs);
    [bound, stopped] = [pinnedCost, ending === 'done' ? 'steps' : ending];
    return (chosen = withPinned(tier, best().chosen));
  });

  const order = await clock.finish(inOrderOfGain(instance, marksOf(chosen, instance.setCount)));
  const total = new CostTotal();
  const curve = order
    .map(({ set, covered }) => {
      total.add(instance.costs?.[set] ?? DEFAULT_COST);
      return { set: setIds[set], cost: total.value, covered };
    })
    // Costs with very many digits were rounded down for the search, and can end a hair over.
    .filter(({ cost }) => cost <= budget);
  const { cost = 0, covered = 0 } = curve.at(-1) ?? {};
  const elements = countOf(instance);
  const choice = { cover: curve.map(({ set }) => set), cost, covered, elements, curve };
  clock.report();
  return { choice, bound, steps: full.steps + pace.steps, stopped };
}

/** What the goal asks of the sets that are not pinned. */
function targetOf(instance: NumberedInstance, problem: OpenProblem, goal: Goal): Target {
  const [elements, open] = [countOf(instance), countOf(problem.setsOf)];
  if (goal.share === undefined) {
    const left = new CostTotal();
    left.add(goal.budget);
    for (const set of instance.pinned ?? []) left.subtract(instance.costs?.[set] ?? DEFAULT_COST);
    return { needed: open, budget: ticksIn(left.value, problem.scale) };
  }
  // Not `Math.ceil` alone, since 0.07 × 100 is a little over 7.
  const nearest = Math.round(goal.share * elements);
  const wanted = nearest / elements < goal.share ? nearest + 1 : nearest;
  const coveredByPins = elements - open - problem.uncoverable.length;
  return { needed: Math.max(0, Math.min(open, wanted - coveredByPins)), budget: Infinity };
}

/** The pinned sets and then the chosen ones, each in greedy's order, with the elements covered so far. */
function* inOrderOfGain(
  instance: NumberedInstance,
  chosen: Uint8Array,
): Task<{ set: number; covered: number }[]> {
  const { pinned = [], setCount } = instance;
  const pace = new Pace();
  const whole = yield* openProblem({ ...instance, pinned: [], banned: [] }, pace);
  const selection = yield* Selection.of(whole, pace);
  const order: { set: number; covered: number }[] = [];
  const onAdd = (set: number): void => {
    order.push({ set, covered: countOf(instance) - selection.uncoveredCount });
  };
  const isPinned = marksOf(pinned, setCount);
  yield* addGreedily(selection, { allows: (set) => isPinned[set] === 1, onAdd });
  for (const set of pinned) if (!selection.chosen[set]) onAdd(set);
  yield* addGreedily(selection, { allows: (set) => chosen[set] === 1, onAdd });
  return order;
}
