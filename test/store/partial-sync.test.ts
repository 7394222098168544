import { describe, expect, test } from 'vitest';
import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';
import { collect, open } from './helpers.js';

const contentsOf = (store) =>
  Object.fromEntries(store.elements().map((id) => [id, store.setsOf(id).toSorted()]));

describe('sync with only', () => {
  test('gives those sets exactly their elements, and deletes what is left in no set', async () => {
    const { store } = await open();
    await store.sync({ shared: ['A', 'B'], a: ['A'], b: ['B'], c: ['C'] });
    await store.sync({ b: ['A'], fresh: ['A', 'A'] }, { only: ['A', 'C'] });
    expect(contentsOf(store)).toEqual({ shared: ['B'], b: ['A', 'B'], fresh: ['A'] });
  });

  test('refuses another set, and what is not a list of sets', async () => {
    const { store } = await open();
    await expect(store.sync({ a: ['A', 'B'] }, { only: ['A'] })).rejects.toMatchObject({
      code: 'INVALID_UPDATE',
      message: expect.stringContaining('names set "B"'),
    });
    await expect(store.sync({}, { only: 'A' as never })).rejects.toThrow('Invalid only');
    expect(store.stats().seq).toBe(0);
  });

  test('is part of what an idempotency key stands for, in any order', async () => {
    const { store } = await open();
    const sync = (only) => store.sync({ a: ['A'] }, { only, idempotencyKey: 'k' });
    const first = await sync(['A', 'B']);
    expect(await sync(new Set(['B', 'A']))).toEqual(first);
    for (const only of [['A'], undefined])
      await expect(sync(only)).rejects.toMatchObject({ code: 'IDEMPOTENCY_CONFLICT' });
  });

  test('loses nothing to another process that syncs other sets', async () => {
    const { store, path } = await open();
    await store.sync({ line: ['A'] });
    const other = (await open(path)).store;
    await other.sync({ line: ['B'] }, { only: ['B'] });
    await store.sync({ line: ['C'] }, { only: ['A', 'C'] });
    expect(contentsOf(store)).toEqual({ line: ['B', 'C'] });
  });

  test('agrees with a model, logs only what changed, and searches the whole instance', async () => {
    const random = seeded('partial');
    const { store } = await open();
    const model = new Map<string, string[]>();
    for (const round of range(40)) {
      const only = range(8).flatMap((set) => (random.chance(0.3) ? [`s${set}`] : []));
      for (const set of only) {
        model.set(
          set,
          range(12).flatMap((n) => (random.chance(0.25) ? [`e${n}`] : [])),
        );
      }
      const byElement = (sets: string[]) =>
        Object.fromEntries(
          range(12)
            .map((n) => [`e${n}`, sets.filter((set) => model.get(set)!.includes(`e${n}`))])
            .filter(([, holders]) => holders.length > 0),
        );
      const [before, { seq }] = [contentsOf(store), store.stats()];
      const optimize = round % 2 === 0 && { steps: 300 };
      await store.sync(byElement(only), { only, optimize });

      const expected = byElement([...model.keys()].toSorted());
      expect(contentsOf(store)).toEqual(expected);
      for (const event of await collect(store.changes({ from: seq }))) {
        if ('element' in event) expect(expected[event.element]).not.toEqual(before[event.element]);
      }
      const auditor = new Auditor();
      for (const [element, sets] of Object.entries(expected)) auditor.apply(insert(element, sets));
      auditor.checkCover(store.cover());
      if (optimize) expect(store.stats().cost).toBe(auditor.optimum());
    }
    await store.verify();
  });
});
