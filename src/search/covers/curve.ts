import { CostTotal, DEFAULT_COST } from '../../model/cost.js';
import type { Instance } from '../check/format.js';
import { countOf, listAt, marksOf } from '../model/lists.js';
import { openProblem } from '../model/problem.js';
import { wholeWeights } from '../model/ticks.js';
import { Pace, type Task } from '../pace.js';
import { addGreedily } from './greedy.js';
import { Selection } from './selection.js';

/** A set, with the totals up to and including it. Only a goal with weights has `weight`. */
export interface CurvePoint<Name = string> {
  set: Name;
  cost: number;
  covered: number;
  weight?: number;
}

/** The pinned sets and then the other chosen ones, each in greedy's order. */
export function* curveOf(
  instance: Instance,
  chosen: readonly number[],
  weights: Float64Array | undefined,
): Task<CurvePoint<number>[]> {
  const { pinned = [], setCount, costs } = instance;
  const pace = new Pace();
  const whole = yield* openProblem({ ...instance, pinned: [], banned: [] }, pace);
  const selection = yield* Selection.of(
    whole,
    pace,
    undefined,
    weights && wholeWeights(weights).weights,
  );
  const curve: CurvePoint<number>[] = [];
  const [cost, weight] = [new CostTotal(), new CostTotal()];
  const onAdd = (set: number): void => {
    cost.add(costs?.[set] ?? DEFAULT_COST);
    for (const element of weights ? listAt(whole.elementsOf, set) : []) {
      if (selection.missingFrom(element) === 0) weight.add(weights![element]);
    }
    const covered = countOf(instance) - selection.uncoveredCount;
    curve.push({ set, cost: cost.value, covered, ...(weights && { weight: weight.value }) });
  };
  for (const sets of [pinned, chosen]) {
    const isAllowed = marksOf(sets, setCount);
    yield* addGreedily(selection, { allows: (set) => isAllowed[set] === 1, onAdd });
    // Greedy passes over a set that adds no weight.
    for (const set of sets.filter((set) => !selection.chosen[set])) {
      selection.add(set);
      onAdd(set);
    }
  }
  return curve;
}
