import type { Engine } from '../../engine/engine.js';
import { steadyChange } from '../../policy/steady/steady.js';
import type { Rules } from '../../model/cost.js';
import { CoverError } from '../../model/errors.js';
import { LargeMap } from '../../model/large-map.js';
import { MAX_SETS_PER_ELEMENT } from '../../model/limits.js';
import { unknownElement } from '../../model/refusals.js';
import { counted, examples, quote } from '../../model/text.js';
import { unhandled } from '../../model/unhandled.js';
import type { CheckedUpdate } from '../../model/update.js';
import { tooManySets } from '../../model/validate.js';
import { sameSets } from '../../model/id-lists.js';
import { RULE_AFTER, type Step } from '../record/events.js';
import type { Write } from './write.js';

// The steps behind each write that is more than a list of updates.

const ELEMENTS_NAMED = 10;

/** A step that sets a cost or a rule. */
export type Term = Exclude<Step, CheckedUpdate>;

export type Steps = Pick<Write, 'plan' | 'finish'>;

/** Runs a plan, and then undoes any change of the cover that gained nothing. */
export function steadily(plan: (engine: Engine) => Step[]): Steps {
  let steps: Step[] = [];
  return {
    plan: (engine) => (steps = plan(engine)),
    finish(engine, net) {
      if (steps.length === 0) return undefined;
      const changedCosts = steps.filter(({ op }) => op === 'cost').length;
      return steadyChange(engine, net, { inserted: insertedBy(steps), changedCosts });
    },
  };
}

export function insertedBy(steps: readonly Step[]): string[] {
  return steps.filter((step) => step.op === 'insert').map(({ element }) => element);
}

export function costSteps(costs: LargeMap<number | null>): Term[] {
  return Array.from(costs, ([set, cost]) => ({ op: 'cost', set, cost }));
}

export function ruleSteps({ pinned = [], banned = [] }: Partial<Rules> = {}): Term[] {
  return [
    ...pinned.map((set): Term => ({ op: 'pin', set })),
    ...banned.map((set): Term => ({ op: 'ban', set })),
  ];
}

/** For a digest, which must not depend on the order in which sets were named. */
export function sortedBySet(terms: readonly Term[]): Term[] {
  return terms.toSorted((one, other) => +(one.set > other.set) - +(one.set < other.set));
}

/** Leaves out the costs and rules that are in force already. No two steps may set the same one. */
export function onlyChanges(engine: Engine, steps: readonly Step[]): Step[] {
  return steps.filter((step) => {
    switch (step.op) {
      case 'insert':
      case 'delete':
        return true;
      case 'cost':
        return engine.givenCostOf(step.set) !== step.cost;
      case 'pin':
      case 'ban':
      case 'release':
        return engine.ruleOf(step.set) !== RULE_AFTER[step.op];
      default:
        return unhandled(step);
    }
  });
}

export function planReplace(
  engine: Engine,
  element: string,
  sets: readonly string[],
): CheckedUpdate[] {
  if (!engine.has(element)) throw unknownElement(element);
  if (sameSets(engine.setsOf(element), sets)) return [];
  return [
    { op: 'delete', element },
    { op: 'insert', element, sets, deleteAt: engine.deleteAtOf(element) },
  ];
}

export function planPut(engine: Engine, element: string, sets: readonly string[]): CheckedUpdate[] {
  return engine.has(element)
    ? planReplace(engine, element, sets)
    : [{ op: 'insert', element, sets }];
}

export function planAddToSet(
  engine: Engine,
  set: string,
  elements: readonly string[],
): CheckedUpdate[] {
  return elements.flatMap((element) => {
    const sets = engine.setsOf(element);
    if (sets.includes(set)) return [];
    if (sets.length === MAX_SETS_PER_ELEMENT) throw tooManySets('too many sets');
    return planPut(engine, element, [...sets, set]);
  });
}

export function planRemoveSet(engine: Engine, set: string): CheckedUpdate[] {
  const members = engine.elementsOf(set).sort();
  if (members.length === 0) {
    throw new CoverError('UNKNOWN_SET', `No live element is in set ${quote(set)}. Check the id.`);
  }
  const remaining = members.map((element) =>
    engine.setsOf(element).filter((other) => other !== set),
  );
  const stranded = members.filter((_, at) => remaining[at].length === 0);
  if (stranded.length === 0)
    return members.flatMap((element, at) => planReplace(engine, element, remaining[at]));

  throw new CoverError(
    'UNCOVERABLE',
    `Removing set ${quote(set)} would leave ${counted(stranded.length, 'element')} in no set: ` +
      `${examples(stranded, ELEMENTS_NAMED)}. Delete them, or give them another set, first.`,
  );
}

/** What a sync asks for. Without `only`, the live elements become just these. */
export interface Wanted {
  elements: LargeMap<readonly string[]>;
  /** These sets get exactly their part of `elements`, and other sets keep what they hold. */
  only?: ReadonlySet<string>;
}

/** Each element that a sync may change, with the sets that it then has. */
export function* syncedElements(
  engine: Engine,
  { elements, only }: Wanted,
): Generator<[element: string, sets: readonly string[]]> {
  const keptSets = (element: string): string[] =>
    only ? engine.setsOf(element).filter((set) => !only.has(set)) : [];
  for (const [element, given] of elements) {
    const sets = only ? [...keptSets(element), ...new Set(given)] : given;
    if (sets.length > MAX_SETS_PER_ELEMENT) throw tooManySets('too many sets');
    yield [element, sets];
  }
  const reached = only ? elementsOfAny(engine, only) : engine.elements();
  const unnamed = reached.filter((element) => elements.get(element) === undefined);
  for (const element of unnamed.sort()) yield [element, keptSets(element)];
}

function elementsOfAny(engine: Engine, sets: Iterable<string>): string[] {
  const elements = new LargeMap<true>();
  for (const set of sets) for (const element of engine.elementsOf(set)) elements.set(element, true);
  return elements.keys();
}

/** Deletes come last, so that a set which is still needed does not leave the cover in between. */
export function planSync(engine: Engine, wanted: Wanted): CheckedUpdate[] {
  const [puts, deletes]: CheckedUpdate[][] = [[], []];
  for (const [element, sets] of syncedElements(engine, wanted)) {
    if (sets.length === 0) deletes.push({ op: 'delete', element });
    else puts.push(...planPut(engine, element, sets));
  }
  return puts.concat(deletes);
}
