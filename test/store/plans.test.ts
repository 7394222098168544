import { expect, test } from 'vitest';
import { insert } from '../support/workloads.js';
import { answerOf, collect, open } from './helpers.js';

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
