// A family of hard workloads, all fixed in advance. Several families of sets each cut the same
// elements into pieces. A lid is an element made of sets of one family: while it is matched it
// holds their elements, and when it goes each must find another owner.
import { seeded } from './random.js';
import { insert, range, remove, type TestUpdate, type Workload } from './workloads.js';

/** [c, p] stands for c·f^p, so that one shape gives a workload for every f. */
export type Size = readonly [times: number, power: number];

export interface Shape {
  /** How many families get lids. At most f. */
  families: Size;
  /** How many lids it takes to hold a whole family. */
  blocks: Size;
  /** The elements in each set. */
  setSize: Size;
  /** Every second family has sets this many times as large. */
  heavier: number;
  /** How many different cuts the families share. With few, elements meet in many sets at once. */
  cuts: number;
  /** The size of the sets that pad an element to its width. */
  padding: Size;
  /** The share of the elements that are not padded. */
  narrow: number;
  /** A lid's width, as a share of f. */
  lidWidth: number;
  /** The share of a family's lids that a round inserts. */
  partial: number;
  /** How many copies of each lid there are. Many lift its sets to a higher level. */
  copies: Size;
  /** How many families have lids between rounds. */
  depth: number;
  /** Which family is next: the following one, any, or the one that is leaving. */
  next: 'following' | 'random' | 'same';
  order: 'insert first' | 'delete first' | 'in turn';
  /** Elements deleted and put back in a round, for each lid. This ends the matches among them. */
  churn: number;
}

export const SHUFFLE: Shape = {
  families: [16, 0],
  blocks: [16, 0],
  setSize: [1.25, 1],
  heavier: 1,
  cuts: Infinity,
  padding: [4, 0],
  narrow: 0,
  lidWidth: 1,
  partial: 1,
  copies: [1, 0],
  depth: 1,
  next: 'following',
  order: 'insert first',
  churn: 0,
};

/** Costs f³ an update unless P(e) learns of the sets that come to e's level. */
export const shuffle = (f: number) => lids(f, SHUFFLE);

/** The dearest that bench/climb.ts has found for the engine. Each set is just too small to rise. */
export const dearest = (f: number) =>
  lids(f, {
    ...SHUFFLE,
    families: [0.25, 1],
    blocks: [2, 0],
    setSize: [3.9, 1],
    cuts: 1,
    padding: [4, 1],
    narrow: 0.9,
    partial: 0.75,
  });

/** The same for the network. */
export const dearestInNetwork = (f: number) =>
  lids(f, {
    ...SHUFFLE,
    families: [0.5, 1],
    blocks: [2, 0],
    setSize: [3, 1],
    padding: [4, 1],
    narrow: 0.1,
    partial: 0.75,
    next: 'random',
  });

export const sizeAt = (f: number, [times, power]: Size) =>
  Math.max(1, Math.round(times * f ** power));
const lidWidthAt = (f: number, shape: Shape) => Math.max(1, Math.round(shape.lidWidth * f));

/** How many elements lie under the lids. */
export const elementCount = (f: number, shape: Shape) =>
  sizeAt(f, shape.blocks) * lidWidthAt(f, shape) * sizeAt(f, shape.setSize);

/** How many lids a round inserts, at most. */
export const lidCount = (f: number, shape: Shape) =>
  sizeAt(f, shape.blocks) * sizeAt(f, shape.copies);

export function lids(f: number, shape: Shape): Workload {
  const random = seeded('lids');
  const families = Math.min(f, sizeAt(f, shape.families));
  const count = elementCount(f, shape);
  const sizeIn = (family: number) =>
    family >= families
      ? sizeAt(f, shape.padding)
      : sizeAt(f, shape.setSize) * (family % 2 ? shape.heavier : 1);

  const cuts = range(Math.min(f, shape.cuts)).map(() => {
    const places = range(count);
    return range(count).map(() => random.take(places));
  });
  const names = range(f).map((family) =>
    range(Math.ceil(count / sizeIn(family))).map((piece) => `f${family}.${piece}`),
  );
  const elements = range(count).map((n) =>
    insert(
      `e${n}`,
      range(random.chance(shape.narrow) ? families : f).map(
        (family) => names[family][Math.floor(cuts[family % cuts.length][n] / sizeIn(family))],
      ),
    ),
  );

  let serial = 0;
  const lidsOf = (family: number) => {
    const width = lidWidthAt(f, shape);
    const blocks = range(Math.ceil(names[family].length / width));
    return range(Math.ceil(blocks.length * shape.partial))
      .map(() => random.take(blocks))
      .toSorted((one, other) => one - other)
      .flatMap((block) =>
        range(sizeAt(f, shape.copies)).map(() =>
          insert(`lid${serial++}`, names[family].slice(block * width, (block + 1) * width)),
        ),
      );
  };

  const standing = range(shape.depth).map((n) => ({
    family: n % families,
    inserts: lidsOf(n % families),
  }));
  let churned = 0;
  return {
    setup: [...standing.flatMap(({ inserts }) => inserts), ...elements],
    round() {
      const step = shape.next === 'random' ? random.between(1, families - 1) : 1;
      const following = (standing.at(-1)!.family + step) % families;
      const leaving = standing.shift()!;
      const family = shape.next === 'same' ? leaving.family : following;
      const inserts = lidsOf(family);
      standing.push({ family, inserts });
      const deletes = leaving.inserts.map(({ element }) => remove(element));
      const churn = range(Math.ceil(shape.churn * inserts.length)).flatMap(() => {
        const again = elements[churned++ % count];
        return [remove(again.element), again];
      });
      return [...inOrder(shape.order, inserts, deletes), ...churn];
    },
  };
}

function inOrder(order: Shape['order'], inserts: TestUpdate[], deletes: TestUpdate[]) {
  if (order === 'insert first') return [...inserts, ...deletes];
  if (order === 'delete first') return [...deletes, ...inserts];
  return range(Math.max(inserts.length, deletes.length)).flatMap((at) => [
    ...deletes.slice(at, at + 1),
    ...inserts.slice(at, at + 1),
  ]);
}
