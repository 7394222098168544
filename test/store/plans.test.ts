import { describe, expect, test } from 'vitest';
import { openHistory, openStore, planOffline } from '../../src/index.js';
import { resolvePoint } from '../../src/store/read/points.js';
import { insert } from '../support/workloads.js';
import { answerOf, collect, newPath, open, streamOf } from './helpers.js';

async function threeElements() {
  const opened = await open();
  await opened.store.apply([insert('a', ['x', 'y']), insert('b', ['y']), insert('c', ['x', 'z'])]);
  const since = async () =>
    (await collect(opened.store.changes({ from: 3 }))).map(
      (event: any) => `${event.op} ${event.element}`,
    );
  return { ...opened, since };
}

test('replace is a delete and an insert in one commit, or nothing for the same sets', async () => {
  const { store, faults, since } = await threeElements();
  expect(await store.replace('a', ['y', 'x', 'y'])).toEqual({ seq: 3, added: [], removed: [] });
  expect(await store.replace('a', ['w'])).toMatchObject({ seq: 5, added: ['w'] });
  expect([await since(), faults.commits]).toEqual([['delete a', 'insert a'], 2]);
  await expect(store.replace('nobody', ['x'])).rejects.toMatchObject({ code: 'UNKNOWN_ELEMENT' });
  await expect(store.replace('a', [])).rejects.toMatchObject({ code: 'INVALID_UPDATE' });
});

test('replace keeps a forecast', async () => {
  const { store } = await open(undefined, { offline: true });
  await store.insert('a', ['x'], { deleteAt: 9.5 });
  await store.replace('a', ['y']);
  expect((await collect(store.changes())).at(-1)).toMatchObject({ sets: ['y'], deleteAt: 9.5 });
});

test('removeSet takes a set from its elements, or names those that would have none', async () => {
  const { store, faults } = await threeElements();
  await expect(store.removeSet('y')).rejects.toMatchObject({
    code: 'UNCOVERABLE',
    message: expect.stringContaining('1 element in no set: "b"'),
  });
  await store.removeSet('x');
  expect(answerOf(store).elements).toEqual([
    ['a', ['y']],
    ['b', ['y']],
    ['c', ['z']],
  ]);
  expect(faults.commits).toBe(2);
  await expect(store.removeSet('x')).rejects.toMatchObject({ code: 'UNKNOWN_SET' });
});

test('sync makes the fewest updates in one commit, and none the second time', async () => {
  const { store, faults, since } = await threeElements();
  const wanted = { a: ['y', 'x'], c: ['z'], d: ['w'] };
  await store.sync(wanted);
  expect(await since()).toEqual(['delete c', 'insert c', 'insert d', 'delete b']);
  expect(await store.sync(Object.entries(wanted))).toEqual({ seq: 7, added: [], removed: [] });
  expect(faults.commits).toBe(2);
});

test('sync never takes bad input for an empty instance', async () => {
  const { store } = await threeElements();
  for (const bad of [undefined, '', Promise.resolve([]), { a: [] }] as any[]) {
    await expect(store.sync(bad)).rejects.toMatchObject({ code: 'INVALID_UPDATE' });
  }
  expect(store.stats().seq).toBe(3);
});

test('put inserts or replaces, and can be retried with its key', async () => {
  const { store, since } = await threeElements();
  const first = await store.put('d', ['w'], { idempotencyKey: 'k' });
  await store.put('d', ['v']);
  await store.put('d', ['v']);
  expect(await store.put('d', ['w'], { idempotencyKey: 'k' })).toEqual(first);
  expect(await since()).toEqual(['insert d', 'delete d', 'insert d']);
  expect(store.setsOf('d')).toEqual(['v']);
});

