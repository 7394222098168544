import { costOfSets, isCheaper, openSets, withPinned } from './answers.js';
import type { Instance } from './check/format.js';
import { Clock, type ClockOptions, type Ending, type Standing } from './clock.js';
import { coverGreedily } from './covers/greedy.js';
import type { SearchReport } from './options.js';
import { Pace, type Task, until } from './pace.js';
import { type OpenProblem, sizeOf, ticksOf } from './model/problem.js';
import { type NumberedProof, Prover } from './prover.js';
import { Search } from './search.js';
import { inTiers } from './tiers.js';

/** Up to this many memberships, a few more passes over the problem take only milliseconds. */
const SMALL = 300_000;

/** With no limit and no signal, a search ends only if it proves its cover optimal. */
export interface SearchLimits extends ClockOptions {
  seed: string;
  /** Keeps the proof of the bound, for the outcome. The search then also ends when that is full. */
  keepsProof?: boolean;
  /** Turns a cover that beats the start into one that is no dearer, and is nearer to the start. */
  stayNear?: (problem: OpenProblem, found: Uint8Array, start: Uint8Array) => Task<Uint8Array>;
}

export interface SearchOutcome extends SearchReport {
  cover: number[];
  cost: number;
  /** No cover costs less. */
  bound: number;
  proof?: NumberedProof;
}

/**
 * Looks for the cheapest cover, in slices that leave the event loop its turns. However early it
 * stops, the result is no dearer than greedy's. It is `start` itself if that is a cover and nothing
 * cheaper was found.
 *
 * The inputs are only read, and must not change before the promise settles.
 */
export async function runSearch(
  instance: Instance,
  start: readonly number[],
  matchingSize: number,
  limits: SearchLimits,
): Promise<SearchOutcome> {
  const pace = new Pace(limits.steps);
  const countsSets = instance.costs?.every((cost) => cost === 1) ?? true;
  // A matching says nothing of costs.
  const knownBound = countsSets ? matchingSize : 0;
  const standing = (coverSize: number, cost: number, proved: number): Standing => {
    const bound = Math.max(proved, knownBound);
    const lowerBound = countsSets ? Math.ceil(bound) : Math.min(matchingSize, coverSize);
    return { coverSize, lowerBound, cost, bound, steps: pace.steps };
  };
  const before =
    start.length > 0 ? start : Array.from({ length: instance.setCount }, (_, at) => at);
  const opening = standing(before.length, costOfSets(instance, before), 0);
  const clock = new Clock(limits, () => opening);

  let best: number[] | undefined;
  let ending = 'done' as Ending;
  // Later tiers take the dear sets as given, so only the first one's bound holds for every cover.
  let proof: NumberedProof | undefined;
  await inTiers(instance, clock, pace, async (tier) => {
    const { problem } = tier;
    const { pinned = [] } = tier.instance;
    const home = openSets(problem, start);
    const { first, isCover } = await clock.finish(firstCover(problem, home, pace));
    if (isCover && sameSets(withPinned(instance, home), start)) best ??= [...start];

    const search = new Search(problem, problem.unit, first, limits.seed, pace);
    const prover = await clock.finish(Prover.of(tier.instance, problem, limits.keepsProof));
    const pinnedCost = costOfSets(instance, pinned);
    clock.standing = () => {
      const { size, cost, bound } = search.standing();
      const inCosts = (ticks: number): number => pinnedCost + ticks / problem.scale;
      return standing(pinned.length + size, inCosts(cost), proof?.bound ?? inCosts(bound));
    };
    if (clock.standing().cost > knownBound) {
      // A small problem always gets time for its first bound.
      const prepareMs = sizeOf(problem) <= SMALL ? Infinity : clock.limitMs;
      let end = await clock.run(search.prepare(prover), prepareMs);
      const improving = until(() => prover.isFull, search.improve());
      if (end === 'done') end = await clock.run(improving, tier.untilMs);
      if (end !== 'done') ending = end;
    }

    let found = search.cover();
    if (found.some((mark, set) => mark && problem.costs[set] === 0)) {
      found = await clock.finish(coverGreedily(problem, pace, found));
    }
    const beatsBest = (chosen: Uint8Array): boolean =>
      best === undefined || isCheaper(instance, withPinned(tier.instance, chosen), best);
    if (limits.stayNear && start.length > 0 && beatsBest(found)) {
      found = await clock.finish(limits.stayNear(problem, found, home));
    }
    if (beatsBest(found)) best = withPinned(tier.instance, found);
    proof ??= await clock.finish(prover.conclude(search.kernel));
    return best!;
  });

  const cover = best!;
  const last = standing(cover.length, costOfSets(instance, cover), proof!.bound);
  clock.report(last);
  const { cost, bound, lowerBound, steps } = last;
  const limit = ending === 'done' ? 'steps' : ending;
  const stopped = cost <= bound ? 'optimal' : limit;
  return { cover, cost, bound, lowerBound, steps, stopped, ...(limits.keepsProof && { proof }) };
}

/** The cheapest of what greedy makes of `home` and of nothing; and whether `home` is a cover. */
function* firstCover(
  problem: OpenProblem,
  home: Uint8Array,
  pace: Pace,
): Task<{ first: Uint8Array; isCover: boolean }> {
  const mended = yield* coverGreedily(problem, pace, home);
  const covers = [mended];
  if (home.includes(1)) covers.push(yield* coverGreedily(problem, pace));
  // On a symmetric instance nearly every choice is a tie, and their order decides the result.
  if (sizeOf(problem) <= SMALL) {
    covers.push(yield* coverGreedily(problem, pace, undefined, (set) => -set));
  }
  return {
    first: covers.reduce((best, next) =>
      ticksOf(problem, next) < ticksOf(problem, best) ? next : best,
    ),
    isCover: mended.every((mark, set) => mark <= home[set]),
  };
}

function sameSets(one: readonly number[], other: readonly number[]): boolean {
  const sets = new Set(one);
  return one.length === other.length && other.every((set) => sets.has(set));
}
