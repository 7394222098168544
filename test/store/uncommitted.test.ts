import { expect, test } from 'vitest';
import { IS_LONG } from '../support/long.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import { open } from './helpers.js';

const ELEMENTS = range(6).map((n) => `e${n}`);
const SETS = range(7).map((n) => `s${n}`);

const everyRead = (view) => ({
  ...Object.fromEntries(
    [
      'cover',
      'matching',
      'elements',
      'sets',
      'costs',
      'rules',
      'uncovered',
      'stats',
      'inspect',
    ].map((read) => [read, view[read]()]),
  ),
  ofElements: ELEMENTS.map((id) => [view.has(id), view.setsOf(id), view.coveredBy(id)]),
  ofSets: SETS.map((id) => [view.inCover(id), view.elementsOf(id), view.costOf(id)]),
});

test('no read shows a write before its commit, or after its commit has failed', async () => {
  const { store, faults } = await open(':memory:');
  const random = seeded('uncommitted');
  const pick = (items) => items[random.below(items.length)];
  const some = (items) => items.filter(() => random.below(2) === 0);
  const sets = () => [pick(SETS), pick(SETS)];
  // A cost of 1 that was given differs from none only in `costs()`.
  const costs = () => some(SETS).map((set) => [set, pick([null, 1, 1, 2.5])] as const);
  const writes = [
    () =>
      store.sync(
        some(ELEMENTS).map((id) => [id, sets()]),
        { costs: costs() },
      ),
    () => store.setCosts(costs()),
    () => store.put(pick(ELEMENTS), sets()),
    () => store[pick(['pin', 'ban', 'release'])](pick(SETS)),
  ];
  for (const round of range(IS_LONG ? 1000 : 80)) {
    const before = everyRead(store);
    const seen: unknown[] = [];
    faults.onOperation = (operation) => operation === 'commit' && seen.push(everyRead(store));
    const fails = round % 5 === 0;
    if (fails) faults.arm('commit');
    await Promise.allSettled(range(1 + (round % 3)).map(() => pick(writes)()));
    if (fails) seen.push(everyRead(store));
    expect(seen, `round ${round}`).toEqual(fails ? [before, before] : [before]);
  }
});