test('addToSet inserts, extends or passes over each element, all or nothing', async () => {
  const { store, since } = await threeElements();
  await store.addToSet('x', ['a', 'b', 7, '7']);
  expect(await since()).toEqual(['delete b', 'insert b', 'insert 7']);
  expect([store.setsOf('b'), store.setsOf(7)]).toEqual([['y', 'x'], ['x']]);
  for (const bad of ['abc', ['fine', ''], undefined] as any[]) {
    await expect(store.addToSet('x', bad)).rejects.toMatchObject({ code: 'INVALID_UPDATE' });
  }
  expect(await store.addToSet('x', [])).toEqual({ seq: 6, added: [], removed: [] });
});

test('addToSet loses nothing to calls made at once, through any store', async () => {
  const { store, path } = await threeElements();
  const stores = [store, (await open(path)).store];
  const mirrors = ['m0', 'm1', 'm2', 'm3', 'm4'];
  await Promise.all(mirrors.map((mirror, n) => stores[n % 2].addToSet(mirror, ['b', 'new'])));
  await store.refresh();
  expect(store.setsOf('b').toSorted()).toEqual([...mirrors, 'y']);
  expect(store.setsOf('new').toSorted()).toEqual(mirrors);
});

describe('sets', () => {
  const calls = {
    insert: (store, sets) => store.insert('n', sets),
    put: (store, sets) => store.put('n', sets),
    replace: (store, sets) => store.insert('n', ['old']).then(() => store.replace('n', sets)),
    apply: (store, sets) => store.apply([{ op: 'insert', element: 'n', sets }]),
    stream: (store, sets) => store.apply(streamOf([{ op: 'insert', element: 'n', sets }])),
    planOffline: async (store, sets) =>
      store.apply(planOffline([{ op: 'insert', element: 'n', sets }])),
    sync: (store, sets) => store.sync({ n: sets }),
  };

  test.each(Object.entries(calls))('of %s are any iterable but a string', async (_, call) => {
    for (const sets of [new Set(['1', 2]), ['1', '2'].values(), Int32Array.of(1, 2)]) {
      const { store } = await open(':memory:');
      await call(store, sets);
      expect(store.setsOf('n')).toEqual(['1', '2']);
    }
    for (const sets of ['12', Object('12'), new Set(), new Map([[1, 2]])]) {
      const { store } = await open(':memory:');
      await expect(call(store, sets)).rejects.toMatchObject({ code: 'INVALID_UPDATE' });
    }
  });

  test('that never end are refused', async () => {
    const { store } = await open(':memory:');
    const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: 's' }) }) };
    await expect(store.insert('n', endless)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});

test('await using closes a store, after its writes, and a history', async () => {
  const path = newPath();
  const opened: any[] = [];
  {
    await using store = await openStore(path);
    void store.insert('a', ['x']);
    opened.push(store);
  }
  {
    await using history = await openHistory(path);
    expect(await history.seqAt()).toBe(1);
    opened.push(history);
  }
  for (const each of opened) await expect(each.seqAt()).rejects.toMatchObject({ code: 'CLOSED' });
});

test('a git hash of digits can be a tag, and is never taken for a seq', async () => {
  const { store } = await threeElements();
  await store.tag('4815162', 1);
  await store.tag('0000003', 2);
  await store.tag('v1', 1);
  await store.tag('tag:v1', 2);
  const points = ['4815162', 'tag:4815162', '0000003', '3', 'tag:v1', 'tag:tag:v1'];
  expect(await Promise.all(points.map((point) => store.seqAt(point)))).toEqual([1, 1, 2, 3, 2, 2]);
  await expect(store.seqAt(4_815_162)).rejects.toMatchObject({ code: 'UNKNOWN_POINT' });

  const long: any = {
    head: async () => ({ seq: 5_000_000 }),
    log: { tag: async (name) => (name === '4815162' ? { name, seq: 1 } : undefined) },
  };
  await expect(resolvePoint(undefined, long, '4815162')).rejects.toThrow('both a tag and a seq');
  expect(await resolvePoint(undefined, long, 'tag:4815162')).toBe(1);
  expect(await resolvePoint(undefined, long, '+4815162')).toBe(4_815_162);
});
