import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import { costOfSets, openSets } from './answers.js';
import type { Certificate, ExactProof, PartProof } from './check/format.js';
import { type NumberedProof, Prover } from './prover.js';
import { runSearch } from './run.js';
import { Clock, inSlices, type Standing } from './clock.js';
import { limitsOf, type OptimizeOptions, type SearchReport } from './options.js';
import { Pace, takeTurns, type Task, until } from './pace.js';
import { openProblem, ticksOf } from './model/problem.js';
import { type RelaxedPart, relaxedKernel, turnOf } from './bounds/relaxed-kernel.js';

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

export interface ExactBound extends Bound, Pick<SearchReport, 'steps' | 'stopped'> {
  /** The cost of the cheapest cover that the search met. `stopped` says whether that is optimal. */
  cheapest: number;
  proof: ExactProof;
}

/**
 * Proves a lower bound on the cost of every cover, in slices that leave the event loop its turns.
 * It ends when the bound meets `cover` or stops rising, or at a limit. A step is one iteration.
 */
export async function prove(
  { instance, elementId, cover }: Omit<NamedInstance, 'setIds'> & { cover: readonly number[] },
  options: OptimizeOptions = {},
): Promise<Proof> {
  const proof = await findPrices(instance, cover, options);
  const certificate = await inSlices(certificateOf(proof, elementId));
  return { ...verdictOn(instance, cover, proof), certificate };
}

/** As `prove`, for those who need no certificate. It is checked all the same. */
export async function proveBound(
  instance: NumberedInstance,
  cover: readonly number[],
  options: OptimizeOptions = {},
): Promise<Bound> {
  return verdictOn(instance, cover, await findPrices(instance, cover, options));
}

/** Searches as `solve` does, from `cover`, and keeps the proof. The bound can reach the optimum. */
export async function proveExactly(
  { instance, elementId, setIds, cover }: NamedInstance & { cover: readonly number[] },
  options: OptimizeOptions = {},
): Promise<ExactBound> {
  const limits = { ...limitsOf(options, instance.members.length), seed: 'prove', keepsProof: true };
  const { cost: cheapest, stopped, steps, proof } = await runSearch(instance, cover, 0, limits);
  const verdict = verdictOn(instance, cover, proof!);
  const certificate = await inSlices(certificateOf(proof!, elementId));
  const parts = proof!.parts.map((part): PartProof => ({
    ...part,
    elements: part.elements.map(elementId),
    sets: part.sets.map((set) => setIds[set]),
    replaced: part.replaced.map(([set, by]) => [setIds[set], by]),
  }));
  return {
    ...verdict,
    cheapest,
    steps,
    stopped,
    proof: { bound: verdict.bound, ...certificate, parts },
  };
}

function verdictOn(
  instance: NumberedInstance,
  cover: readonly number[],
  { bound }: NumberedProof,
): Bound {
  const cost = costOfSets(instance, cover);
  return { cost, bound, optimal: cost <= bound };
}

function* certificateOf(
  { scale, prices }: NumberedProof,
  elementId: NamedInstance['elementId'],
): Task<Certificate> {
  const byId = Object.create(null) as Record<string, number>;
  yield* new Pace().each(prices.length, (element) => {
    if (prices[element] > 0) byId[elementId(element)] = prices[element];
  });
  return { scale, prices: byId };
}

async function findPrices(
  instance: NumberedInstance,
  cover: readonly number[],
  options: OptimizeOptions,
): Promise<NumberedProof> {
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
  const prover = await clock.finish(Prover.of(instance, problem));
  const proof = await clock.finish(prover.conclude(kernel));
  clock.report(standing(proof.bound));
  return proof;
}
