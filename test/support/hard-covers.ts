import { cost, costsFor, put, rule, write } from './cover-workloads.js';
import { slidingWindow } from './market.js';
import { insert, range, remove } from './workloads.js';

// Workloads that are hard for a served cover. Each takes a maker of empty `DynamicCover`s.

export const movedBy = ({ added, removed }) => added.length + removed.length;

function coverAfter(create, costs, updates) {
  const cover = create();
  cover.setCosts(costs.map((one) => [one.set, one.cost]));
  for (const update of updates) write(cover, update);
  return cover;
}

/**
 * In a busy store, a served set's cost rises to a million. Gives whether it was
 * still served after the rise, and the cover's cost then over its cost with the set banned.
 */
export function hike(create, elements: number) {
  const updates = slidingWindow(elements, elements / 100, 8).take(2 * elements);
  const [hiked, banned] = [0, 1].map(() => coverAfter(create, costsFor(updates), updates));
  const [set] = hiked.cover();
  write(hiked, cost(set, 1e6));
  write(banned, rule(set, 'banned'));
  return { isServed: hiked.inCover(set), overBan: hiked.stats().cost / banned.stats().cost };
}

/** In a busy store, a set that holds every element falls from a million to 1. Gives the cover then. */
export function discount(create, elements: number): string[] {
  const updates = slidingWindow(elements, elements / 100, 8).take(2 * elements);
  const costs = [...costsFor(updates), cost('all', 1e6)];
  for (const update of updates) if (update.op === 'insert') update.sets.push('all');
  const cover = coverAfter(create, costs, updates);
  write(cover, cost('all', 1));
  return cover.cover();
}

/**
 * The cover is as large as the matched sets, and has many parts that are each optimal. Deleting `e`
 * shrinks the matching, and only the part around it can give a set up.
 */
export function strays(create, parts: number) {
  const updates = [
    insert('e', ['S1']),
    ...[1, 2].flatMap((j) => [insert(`x${j}`, [`U${j}`, `T${j}`]), insert(`u${j}`, [`U${j}`])]),
    ...[2, 3].map((i) => insert(`a${i}`, [`S${i}`])),
    ...[1, 2, 3].flatMap((i) => [1, 2].map((j) => insert(`y${i}${j}`, [`S${i}`, `T${j}`]))),
    ...[2, 3].map((i) => remove(`a${i}`)),
    ...range(parts).flatMap((k) => [
      insert(`x.${k}`, [`U.${k}`, `T.${k}`]),
      insert(`u.${k}`, [`U.${k}`]),
      insert(`a.${k}`, [`S.${k}`]),
      insert(`y.${k}`, [`S.${k}`, `T.${k}`]),
      remove(`a.${k}`),
    ]),
  ];
  const cover = coverAfter(create, [], updates);
  const stepsBefore = cover.inspect().coverSteps;
  for (const n of range(10)) write(cover, put('e', n % 2 ? ['S1'] : ['S1', 'Z']));
  return {
    stepsPerPut: (cover.inspect().coverSteps - stepsBefore) / 10,
    movedByDelete: movedBy(coverAfter(create, [], updates).delete('e')),
  };
}

/**
 * After a cheap base, customers come who each need four things: from their own contract at 5, or from
 * their region's four services at 10. Gives the cost over the best, 2,000 updates later.
 */
export function contracts(create, { base, width = 4, customers, perRegion }): number {
  const window = slidingWindow(base, base / 10, width);
  const services = (4 * customers) / perRegion;
  const costs = [
    ...window.sets.map((set) => cost(set, 0.01)),
    ...range(customers).map((n) => cost(`own${n}`, 5)),
    ...range(services).map((n) => cost(`service${n}`, 10)),
  ];
  const cover = coverAfter(create, costs, window.take(base));
  const best = cover.stats().cost + 10 * services;
  for (const n of range(4 * customers)) {
    const region = Math.floor((n >> 2) / perRegion);
    cover.insert(`need${n}`, [`own${n >> 2}`, `service${4 * region + (n & 3)}`]);
  }
  for (const update of window.take(2000)) write(cover, update);
  return cover.stats().cost / best;
}

/**
 * Items have a set each, and one set of them all costs a half less. One item comes and goes, is put
 * again, and has its cost changed. Gives the most sets that one write moved.
 */
export function bundle(create, items: number): number {
  const inserts = range(items).map((n) => insert(`e${n}`, [`own${n}`, 'all']));
  const cover = coverAfter(create, [cost('all', items - 0.5)], inserts);
  const round = [
    remove('e0'),
    inserts[0],
    put('e1', ['own1', 'all', 'spare']),
    put('e1', ['own1', 'all']),
    cost('own2', 0.25),
    cost('own2', 1),
  ];
  const moves = range(items / 10).flatMap(() => round.map((one) => movedBy(write(cover, one))));
  return moves.reduce((most, moved) => Math.max(most, moved));
}
