import type { Choice, EngineReport, History, Stats } from '../index.js';
import type { Rules } from '../model/cost.js';
import { boundToShow, membershipsOf } from '../policy/bound.js';
import type { Curve } from './data.js';

/** These keep the proof and the curve from making a large report slow. */
export interface AnswerLimits {
  /** With more pairs of element and set than this, neither is started. */
  memberships: number;
  /** How long each of them may take. */
  timeMs: number;
}

export const ANSWER_LIMITS: AnswerLimits = { memberships: 2_000_000, timeMs: 10_000 };

/** The shares of the elements that the table beside the curve has a line for. */
const MILESTONES = [0.5, 0.8, 0.9, 0.95, 0.99];
/** The chart keeps a point of the curve if it adds more than this share of the cost or the elements. */
const CURVE_GRAIN = 1 / 300;

/** How a search ended: by itself, at the time limit, or before it began. */
export type Ending = 'done' | 'stopped' | 'skipped';

/** The cover at one point, and how good it is. */
export interface Answer {
  stats: Stats;
  rules: Rules;
  uncovered: string[];
  /** A covered element and its set, to show a reader what those words mean here. */
  example?: { element: string; set: string };
  /** Undefined if another version of the engine wrote this point. */
  engine: EngineReport | undefined;
  bound: number;
  proofEnding: Ending;
  curve?: Curve;
  /** The first point of the curve to reach each of some round shares, and then its last. */
  milestones: { sets: number; cost: number; covered: number }[];
  curveEnding: Ending;
  limits: AnswerLimits;
}

export async function answerAt(
  history: Pick<History, 'at' | 'prove' | 'choose'>,
  at: number,
  limits: AnswerLimits,
): Promise<Answer> {
  const facts = await factsAt(history, at);
  const { stats } = facts;
  const endings: Record<'proof' | 'curve', Ending> = { proof: 'done', curve: 'done' };
  const inTime = async <Result>(
    job: keyof typeof endings,
    search: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> => {
    const signal = AbortSignal.timeout(limits.timeMs);
    const result = await search(signal);
    if (signal.aborted) endings[job] = 'stopped';
    return result;
  };

  // The proof's own limit is set higher, so that it is the signal that stops it, and `endings` says so.
  const { bound, isRough } = await boundToShow(facts, {
    prove: () =>
      inTime('proof', (signal) => history.prove({ at, signal, timeMs: 2 * limits.timeMs })),
    maxMemberships: limits.memberships,
  });
  const hasCurve = stats.elements > stats.uncovered;
  if (hasCurve && membershipsOf(facts) > limits.memberships) endings.curve = 'skipped';
  const choice =
    hasCurve && endings.curve !== 'skipped'
      ? await inTime('curve', (signal) => history.choose({ at, signal, share: 1 }))
      : undefined;
  return {
    ...facts,
    bound,
    proofEnding: isRough ? 'skipped' : endings.proof,
    curve: choice && thinned(choice),
    milestones: choice ? milestonesOf(choice) : [],
    curveEnding: endings.curve,
    limits,
  };
}

async function factsAt(
  history: Pick<History, 'at'>,
  seq: number,
): Promise<Pick<Answer, 'stats' | 'rules' | 'uncovered' | 'example' | 'engine'>> {
  const view = await history.at(seq);
  const element = view.matching().find((id) => view.coveredBy(id).length > 0);
  return {
    stats: view.stats(),
    rules: view.rules(),
    uncovered: view.uncovered(),
    example: element === undefined ? undefined : { element, set: view.coveredBy(element)[0] },
    engine: view.inspect(),
  };
}

function thinned(choice: Choice): Curve {
  const curve: Curve = { sets: [0], cost: [0], covered: [0], elements: choice.elements };
  choice.curve.forEach(({ cost, covered }, index) => {
    const kept = curve.sets.length - 1;
    const isWorthKeeping =
      cost - curve.cost[kept] > CURVE_GRAIN * choice.cost ||
      covered - curve.covered[kept] > CURVE_GRAIN * choice.covered;
    if (!isWorthKeeping && index < choice.curve.length - 1) return;
    curve.sets.push(index + 1);
    curve.cost.push(cost);
    curve.covered.push(covered);
  });
  return curve;
}

function milestonesOf({ curve, elements }: Choice): Answer['milestones'] {
  const reached = MILESTONES.map((share) =>
    curve.findIndex(({ covered }) => covered / elements >= share),
  );
  return [...new Set([...reached, curve.length - 1])]
    .filter((index) => index >= 0)
    .map((index) => ({ sets: index + 1, cost: curve[index].cost, covered: curve[index].covered }));
}
