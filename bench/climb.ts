// A seeded search through the shapes of test/support/lids.ts for the dearest workload.
import { elementCount, lidCount, type Shape, type Size } from '../test/support/lids.js';
import { type Random, seeded } from '../test/support/random.js';

const sizes = (times: number[], powers: number[]): Size[] =>
  powers.flatMap((power) => times.map((one): Size => [one, power]));

/** The values that each part of a shape may take. Neighbours in a list are alike. */
const CHOICES: { [Part in keyof Shape]: readonly Shape[Part][] } = {
  families: [...sizes([2, 3, 4, 8, 16], [0]), ...sizes([0.25, 0.5, 1], [1])],
  blocks: [...sizes([1, 2, 4, 8, 16], [0]), ...sizes([0.25, 0.5], [1])],
  setSize: [
    ...sizes([1, 2, 3, 4, 8, 15], [0]),
    ...sizes([1, 2, 4], [0.5]),
    ...sizes([0.25, 0.5, 1, 1.25, 1.5, 2, 3, 3.9, 4.5, 8, 15], [1]),
  ],
  heavier: [1, 2, 4, 16],
  cuts: [1, 2, 4, Infinity],
  padding: [...sizes([1, 4], [0]), ...sizes([1, 4], [1])],
  narrow: [0, 0.1, 0.5, 0.9, 1],
  lidWidth: [0.0625, 0.25, 0.5, 1],
  partial: [0.25, 0.5, 0.75, 1],
  copies: [...sizes([1, 2, 4], [0]), ...sizes([1, 4.5, 17], [1])],
  depth: [1, 2, 3],
  next: ['following', 'random', 'same'],
  order: ['insert first', 'in turn', 'delete first'],
  churn: [0, 0.1, 0.5, 1, 4],
};
const PARTS = Object.keys(CHOICES) as (keyof Shape)[];

/** A shape must be small enough to run at f = 64. */
const fits = (shape: Shape) => elementCount(64, shape) <= 90_000 && lidCount(64, shape) <= 2500;

/** Only the dearest shape of each kind is varied, so that one peak does not trap the search. */
const kindOf = ({ blocks, setSize, copies }: Shape) => `${blocks} ${setSize[1]} ${copies[1]}`;

export interface Found {
  shape: Shape;
  cost: number;
}

/** Tries random shapes, then changes to the dearest. Returns the dearest of each kind, in order. */
export function climb(seed: string, trials: number, costOf: (shape: Shape) => number): Found[] {
  const random = seeded(seed);
  const tried = new Set<string>();
  const dearest = new Map<string, Found>();
  const ranked = () => [...dearest.values()].toSorted((one, other) => other.cost - one.cost);
  while (tried.size < trials) {
    const rank = Math.floor(dearest.size * random.next() ** 3);
    const shape = tried.size < trials / 3 ? anyShape(random) : vary(ranked()[rank].shape, random);
    const key = JSON.stringify(shape);
    if (tried.has(key) || !fits(shape)) continue;
    tried.add(key);
    const cost = costOf(shape);
    if (cost >= (dearest.get(kindOf(shape))?.cost ?? 0))
      dearest.set(kindOf(shape), { shape, cost });
  }
  return ranked();
}

/** With these the lids always hold every element. A mixture of many other values is seldom dear. */
const PLAIN: Partial<Shape> = {
  heavier: 1,
  cuts: Infinity,
  narrow: 0,
  lidWidth: 1,
  partial: 1,
  copies: [1, 0],
  depth: 1,
  order: 'insert first',
  churn: 0,
};

function anyShape(random: Random): Shape {
  const entries = PARTS.map((part) => [
    part,
    part in PLAIN && random.chance(0.75) ? PLAIN[part] : random.pick<unknown>(CHOICES[part]),
  ]);
  return Object.fromEntries(entries);
}

function vary(shape: Shape, random: Random): Shape {
  const part = random.pick(PARTS);
  const values: readonly unknown[] = CHOICES[part];
  const at = values.findIndex((value) => String(value) === String(shape[part]));
  const neighbour = values[at + random.pick([-1, 1])];
  const value = neighbour !== undefined && random.chance(0.5) ? neighbour : random.pick(values);
  const varied = { ...shape, [part]: value };
  return random.chance(0.4) ? vary(varied, random) : varied;
}
