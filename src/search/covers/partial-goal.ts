import seedrandom from 'seedrandom';
import { DEFAULT_COST, totalCost } from '../../model/cost.js';
import { costOfSets, openSets, withPinned } from '../answers.js';
import { BudgetRelaxation } from '../bounds/budget-relaxation.js';
import { checkBudgetBound } from '../check/coverage.js';
import type { Instance } from '../check/format.js';
import type { Clock } from '../clock.js';
import type { CheckedGoal } from '../goal.js';
import { countOf, sumOf, valuesAt } from '../model/lists.js';
import type { OpenProblem } from '../model/problem.js';
import { ticksIn, wholeWeights } from '../model/ticks.js';
import { Pace, takeTurns, type Task, until } from '../pace.js';
import type { SearchLimits, SearchOutcome } from '../run.js';
import { inTiers } from '../tiers.js';
import { PartialSearch, type Target } from './partial.js';

export interface PartialGoal {
  instance: Instance;
  weights: Float64Array | undefined;
  /** It has a budget or a share. */
  goal: CheckedGoal;
  /** The result of a search for a full cover. */
  full: SearchOutcome;
}

export interface PartialOutcome extends Omit<SearchOutcome, 'cost'> {
  coverageBound?: number;
}

/** The work that a search does in its turn. */
const TURN = 10_000;
/** Restarting from a budget's relaxation ends after this many restarts without a gain. */
const IDLE_RESTARTS = 10;

/**
 * Two searches take turns: one cuts the full cover down, and one builds up from nothing. Under a
 * budget, more then start from the relaxation's amounts, as long as its bound is not met.
 */
export async function searchPartially(
  { instance, weights: given, goal, full }: PartialGoal,
  { seed, steps = Infinity }: SearchLimits,
  clock: Clock,
): Promise<PartialOutcome> {
  const pace = new Pace(steps - full.steps);
  const random = seedrandom.alea(seed);
  const { pinned = [] } = instance;
  const { budget = Infinity } = goal;
  const { weights, tick } = wholeWeights(given ?? new Float64Array(countOf(instance)).fill(1));
  const outcome: PartialOutcome = { ...full };

  await inTiers(instance, clock, pace, async ({ instance: tier, problem: open, untilMs }) => {
    const target = targetOf(tier, open, weights, goal);
    const isMet = full.cost <= budget && target.mayLose === 0;
    let amounts: Float64Array | undefined;
    if (goal.budget !== undefined && tier === instance) {
      const relaxation = new BudgetRelaxation(
        instance,
        open,
        target.weights,
        budgetLeft(instance, budget),
      );
      // This leaves two thirds of the remaining time to the choice itself.
      if (!isMet) await clock.run(relaxation.tighten(pace), (2 * clock.elapsedMs + untilMs) / 3);
      const prices = { ...relaxation.best, rate: relaxation.best.rate * tick, tick };
      outcome.coverageBound = await clock.finish(checkBudgetBound(instance, given, budget, prices));
      amounts = relaxation.amounts;
    }
    if (isMet) return outcome.cover;

    // A cost that rounds to nothing must not be taken for free.
    const costs = open.costs.map((ticks, set) => ticks || Math.sign(open.unrounded?.[set] ?? 0));
    const startAt = (start?: Uint8Array): Task<PartialSearch> =>
      PartialSearch.from({ ...open, costs }, start, target, random, pace);
    const searches = [
      await clock.finish(startAt(openSets(open, full.cover))),
      await clock.finish(startAt()),
    ];
    const best = (): PartialSearch =>
      searches.reduce((one, other) => (other.beats(one) ? other : one));
    const coverable = sumOf(weights) - lostWeight(open, weights);
    const isAtBound = (): boolean => best().missing < coverable - outcome.coverageBound! / tick + 1;
    function* improve(): Task {
      yield* takeTurns(
        searches.map((search) => ({ task: search.run(), share: TURN })),
        pace,
      );
      for (let idle = 0; amounts && idle < IDLE_RESTARTS && !isAtBound(); idle++) {
        const next = yield* startAt(Uint8Array.from(amounts, (amount) => +(random() < amount)));
        searches.splice(0, 2, best(), next);
        yield* next.run();
        if (best() === next) idle = -1;
      }
    }

    [outcome.bound, outcome.lowerBound] = [costOfSets(instance, pinned), pinned.length];
    const tierCost = costOfSets(tier, tier.pinned ?? []);
    clock.standing = () => ({
      coverSize: (tier.pinned?.length ?? 0) + best().selection.size,
      lowerBound: outcome.lowerBound,
      cost: tierCost + best().selection.cost / open.scale,
      bound: outcome.bound,
      steps: full.steps + pace.steps,
    });
    const ending = await clock.run(
      until(() => !pace.hasStepsLeft, improve()),
      untilMs,
    );
    outcome.stopped = ending === 'done' ? 'steps' : ending;
    outcome.steps = full.steps + pace.steps;
    return (outcome.cover = withPinned(tier, best().selection.chosen));
  });
  return outcome;
}

/** What the goal asks of the sets that are not pinned. `all` has the weight of every element. */
function targetOf(
  instance: Instance,
  problem: OpenProblem,
  all: Float64Array,
  goal: CheckedGoal,
): Target {
  const weights = valuesAt(all, problem.elements);
  if (goal.budget !== undefined) {
    return {
      weights,
      mayLose: 0,
      budget: ticksIn(budgetLeft(instance, goal.budget), problem.scale),
    };
  }
  // Not `Math.ceil` alone, since 0.07 × 100 is a little over 7.
  const [share, total] = [goal.share!, sumOf(all)];
  const nearest = Math.round(share * total);
  const wanted = nearest / total < share ? nearest + 1 : nearest;
  return {
    weights,
    mayLose: Math.max(0, total - wanted - lostWeight(problem, all)),
    budget: Infinity,
  };
}

function lostWeight({ uncoverable }: OpenProblem, all: Float64Array): number {
  return uncoverable.reduce((sum, element) => sum + all[element], 0);
}

function budgetLeft({ pinned = [], costs }: Instance, budget: number): number {
  return totalCost([budget, ...pinned.map((set) => -(costs?.[set] ?? DEFAULT_COST))]);
}
