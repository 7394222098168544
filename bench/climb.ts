// A seeded search through the shapes of test/support/lids.ts for the dearest workload.
import { elementCount, lidCount, type Shape, type Size, sizeAt } from '../test/support/lids.js';
import { type Random, seeded } from '../test/support/random.js';

const sizes = (times: number[], powers: number[]): Size[] =>
  powers.flatMap((power) => times.map((one): Size => [one, power]));

/** The values that each setting of a shape may take. Neighbours in a list are alike. */
const CHOICES: { [Name in keyof Shape]: readonly Shape[Name][] } = {
  families: [...sizes([2, 3, 4, 8, 16], [0]), ...sizes([0.25, 0.5, 1], [1])],
  blocks: [...sizes([1, 2, 4, 8, 16], [0]), ...sizes([0.25, 0.5], [1])],
  setSize: [
    ...sizes([1, 2, 3, 4, 8, 15], [0]),
    ...sizes([1, 2, 4], [0.5]),
    ...sizes([0.25, 0.5, 1, 1.25, 1.5, 2, 3, 3.9, 4.5, 8, 15], [1]),
  ].toSorted((one, other) => sizeAt(16, one) - sizeAt(16, other)),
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
const SETTINGS = Object.keys(CHOICES) as (keyof Shape)[];

/** These decide which thresholds a group meets, so they are varied most. */
const MAIN_SETTINGS = ['families', 'blocks', 'setSize'] as const;

/** A shape must be small enough to run at f = 64. */
const fits = (shape: Shape) => elementCount(64, shape) <= 90_000 && lidCount(64, shape) <= 2500;

/** Only the dearest shape of each kind is varied, so that one peak does not trap the search. */
const kindOf = ({ blocks, setSize, copies }: Shape) => [...blocks, setSize[1], copies[1]].join();

export interface Found {
  shape: Shape;
  cost: number;
}

/**
 * Tries random shapes, then changes to the dearest. A dear shape may need several thresholds met at
 * once, so each new record also has every value of its main settings tried. Returns the dearest shape
 * of each kind, in order.
 */
export function climb(seed: string, trials: number, measure: (shape: Shape) => number): Found[] {
  const random = seeded(seed);
  const tried = new Set<string>();
  const dearest = new Map<string, Found>();
  const ranked = () => [...dearest.values()].toSorted((one, other) => other.cost - one.cost);
  let nearRecord: Shape[] = [];
  const nextShape = (): Shape => {
    if (tried.size < trials / 4) return anyShape(random);
    const rank = Math.floor(dearest.size * random.next() ** 3);
    return nearRecord.pop() ?? vary(ranked()[rank].shape, random);
  };
  while (tried.size < trials) {
    const shape = nextShape();
    const key = JSON.stringify(shape);
    if (tried.has(key) || !fits(shape)) continue;
    tried.add(key);
    const cost = measure(shape);
    if (cost > (ranked()[0]?.cost ?? 0)) nearRecord = neighboursOf(shape);
    if (cost >= (dearest.get(kindOf(shape))?.cost ?? 0))
      dearest.set(kindOf(shape), { shape, cost });
  }
  return ranked();
}

const neighboursOf = (shape: Shape): Shape[] => [
  ...MAIN_SETTINGS.flatMap((setting) =>
    CHOICES[setting].map((value) => ({ ...shape, [setting]: value })),
  ),
  ...CHOICES.next.map((next) => ({ ...shape, next })),
];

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
  const entries = SETTINGS.map((setting) => [
    setting,
    setting in PLAIN && random.chance(0.75)
      ? PLAIN[setting]
      : random.pick<unknown>(CHOICES[setting]),
  ]);
  return Object.fromEntries(entries);
}

function vary(shape: Shape, random: Random): Shape {
  const setting = random.pick(random.chance(0.6) ? MAIN_SETTINGS : SETTINGS);
  const values: readonly unknown[] = CHOICES[setting];
  const at = values.findIndex((value) => String(value) === String(shape[setting]));
  const neighbour = values[at + random.pick([-3, -2, -1, 1, 2, 3])];
  const value = neighbour !== undefined && random.chance(0.7) ? neighbour : random.pick(values);
  const varied = { ...shape, [setting]: value };
  return random.chance(0.4) ? vary(varied, random) : varied;
}
