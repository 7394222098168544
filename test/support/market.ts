import { cost, put, rule } from './cover-workloads.js';
import { seeded } from './random.js';
import { insert, range, remove } from './workloads.js';

// A family of workloads for the served cover, whose optimum is known. Customers live in regions. A
// customer's needs are met by their own contract, or by all the services of their region together.
// A lure makes the dearer of the two look right, and is then taken away.

export const LURES = ['none', 'anchor', 'put', 'pin', 'ban', 'hike', 'creep', 'discount'] as const;

export interface Market {
  /** A region's customers and a customer's needs. Both shrink to fit the workload's size. */
  customers: number;
  needs: number;
  /** A region's services, which share its needs evenly. */
  services: number;
  /** What they cost over its contracts. With null, no set has a cost. */
  ratio: number | null;
  lure: (typeof LURES)[number];
  order: 'by region' | 'shuffled';
  /** The elements of an unrelated sliding window, for each need, and the sets that each is in. */
  background: number;
  width: number;
}

/** Elements in `width` of `sets` sets. Each call of `next` makes one update, first filling it. */
export function slidingWindow(size: number, sets: number, width: number) {
  const random = seeded('window');
  let [head, tail] = [0, 0];
  const next = () =>
    head - tail < size
      ? insert(
          `~e${head++}`,
          range(width).map(() => `~s${random.below(sets)}`),
        )
      : remove(`~e${tail++}`);
  return {
    sets: range(sets).map((n) => `~s${n}`),
    take: (updates: number) => range(updates).map(next),
  };
}

/** A market of about `size` needs. The sets of its background start with `~`. */
export function market(size: number, shape: Market) {
  const needs = Math.min(shape.needs, size / 2);
  const customers = Math.min(shape.customers, Math.floor(size / needs));
  const services = Math.min(shape.services, needs);
  const serviceCost = shape.ratio === null ? 1 : (shape.ratio * customers) / services;
  const areServicesBest = serviceCost * services < customers;
  const regions = range(Math.floor(size / needs / customers)).map((region) => {
    const own = range(customers).map((n) => `contract${region}.${n}`);
    const shared = range(services).map((n) => `service${region}.${n}`);
    const inserts = own.flatMap((contract) =>
      range(needs).map((n) => insert(`${contract}/${n}`, [contract, shared[n % services]])),
    );
    const [dear, cheap] = areServicesBest ? [own, shared] : [shared, own];
    return { shared, inserts, ...lureOf(shape.lure, { dear, cheap, inserts, priceOf }) };
  });
  function priceOf(set: string): number {
    return set.startsWith('service') ? serviceCost : 1;
  }

  const elements = Math.max(100, size * shape.background);
  const background = slidingWindow(elements, Math.ceil(elements / 20), shape.width);
  const costs = [
    ...background.sets.map((set) => cost(set, 0.001)),
    ...regions.flatMap(({ shared }) => shared.map((set) => cost(set, serviceCost))),
  ];
  const random = seeded('market');
  const arrivals = regions.flatMap(({ inserts }) => inserts);
  return {
    setup: [
      ...(shape.ratio === null ? [] : costs),
      ...background.take(elements),
      ...regions.flatMap(({ set }) => set),
      ...(shape.lure === 'put'
        ? []
        : shape.order === 'shuffled'
          ? range(arrivals.length).map(() => random.take(arrivals))
          : arrivals),
      ...regions.flatMap(({ lift }) => lift),
    ],
    /** What a cover pays for the regions, over the least that it could once no lure is left. */
    overOptimum(cover): number {
      const sets: string[] = cover.cover().filter((set) => !set.startsWith('~'));
      const optimum = regions.length * Math.min(customers, serviceCost * services);
      return sets.reduce((sum, set) => sum + cover.costOf(set), 0) / optimum;
    },
    background,
    /** Sets the first region's lure and lifts it again. */
    round: [...regions[0].set, ...regions[0].lift],
  };
}

function lureOf(lure: Market['lure'], { dear, cheap, inserts, priceOf }) {
  const scaled = (sets: string[], factor: number) =>
    sets.map((set) => cost(set, priceOf(set) * factor));
  switch (lure) {
    case 'none':
      return { set: [], lift: [] };
    case 'anchor':
      return {
        set: dear.map((set) => insert(`${set}!`, [set])),
        lift: dear.map((set) => remove(`${set}!`)),
      };
    case 'put': {
      const isDear = new Set(dear);
      return {
        set: inserts.map(({ element, sets }) =>
          put(
            element,
            sets.filter((set) => isDear.has(set)),
          ),
        ),
        lift: inserts.map(({ element, sets }) => put(element, sets)),
      };
    }
    case 'pin':
      return {
        set: dear.map((set) => rule(set, 'pinned')),
        lift: dear.map((set) => rule(set, null)),
      };
    case 'ban':
      return {
        set: cheap.map((set) => rule(set, 'banned')),
        lift: cheap.map((set) => rule(set, null)),
      };
    case 'hike':
      return { set: scaled(dear, 1e-6), lift: scaled(dear, 1) };
    case 'creep':
      return {
        set: scaled(dear, 1.9 ** -12),
        lift: range(12).flatMap((n) => scaled(dear, 1.9 ** (n - 11))),
      };
    case 'discount':
      return { set: scaled(cheap, 1e6), lift: scaled(cheap, 1) };
  }
}
