import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import { checkedPrices, costOfSets, openSets } from './answers.js';
import { Clock, type Standing } from './clock.js';
import { limitsOf, type OptimizeOptions } from './options.js';
import { Pace, takeTurns, until } from './pace.js';
import { openProblem, ticksOf } from './model/problem.js';
import { pricesOf, type RelaxedPart, relaxedKernel, turnOf } from './bounds/relaxed-kernel.js';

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
  const cost = costOfSets(instance, cover);
  const pace = new Pace();
  let parts: RelaxedPart[] = [];
  const standing = (bound: number): Standing => {
    const steps = parts.reduce((most, { relaxation }) => Math.max(most, relaxation.iterations), 0);
    const lowerBound = instance.costs ? 0 : Math.ceil(bound);
    return { coverSize: cover.length, lowerBound, cost, bound, steps };
  };
  const clock = new Clock(limitsOf(options, instance.members.length), () => standing(0));

  // The first bound is worked out whatever the limits, since a proof of nothing is of no use.
  const problem = await clock.finish(openProblem(instance, pace));
  const kernel = await clock.finish(
    relaxedKernel(problem, problem.unit, openSets(problem, cover), pace),
  );
  parts = kernel.parts;
  const forced = costOfSets(instance, kernel.forced.concat(instance.pinned ?? []));
  clock.standing = () =>
    standing(parts.reduce((sum, { relaxation }) => sum + relaxation.bound / problem.scale, forced));

  const strands = parts.map((part) => {
    const [{ relaxation }, target] = [part, ticksOf(part, part.chosen)];
    const task = until(() => relaxation.bound >= target, relaxation.tighten(options.steps));
    return { task, share: turnOf(part) };
  });
  await clock.run(takeTurns(strands, pace));
  const checked = await clock.finish(checkedPrices(instance, problem, pricesOf(kernel)));
  clock.report(standing(checked.bound));
  return { ...checked, cost, optimal: cost <= checked.bound, scale: problem.scale, clock };
}
