import { describe, expect, test } from 'vitest';
import { Engine, ENGINE_VERSION } from '../../src/engine/engine.js';
import { planOffline } from '../../src/index.js';
import { Timeline } from '../support/simulation/timeline.js';
import { randomHistory } from '../support/workloads.js';
import { answerOf, collect, newPath, open, snapshotBytes, sql, verifyFile } from './helpers.js';

/** A later release, whose engine has other random numbers and, every other time, algorithm. */
const release = (later: number) => ({
  engine: {
    version: ENGINE_VERSION + later,
    create: (settings, saved) =>
      new Engine(
        {
          ...settings,
          seed: settings.seed + '+'.repeat(later),
          algorithm: later % 2 ? 'cubic' : 'quadratic',
        },
        saved,
      ),
  },
});

const UPDATES = randomHistory('upgrade', { length: 600, live: 150, sets: 5, f: 2 });

describe.each([{}, { cover: 'matching' }, { offline: true }] as const)(
  'with %o',
  (options: any) => {
    const updates = options.offline ? planOffline(UPDATES) : UPDATES;

    test('two upgrades keep the cover and every past answer', async () => {
      const path = newPath();
      const timeline = new Timeline(options.cover === 'matching');
      for (const later of [0, 1, 2]) {
        const { store, warnings } = await open(
          path,
          { ...options, snapshotEvery: 70 },
          release(later),
        );
        const before = timeline.seq;
        await store.apply([]);
        await timeline.absorb(store);
        const rebuilds =
          later === 0
            ? []
            : [{ op: 'rebuild', added: [], removed: [], matched: [], unmatched: [] }];
        expect(timeline.events.slice(before)).toMatchObject(rebuilds);
        timeline.check(store);
        for (let at = later * 200; at < later * 200 + 200; at += 50)
          await store.apply(updates.slice(at, at + 50));
        await timeline.absorb(store);
        for (let seq = timeline.seq; seq >= 0; seq -= 13) timeline.check(await store.at(seq), seq);
        expect(await store.why('s0', 150)).toEqual(timeline.why('s0', 150));
        await store.snapshot();
        await store.verify();
        await store.close();
        expect(warnings).toEqual([]);
      }

      const bytes = snapshotBytes(path, timeline.seq);
      sql(path, 'delete from snapshots');
      const { store } = await open(path, {}, release(2));
      await store.snapshot();
      expect(snapshotBytes(path, 602)).toBe(bytes);
      expect(await verifyFile(path)).toMatchObject({ seq: 602 });
    });
  },
);

test('the second engine does choose differently', async () => {
  const matchedBy = async (later: number) => {
    const { store } = await open(':memory:', {}, release(later));
    await store.apply(UPDATES);
    return JSON.stringify((await collect(store.changes())).map(({ matched }) => matched));
  };
  expect(new Set([await matchedBy(0), await matchedBy(1), await matchedBy(2)]).size).toBe(3);
});

async function oldStore() {
  const opened = await open();
  await opened.store.apply(UPDATES.slice(0, 200));
  return { ...opened, before: answerOf(opened.store) };
}

test('a newer release that only reads changes nothing', async () => {
  const { path, before } = await oldStore();
  const { store } = await open(path, { readOnly: true }, release(1));
  expect([answerOf(store), store.inspect(), await store.seqAt()]).toEqual([before, undefined, 200]);
});

test('an older release reads an upgraded store, and refuses to write', async () => {
  const { store: older, path, faults } = await oldStore();
  const [{ store: newer }] = await Promise.all(
    [1, 1].map((later) => open(path, {}, release(later))),
  );
  expect(await newer.apply(UPDATES.slice(200))).toMatchObject({ seq: 601 });
  faults.rowsRead = 0;
  await expect(older.insert('a', ['x'])).rejects.toMatchObject({ code: 'NEWER_FORMAT' });
  expect(faults.rowsRead).toBeLessThan(3);
  await newer.insert('a', ['x']);
  await older.refresh();
  expect(answerOf(older)).toEqual(answerOf(newer));
});

test('an older release does not archive what a newer engine wrote', async () => {
  const { store: older, path } = await oldStore();
  const { store: newer } = await open(path, {}, release(1));
  await newer.insert('a', ['x']);
  await expect(older.archive(newPath(), { before: 202 })).rejects.toMatchObject({
    code: 'NEWER_FORMAT',
  });
  expect(answerOf(await newer.at(202))).toEqual(answerOf(newer));
});

test('an upgrade keeps costs, pins and bans, at the head and in the past', async () => {
  const { store: older, path } = await oldStore();
  await older.setCosts({ s0: 0.1, s1: 7, unused: 2 });
  await older.pin('empty');
  for (const set of ['s2', 's3']) await older.ban(set);
  const termsOf = (view) => [view.cover(), view.rules(), view.uncovered(), view.costOf('unused')];
  const views = await Promise.all([203, 205, 206].map((seq) => older.at(seq)));
  const { store: newer } = await open(path, {}, release(1));
  await newer.archive(newPath(), { before: 203 });
  await expect(older.at(205)).rejects.toMatchObject({ code: 'NEWER_FORMAT' });
  await newer.snapshot();
  expect(older.uncovered()).not.toEqual([]);
  expect(termsOf(newer)).toEqual(termsOf(older));
  for (const then of views) {
    const { seq } = then.stats();
    const now = await newer.at(seq);
    expect([termsOf(now), now.stats()]).toEqual([termsOf(then), then.stats()]);
    expect(await newer.summary(seq)).toMatchObject({ stats: then.stats(), rules: then.rules() });
  }
  expect(await newer.verify()).toMatchObject({ seq: 207 });
});

test('an interrupted rebuild leaves no trace', async () => {
  const { store: older, path, faults, before } = await oldStore();
  for (const operation of ['append', 'putSnapshot', 'commit']) {
    const { store } = await open(path, {}, { ...release(1), wrapLog: faults.wrapLog });
    faults.arm(operation);
    await expect(store.insert('a', ['x'])).rejects.toMatchObject({ code: 'STORAGE' });
    await older.refresh();
    expect(answerOf(older)).toEqual(before);
  }
  expect((await open(path, {}, release(1))).store.cover()).toEqual(before.cover);
});

test('a newer release’s snapshot of the empty store is no start for older events', async () => {
  const { store: early, path } = await open(undefined, {}, release(1));
  await early.snapshot();
  await (await open(path)).store.apply(UPDATES);
  await early.insert('a', ['x']);
  sql(path, 'delete from snapshots where seq > 0');
  expect(answerOf((await open(path, {}, release(1))).store)).toEqual(answerOf(early));
});
