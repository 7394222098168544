import type { Instance } from '../check/format.js';
import {
  countOf,
  indexesWhere,
  lengthOf,
  type Lists,
  marksOf,
  memberCountOf,
  transpose,
  valuesAt,
} from './lists.js';
import type { Pace, Task } from '../pace.js';
import { type Ticks, toTicks } from './ticks.js';

/** What the searches work on: no pins, no bans, and enough sets for every element. */
export interface Problem extends Pick<Ticks, 'unrounded'> {
  setsOf: Lists;
  /** Each list is in rising order, unless this is a `Subproblem`. */
  elementsOf: Lists;
  /** In ticks, which are whole numbers. */
  costs: Float64Array;
  /** How many chosen sets each element needs. Without it, each needs one. */
  needs?: Float64Array;
}

/** Some of the elements and sets of a problem, numbered afresh. */
export interface Subproblem extends Problem {
  /** The number that each element, and each set, has in the whole. */
  elements: Int32Array;
  sets: Int32Array;
}

/** What pins and bans leave open. Sets keep their numbers, and those with a rule are empty. */
export interface OpenProblem extends Problem, Ticks {
  /** The number that each element has in the instance. */
  elements: Int32Array;
  /** The elements of the instance that bans leave with too few sets. */
  uncoverable: number[];
}

export function* openProblem(instance: Instance, pace: Pace): Task<OpenProblem> {
  const open = yield* applyRules(instance, pace);
  const elementsOf = yield* transpose(open.setsOf, instance.setCount, pace);
  const ticks = yield* toTicks(instance.costs, { ...open, elementsOf }, pace);
  return { ...open, elementsOf, ...ticks };
}

function* applyRules(
  instance: Instance,
  pace: Pace,
): Task<Pick<OpenProblem, 'setsOf' | 'needs' | 'elements' | 'uncoverable'>> {
  const { offsets, members, setCount, pinned = [], banned = [] } = instance;
  const elements = indexesWhere(countOf(instance), () => true);
  const uncoverable: number[] = [];
  if (pinned.length + banned.length === 0 && instance.needs === undefined) {
    return { setsOf: { offsets, members }, elements, uncoverable };
  }

  const [isPinned, isBanned] = [marksOf(pinned, setCount), marksOf(banned, setCount)];
  const open = { offsets: new Int32Array(offsets.length), members: new Int32Array(members.length) };
  const needs = instance.needs?.some((need) => need > 1)
    ? new Float64Array(elements.length)
    : undefined;
  let count = 0;
  yield* pace.each(countOf(instance), (element) => {
    let end = open.offsets[count];
    let need = instance.needs?.[element] ?? 1;
    for (let at = offsets[element]; at < offsets[element + 1] && need > 0; at++) {
      if (isPinned[members[at]]) need--;
      else if (!isBanned[members[at]]) open.members[end++] = members[at];
    }
    if (end - open.offsets[count] < need) {
      uncoverable.push(element);
    } else if (need > 0) {
      if (needs) needs[count] = need;
      elements[count++] = element;
      open.offsets[count] = end;
    }
    return lengthOf(instance, element);
  });
  const setsOf = { offsets: open.offsets.subarray(0, count + 1), members: open.members };
  return {
    setsOf,
    needs: needs?.subarray(0, count),
    elements: elements.subarray(0, count),
    uncoverable,
  };
}

/**
 * The problem with only these elements and sets. `ranks` is room to work in, with a 0 for each
 * element. Calls for parts that share no set may pass the same one.
 */
export function* restrict(
  problem: Problem,
  elements: Int32Array,
  sets: Int32Array,
  pace: Pace,
  ranks: Int32Array = new Int32Array(countOf(problem.setsOf)),
): Task<Subproblem> {
  const whole = problem.elementsOf;
  yield* pace.eachRange(elements.length, (from, to) => {
    for (let at = from; at < to; at++) ranks[elements[at]] = at + 1;
  });
  const offsets = new Int32Array(sets.length + 1);
  const members = new Int32Array(sets.reduce((sum, set) => sum + lengthOf(whole, set), 0));
  yield* pace.each(sets.length, (index) => {
    const set = sets[index];
    let end = offsets[index];
    for (let at = whole.offsets[set]; at < whole.offsets[set + 1]; at++) {
      const rank = ranks[whole.members[at]];
      if (rank > 0) members[end++] = rank - 1;
    }
    offsets[index + 1] = end;
    return lengthOf(whole, set);
  });
  const elementsOf = { offsets, members };
  const setsOf = yield* transpose(elementsOf, elements.length, pace);
  const needs = problem.needs && valuesAt(problem.needs, elements);
  return { setsOf, elementsOf, costs: valuesAt(problem.costs, sets), needs, elements, sets };
}

/** The number of memberships. */
export function sizeOf(problem: Problem): number {
  return memberCountOf(problem.setsOf);
}

/** The cost of the marked sets, in ticks. */
export function ticksOf({ costs }: Problem, chosen: Uint8Array): number {
  let total = 0;
  for (let set = 0; set < chosen.length; set++) total += chosen[set] * costs[set];
  return total;
}
