import { seeded } from './random.js';
import { insert, padded, pinned, randomHistory, range, remove } from './workloads.js';

// Workloads on which a cover gets stuck far from the optimum, and ones with costs and rules.

export const cost = (set: string, value: number | null) => ({ op: 'cost', set, cost: value });
export const put = (element: string, sets: string[]) => ({ op: 'put', element, sets });
export const rule = (set: string, value: string | null) => ({ op: 'rule', set, rule: value });

/** Makes an update of any kind as one write of a `DynamicCover`, and gives the change. */
export function write(cover, update) {
  if (update.op === 'cost') return cover.setCosts([[update.set, update.cost]]);
  if (update.op !== 'rule') return cover[update.op](update.element, update.sets);
  if (update.rule === null) return cover.release(update.set);
  return update.rule === 'pinned' ? cover.pin(update.set) : cover.ban(update.set);
}

/**
 * Unrelated elements, which leave room under the matched sets so that the upper bound cannot do the
 * cover's work for it. The triangle keeps the cover above the lower bound. Their sets start with `~`.
 */
export const room = (elements = 200) => [
  ...range(elements).map((n) => padded(`~${n}`, [], 8)),
  ...['ab', 'bc', 'ca'].map((edge) => insert(`~${edge}`, [`~${edge[0]}`, `~${edge[1]}`])),
];

export const outsideRoom = (cover: string[]) => cover.filter((set) => !set.startsWith('~'));

/** Updates that have nothing to do with the rest. They only let time pass. */
export const idle = (updates: number) =>
  range(updates).map((n) => (n % 2 === 0 ? insert('~idle', ['~idle']) : remove('~idle')));

/** A square grid, row by row. Each point is in the sets of all points within `radius`. */
export function sensors(radius: number, side = 60) {
  const points = range(side * side).map((n) => [n % side, Math.floor(n / side)]);
  return points.map(([x, y]) =>
    insert(
      `${x},${y}`,
      points.filter(([u, v]) => (u - x) ** 2 + (v - y) ** 2 <= radius ** 2).map(String),
    ),
  );
}

/**
 * A window of elements, each in one of `small` sets. After `setup`, each arrival is also in one of
 * `large` sets. `turnover(n)` replaces the whole window, for the nth time from 1.
 */
export function cores({ window = 10_000, small = 500, large = 2 } = {}) {
  const random = seeded('cores');
  const arrival = (n: number) =>
    insert(`e${n}`, [
      `s${random.below(small)}`,
      ...(n < window ? [] : [`c${random.below(large)}`]),
    ]);
  return {
    setup: range(window).map(arrival),
    turnover: (count: number) =>
      range(window).flatMap((n) => [
        remove(`e${(count - 1) * window + n}`),
        arrival(count * window + n),
      ]),
  };
}

/** Two whole instances. In the second, each element is also in one of four large sets. */
export function shards(elements = 20_000, small = 500) {
  const random = seeded('shards');
  const before = range(elements).map((n) => insert(`e${n}`, [`s${n % small}`]));
  const after = before.map(({ element, sets }) =>
    insert(element, [...sets, `shard${random.below(4)}`]),
  );
  return { before, after };
}

/** Sets whose elements one more set holds too. Each has an element of its own, then loses it. */
export function unpinned(sets = 1000, size = 100) {
  return [
    ...range(sets).flatMap((set) => [
      insert(`own${set}`, [`s${set}`]),
      ...range(size).map((n) => insert(`e${set}.${n}`, [`s${set}`, 'all'])),
    ]),
    ...range(sets).map((set) => remove(`own${set}`)),
  ];
}

/** One set can stand in for d others, and its cost keeps passing theirs in both directions. */
export function repriced(d: number) {
  return {
    setup: pinned(d).setup.filter(({ element }) => !element.startsWith('own')),
    round: () => [cost('h', 2 * d), cost('h', 1)],
  };
}

/** A seeded cost from 1 to 100 for each set that the updates name. */
export function costsFor(updates, seed = 'costs') {
  const random = seeded(seed);
  const sets = new Set<string>(updates.flatMap((update) => update.sets ?? []));
  return [...sets].map((set) => cost(set, random.between(1, 100)));
}

/** A random history with costs, pins and bans among its updates. Now and then it drops them all. */
export function ruledHistory(seed, shape: Parameters<typeof randomHistory>[1] & { sets: number }) {
  const random = seeded(`rules ${seed}`);
  const sets = range(shape.sets + 1).map((n) => `s${n}`);
  const someCost = () => random.pick([null, 0, 1, 0.1, 0.2, 0.3, 2.5, random.between(1, 20)]);
  const terms = () => {
    if (random.chance(0.01)) return sets.flatMap((set) => [cost(set, null), rule(set, null)]);
    if (random.chance(0.3)) return [cost(random.pick(sets), someCost())];
    if (random.chance(0.8)) return [];
    return [rule(random.pick(sets), random.pick(['pinned', 'banned', 'banned', null, null]))];
  };
  return randomHistory(seed, shape).flatMap((update): any[] => [...terms(), update]);
}
