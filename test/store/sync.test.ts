import { describe, expect, test } from 'vitest';
import { Auditor } from '../support/auditor.js';
import { outsideRoom, room, shards } from '../support/cover-workloads.js';
import { IS_LONG } from '../support/long.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';
import { answerOf, collect, open } from './helpers.js';

const STILL = { added: [], removed: [] };

/** Elements that are each in a few random sets. */
function tangle(seed: string, elements = 300, sets = 60) {
  const random = seeded(seed);
  return range(elements).map((n) =>
    insert(`e${n}`, [...new Set(range(4).map(() => `s${random.below(sets)}`))]),
  );
}

function auditorOf(updates, costs = {}) {
  const auditor = new Auditor();
  for (const update of updates) auditor.apply(update);
  for (const [set, cost] of Object.entries(costs)) auditor.apply({ op: 'cost', set, cost });
  return auditor;
}

describe('a cover that is still valid', () => {
  test.each([
    ['replace', (store) => store.replace('a', ['B', 'A'])],
    ['put', (store) => store.put('a', ['B', 'A'])],
    ['addToSet', (store) => store.addToSet('B', ['a'])],
    ['removeSet', (store) => store.removeSet('D')],
    ['sync', (store) => store.sync({ renamed: ['B', 'A'] })],
  ])('outlasts %s', async (_, write) => {
    const { store, path } = await open();
    await store.insert('a', ['A']);
    await store.replace('a', ['C', 'D', 'A']);
    expect(await write(store)).toMatchObject(STILL);
    expect([store.cover(), (await open(path)).store.cover()]).toEqual([['A'], ['A']]);
    const ops = (await collect(store.changes())).map(({ op }) => op);
    expect(new Set(ops)).toEqual(new Set(['insert', 'delete']));
    await store.verify();
  });

  test('outlasts a shift of every line number', async () => {
    const { store } = await open();
    const lines = (first: number) =>
      tangle('lines').map(({ sets }, n) => insert(`a.js:${first + n}`, sets));
    await store.sync(lines(1));
    for (const first of [2, 3, 1]) expect(await store.sync(lines(first))).toMatchObject(STILL);
  });

  test.each([
    [undefined, 99, 'A'],
    [undefined, 97, 'B'],
    [0, 99, 'B'],
    [0.1, 91, 'A'],
  ])('with a tolerance of %s and a rival at %s of 100 leaves %s', async (tolerance, B, kept) => {
    const { store } = await open();
    await store.sync({ a: ['A', 'B'] }, { costs: { A: 100, B: 200 } });
    await store.sync({ a: ['A', 'B'] }, { costs: { A: 100, B }, tolerance, optimize: true });
    expect(store.cover()).toEqual([kept]);
  });
});

test('sync leaves many small sets for a few large ones', async () => {
  const { store } = await open();
  const { before, after } = shards(1000, 50);
  await store.sync([...room(), ...before]);
  await store.sync([...room(), ...after]);
  expect(outsideRoom(store.cover())).toEqual(['shard0', 'shard1', 'shard2', 'shard3']);
});

test('sync ends no dearer than greedy, with or without costs, and then stays', async () => {
  for (const seed of range(IS_LONG ? 12 : 2)) {
    const { store } = await open(':memory:');
    const random = seeded(`costs ${seed}`);
    const costs = Object.fromEntries(
      range(seed % 2 === 0 ? 0 : 60).map((n) => [`s${n}`, random.between(1, 100)]),
    );
    for (const round of range(3)) {
      const elements = tangle(`${seed} ${round}`);
      const { seq } = await store.sync(elements, { costs, tolerance: 0 });
      const auditor = auditorOf(elements, costs);
      auditor.checkCover(store.cover());
      expect(store.stats().cost).toBeLessThanOrEqual(auditor.costOf(auditor.greedy()));
      expect(await store.sync(elements.toReversed(), { costs })).toEqual({ seq, ...STILL });
    }
  }
});

describe('sync with optimize', () => {
  const elements = tangle('hard', 1200, 200);
  const optimize = { steps: 8000 };

  test('ends its one commit on a cheaper cover, and gives the net change', async () => {
    const [plain, { store, faults }] = [await open(), await open()];
    await plain.store.sync(elements);
    const result = await store.sync(elements, { optimize });
    expect(store.stats().cost).toBeLessThan(plain.store.stats().cost);
    expect(result).toEqual({ seq: 1200, added: store.cover(), removed: [] });
    expect(faults.commits).toBe(1);
    await store.verify();
  });

  test('holds no lock while it searches, and allows for what others write meanwhile', async () => {
    const { store, path } = await open();
    const { store: other } = await open(path, { busyTimeoutMs: 0 });
    const stop = new AbortController();
    let ban: Promise<unknown> | undefined;
    const onProgress = () => {
      ban ??= Promise.all(range(20).map((n) => other.ban(`s${n}`))).finally(() => stop.abort());
    };
    const [, later] = await Promise.all([
      store.sync(elements, { optimize: { timeMs: Infinity, signal: stop.signal, onProgress } }),
      store.insert('later', ['s199']),
    ]);
    await ban;
    expect(later.seq).toBe(20 + 1200 + 1);
    const auditor = auditorOf([...elements, insert('later', ['s199'])]);
    for (const n of range(20)) auditor.apply({ op: 'rule', set: `s${n}`, rule: 'banned' });
    auditor.checkCover(store.cover());
  });

  test('is cut short by closing, and still commits', async () => {
    const { store } = await open();
    const sync = store.sync(elements, { optimize: { timeMs: Infinity } });
    await store.close();
    expect(await sync).toMatchObject({ seq: 1200 });
  });
});

test('a dry run gives what the sync would, writes nothing, and needs no right to write', async () => {
  const { store, path, faults } = await open();
  await store.sync(tangle('one'));
  const before = answerOf(store);
  const { store: reader } = await open(path, { readOnly: true });
  const options = { costs: { s1: 7 }, optimize: { steps: 500 } };
  const tried = await store.sync(tangle('two'), { ...options, dryRun: true });
  expect(await reader.sync(tangle('two'), { ...options, dryRun: true })).toEqual(tried);
  expect([answerOf(store), store.costOf('s1'), faults.commits]).toEqual([before, 1, 1]);
  expect(await store.sync(tangle('two'), options)).toEqual(tried);
});

test.each([{ tolerance: -1 }, { tolerance: 2 }, { optimize: 5 }, { dryrun: true }])(
  'sync refuses %o',
  async (options: any) => {
    const { store } = await open(':memory:');
    await expect(store.sync({}, options)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  },
);

test('a sync that bans a set of the cover covers its elements, though it inserts none of them', async () => {
  const { store } = await open();
  const elements = { a: ['A', 'B'], other: ['C'] };
  await store.sync(elements, { costs: { A: 1, B: 2 } });
  const { result } = await store.syncInDetail(
    elements,
    {},
    { rules: { pinned: [], banned: ['A'] } },
  );
  expect(result).toMatchObject({ added: ['B'], removed: ['A'] });
  expect(store.cover()).toEqual(['B', 'C']);
  await store.verify();
});
