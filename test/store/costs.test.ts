import { expect, test } from 'vitest';
import { insert } from '../support/workloads.js';
import { answerOf, collect, open } from './helpers.js';

/** `all` can stand in for `left` and `right`. */
async function mirrors() {
  const opened = await open();
  await opened.store.apply([insert('a', ['all', 'left']), insert('b', ['all', 'right'])]);
  const since = async () =>
    (await collect(opened.store.changes({ from: 2 }))).map(({ op, set }: any) => `${op} ${set}`);
  return { ...opened, since };
}

test('setCosts logs only what changed, in one commit, and the cover follows', async () => {
  const { store, faults, since } = await mirrors();
  expect(await store.setCosts({ all: 9, left: 0.1, right: 0.2 })).toEqual({
    seq: 5,
    added: ['left', 'right'],
    removed: ['all'],
  });
  expect(store.stats().cost).toBe(0.3);
  await store.setCosts(new Map(Object.entries({ left: 0.1, never: null })));
  expect(await store.setCosts([['all', 9]])).toEqual({ seq: 5, added: [], removed: [] });
  await store.setCosts({ left: 0.1, all: null });
  expect(await since()).toEqual(['cost all', 'cost left', 'cost right', 'cost all']);
  expect([store.costOf('all'), faults.commits]).toEqual([1, 3]);
});

test('costs that all rise alike move no set', async () => {
  const { store } = await mirrors();
  await store.setCosts({ all: 2, left: 1, right: 1 });
  const result = await store.setCosts({ all: 20, left: 10, right: 10 });
  expect(result).toMatchObject({ added: [], removed: [] });
});

test.each([-1, NaN, Infinity, '3', undefined])('a cost of %s sets none', async (bad: any) => {
  const { store } = await mirrors();
  await expect(store.setCosts({ left: 2, right: bad })).rejects.toMatchObject({
    code: 'INVALID_UPDATE',
    message: expect.stringContaining('"right"'),
  });
  expect(store.stats().seq).toBe(2);
});

test('a ban always succeeds, and what it leaves uncovered is reported until a set comes', async () => {
  const { store, since } = await mirrors();
  await store.ban('all');
  await store.ban('all');
  await store.ban('left');
  expect([store.cover(), store.uncovered()]).toEqual([['right'], ['a']]);
  expect(await store.addToSet('spare', ['a'])).toMatchObject({ added: ['spare'], removed: [] });
  expect(store.stats().uncovered).toBe(0);
  expect((await since()).slice(0, 2)).toEqual(['ban all', 'ban left']);
});

test('costs and rules come before a set, and outlive it, a sync and a restart', async () => {
  const { store, path } = await open();
  await store.setCosts({ dear: 50 });
  expect(await store.pin('smoke')).toEqual({ seq: 2, added: ['smoke'], removed: [] });
  await store.ban('flaky');
  await store.sync({ a: ['flaky', 'dear', 'plain'], b: ['smoke'] });
  expect(store.cover()).toEqual(['plain', 'smoke']);
  await store.sync({});
  const { store: again } = await open(path);
  expect(answerOf(again)).toEqual(answerOf(store));
  expect([again.cover(), again.costOf('dear')]).toEqual([['smoke'], 50]);
  expect(again.rules()).toEqual({ pinned: ['smoke'], banned: ['flaky'] });
  expect(await again.release('smoke')).toMatchObject({ removed: ['smoke'] });
  await again.verify();
});

test('a key covers the costs and the rule, whatever their order', async () => {
  const { store } = await mirrors();
  const conflict = { code: 'IDEMPOTENCY_CONFLICT' };
  const [costs, rule, sync] = ['c', 'r', 's'].map((idempotencyKey) => ({ idempotencyKey }));
  const first = await store.setCosts({ all: 9, left: 2 }, costs);
  await store.pin('all', rule);
  await store.sync({ a: ['all'] }, { ...sync, costs: { all: 3 } });
  expect(await store.setCosts({ left: 2, all: 9 }, costs)).toEqual(first);
  await expect(store.setCosts({ all: 8, left: 2 }, costs)).rejects.toMatchObject(conflict);
  await expect(store.ban('all', rule)).rejects.toMatchObject(conflict);
  await expect(store.sync({ a: ['all'] }, sync)).rejects.toMatchObject(conflict);
  await expect(store.sync({ a: ['all'] }, { ...sync, costs: { all: 4 } })).rejects.toMatchObject(
    conflict,
  );
});

test('a store that serves its matching refuses them, and its other writes go on', async () => {
  const { store } = await open(undefined, { cover: 'matching' });
  const outcomes = await Promise.allSettled([
    store.setCosts({ x: 2 }),
    store.pin('x'),
    store.ban('x'),
    store.release('x'),
    store.sync({ b: ['x'] }, { costs: { x: 2 } }),
    store.sync({ b: ['x'] }, { optimize: true }),
    store.sync({ a: ['x', 'y'] }),
  ]);
  expect(outcomes.map((outcome: any) => outcome.reason?.code)).toEqual([
    ...Array(6).fill('INVALID_OPTION'),
    undefined,
  ]);
  expect(store.cover()).toEqual(['x', 'y']);
});
