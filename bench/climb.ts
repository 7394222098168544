// A seeded search through the shapes of a family of workloads, for the dearest.
import { type Random, seeded } from '../test/support/random.js';

export interface Space<Shape> {
  /** The values that each setting may take. Neighbours in a list are alike. */
  choices: { [Name in keyof Shape]: readonly Shape[Name][] };
  /** The values that most random shapes get. */
  plain: Partial<Shape>;
  /** The settings that are varied most. */
  main: (keyof Shape)[];
  fits(shape: Shape): boolean;
  /** Only the dearest shape of each kind is varied, so that one peak does not trap the search. */
  kindOf(shape: Shape): string;
}

/**
 * Tries random shapes, then changes to the dearest. A dear shape may need several thresholds met at
 * once, so each new record also has every value of its main settings tried. Returns the dearest shape
 * of each kind, in order.
 */
export function climb<Shape>(
  space: Space<Shape>,
  trials: number,
  measure: (shape: Shape) => number,
) {
  const random = seeded('climb');
  const tried = new Set<string>();
  const dearest = new Map<string, { shape: Shape; cost: number }>();
  const ranked = () => [...dearest.values()].toSorted((one, other) => other.cost - one.cost);
  let nearRecord: Shape[] = [];
  const nextShape = (): Shape => {
    if (tried.size < trials / 4) return anyShape(space, random);
    const rank = Math.floor(dearest.size * random.next() ** 3);
    return nearRecord.pop() ?? vary(space, ranked()[rank].shape, random);
  };
  while (tried.size < trials) {
    const shape = nextShape();
    const key = JSON.stringify(shape);
    if (tried.has(key) || !space.fits(shape)) continue;
    tried.add(key);
    const [cost, kind] = [measure(shape), space.kindOf(shape)];
    if (cost > (ranked()[0]?.cost ?? 0)) nearRecord = neighboursOf(space, shape);
    if (cost >= (dearest.get(kind)?.cost ?? 0)) dearest.set(kind, { shape, cost });
  }
  return ranked();
}

function neighboursOf<Shape>({ choices, main }: Space<Shape>, shape: Shape): Shape[] {
  return main.flatMap((name) => choices[name].map((value) => ({ ...shape, [name]: value })));
}

function anyShape<Shape>({ choices, plain }: Space<Shape>, random: Random): Shape {
  const entries = Object.keys(choices).map((name) => [
    name,
    name in plain && random.chance(0.75) ? plain[name] : random.pick<unknown>(choices[name]),
  ]);
  return Object.fromEntries(entries);
}

function vary<Shape>(space: Space<Shape>, shape: Shape, random: Random): Shape {
  const name = random.pick(
    random.chance(0.6) ? space.main : Object.keys(space.choices),
  ) as keyof Shape;
  const values: readonly unknown[] = space.choices[name];
  const at = values.findIndex((value) => String(value) === String(shape[name]));
  const neighbour = values[at + random.pick([-3, -2, -1, 1, 2, 3])];
  const value = neighbour !== undefined && random.chance(0.7) ? neighbour : random.pick(values);
  const varied = { ...shape, [name]: value };
  return random.chance(0.4) ? vary(space, varied, random) : varied;
}
