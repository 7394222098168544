import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import { checkedPrices, costOf, openSets } from './answers.js';
import { Clock, type Standing } from './clock.js';
import { limitsOf, type OptimizeOptions } from './options.js';
import { Pace, takeTurns, type Task, until } from './pace.js';
import { type OpenProblem, openProblem, ticksOf } from './model/problem.js';
import { reduce } from './model/reduce.js';
import { Relaxation } from './bounds/relaxation.js';
import { joinPrices, turnOf } from './search.js';
import { type Part, split } from './model/split.js';

/**
 * Prices on elements, such that no usable set's elements are priced above `scale` times its cost.
 * So every cover costs at least the pinned sets, plus the sum of the prices over `scale`.
 */
export interface Certificate {
  /** A power of ten. */
  scale: number;
  /** Whole numbers, by element. Those with no price are left out. The object has no prototype. */
  prices: Record<string, number>;
}

/** How good a cover is. */
export interface Bound {
  cost: number;
  /** No cover costs less. */
  bound: number;
  /** Whether the bound is the cost. If not, the cover may still be the cheapest. */
  optimal: boolean;
}

export interface Proof extends Bound {
  certificate: Certificate;
}

/**
 * Proves a lower bound on the cost of every cover, in slices that leave the event loop its turns.
 * It ends when the bound meets `cover` or stops rising, or at a limit. A step is one iteration.
 */
export async function prove(
  { instance, elementId, cover }: Omit<NamedInstance, 'setIds'> & { cover: readonly number[] },
  options: OptimizeOptions = {},
): Promise<Proof> {
  const { scale, prices, clock, ...bound } = await findPrices(instance, cover, options);
  const byId = Object.create(null) as Record<string, number>;
  await clock.finish(
    new Pace().each(prices.length, (element) => {
      if (prices[element] > 0) byId[elementId(element)] = prices[element];
    }),
  );
  return { ...bound, certificate: { scale, prices: byId } };
}

/** As `prove`, for those who need no certificate. It is checked all the same. */
export async function proveBound(
  instance: NumberedInstance,
  cover: readonly number[],
  options: OptimizeOptions = {},
): Promise<Bound> {
  const { cost, bound, optimal } = await findPrices(instance, cover, options);
  return { cost, bound, optimal };
}

async function findPrices(
  instance: NumberedInstance,
  cover: readonly number[],
  options: OptimizeOptions,
): Promise<Bound & { scale: number; prices: Float64Array; clock: Clock }> {
  const cost = costOf(instance, cover);
  const pace = new Pace();
  let parts: BoundedPart[] = [];
  const standing = (bound: number): Standing => {
    const steps = parts.reduce((most, { relaxation }) => Math.max(most, relaxation.iterations), 0);
    const lowerBound = instance.costs ? 0 : Math.ceil(bound);
    return { coverSize: cover.length, lowerBound, cost, bound, steps };
  };
  const clock = new Clock(limitsOf(options, instance.members.length), () => standing(0));

  // The first bound is worked out whatever the limits, since a proof of nothing is of no use.
  const problem = await clock.finish(openProblem(instance, pace));
  const kernel = await clock.finish(reduce(problem, openSets(problem, cover), pace));
  parts = await clock.finish(bounded(await clock.finish(split(kernel, pace)), problem, pace));
  const forced = costOf(instance, kernel.forced.concat(instance.pinned ?? []));
  clock.standing = () =>
    standing(parts.reduce((sum, { relaxation }) => sum + relaxation.bound / problem.scale, forced));

  const strands = parts.map(({ part, relaxation }) => {
    const target = ticksOf(part, part.chosen);
    const task = until(() => relaxation.bound >= target, relaxation.tighten(options.steps));
    return { task, share: turnOf(part) };
  });
  await clock.run(takeTurns(strands, pace));
  const checked = await clock.finish(checkedPrices(instance, problem, joinPrices(kernel, parts)));
  clock.report(standing(checked.bound));
  return { ...checked, cost, optimal: cost <= checked.bound, scale: problem.scale, clock };
}

interface BoundedPart {
  part: Part;
  relaxation: Relaxation;
}

function* bounded(parts: Part[], { unit }: OpenProblem, pace: Pace): Task<BoundedPart[]> {
  const all: BoundedPart[] = [];
  for (const part of parts) all.push({ part, relaxation: yield* Relaxation.of(part, unit, pace) });
  return all;
}
