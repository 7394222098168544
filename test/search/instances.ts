import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';

/** Each row lists the sets of one element. */
export type Rows = number[][];

export function instanceOf(rows: Rows) {
  const members = Int32Array.from(rows.flat());
  const offsets = new Int32Array(rows.length + 1);
  rows.forEach((row, element) => (offsets[element + 1] = offsets[element] + row.length));
  return {
    setCount: members.reduce((count, set) => Math.max(count, set + 1), 0),
    offsets,
    members,
  };
}

export function auditorOf(rows: Rows) {
  const auditor = new Auditor();
  rows.forEach((row, element) => auditor.apply(insert(`${element}`, row.map(String))));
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

export function complete<Result>(task: Generator<void, Result, void>) {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}
