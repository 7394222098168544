import { complete, Pace } from '../../src/search/pace.js';
import { openProblem } from '../../src/search/model/problem.js';
import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';

/** Each row lists the sets of one element. */
export type Rows = number[][];

/** Costs by set, and the sets with a rule. */
export interface Terms {
  costs?: number[];
  pinned?: number[];
  banned?: number[];
}

export function instanceOf(rows: Rows, { costs, pinned, banned }: Terms = {}) {
  const members = Int32Array.from(rows.flat());
  const offsets = new Int32Array(rows.length + 1);
  rows.forEach((row, element) => (offsets[element + 1] = offsets[element] + row.length));
  return {
    setCount: members.reduce((count, set) => Math.max(count, set + 1), costs?.length ?? 0),
    offsets,
    members,
    costs: costs && Float64Array.from(costs),
    pinned,
    banned,
  };
}

/** Its ids are its numbers. */
export function namedOf(rows: Rows, terms?: Terms) {
  const instance = instanceOf(rows, terms);
  return { instance, setIds: range(instance.setCount).map(String), elementId: String };
}

export const problemOf = (rows: Rows, terms?: Terms) =>
  complete(openProblem(instanceOf(rows, terms), new Pace()));

export function auditorOf(rows: Rows, { costs = [], pinned = [], banned = [] }: Terms = {}) {
  const auditor = new Auditor();
  rows.forEach((row, element) => auditor.apply(insert(`${element}`, row.map(String))));
  costs.forEach((cost, set) => auditor.apply({ op: 'cost', set: `${set}`, cost }));
  for (const set of pinned) auditor.apply({ op: 'rule', set: `${set}`, rule: 'pinned' });
  for (const set of banned) auditor.apply({ op: 'rule', set: `${set}`, rule: 'banned' });
  return auditor;
}

/** The worst cover there is. */
export const everySet = (rows: Rows) => [...new Set(rows.flat())];

export function randomRows(seed: string | number, elements: number, sets: number, f: number): Rows {
  const random = seeded(seed);
  return range(elements).map(() => [
    ...new Set(range(random.between(2, f)).map(() => random.below(sets))),
  ]);
}

/** Small enough for brute force, and from sparse to dense. */
export function smallRows(seed: number) {
  const random = seeded(`shape ${seed}`);
  return randomRows(seed, random.between(1, 40), random.between(2, 14), random.between(2, 5));
}

const COST_KINDS = {
  unit: () => 1,
  whole: (random) => random.between(1, 5),
  'often zero': (random) => random.below(4),
  decimal: (random) => random.between(1, 60) / 1000,
  endless: (random) => random.next(),
  spread: (random) => random.between(1, 9) * 10 ** random.between(-6, 14),
  tiny: (random) => random.between(1, 9) * 1e-40,
  huge: (random) => 1e15 - random.below(5),
};

/** A small instance with costs of each kind in turn, and often with pins and bans. */
export function smallCase(seed: number) {
  const random = seeded(`terms ${seed}`);
  const [kind, costOf] = Object.entries(COST_KINDS)[seed % Object.keys(COST_KINDS).length];
  // The last set is empty.
  const sets = range(random.between(3, 12));
  const rows = randomRows(seed, random.between(1, 30), sets.length - 1, random.between(2, 5));
  const costs = sets.map(() => costOf(random));
  const [pinned, banned] = [0, 1].map(() =>
    range(random.pick([0, 0, 1, 3])).flatMap(() => (sets.length > 0 ? random.take(sets) : [])),
  );
  const terms = { costs, pinned, banned };
  return { kind, rows, terms, named: namedOf(rows, terms), auditor: auditorOf(rows, terms) };
}

/** Every selection that keeps the rules, with its cost and the number of elements that it covers. */
export function everySelection(rows: Rows, { costs, pinned, banned }: Required<Terms>) {
  const maskOf = (sets: number[]) => sets.reduce((mask, set) => mask | (1 << set), 0);
  const [rowMasks, pins, bans] = [rows.map(maskOf), maskOf(pinned), maskOf(banned)];
  return range(1 << costs.length)
    .filter((mask) => (mask & pins) === pins && (mask & bans) === 0)
    .map((mask) => ({
      mask,
      cost: costs.reduce((sum, cost, set) => sum + ((mask >> set) & 1) * cost, 0),
      covered: rowMasks.reduce((count, row) => count + Math.sign(row & mask), 0),
    }));
}

/** Doubles are added up in another order here, and costs with endless digits are cut to about 13. */
export const isAtMost = (value: number, limit: number) => value <= limit * (1 + 1e-11);

/** No rule reduces it. For an odd length, every packing is smaller than the optimum. */
export const cycle = (length: number, first = 0): Rows =>
  range(length).map((index) => [first + index, first + ((index + 1) % length)]);

/** The lines of the affine space over three values: the Steiner triple covering problems. */
export function steinerTriples(dimension: number): Rows {
  const third = (a: number, b: number) =>
    range(dimension)
      .map((digit) => 3 ** digit)
      .reduce(
        (sum, unit) => sum + unit * ((2 * (Math.floor(a / unit) + Math.floor(b / unit))) % 3),
        0,
      );
  return range(3 ** dimension)
    .flatMap((b) => range(b).map((a) => [a, b, third(a, b)]))
    .filter(([, b, c]) => b < c);
}
