import { execFileSync, spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hasReleases, importRelease } from '../support/releases.js';
import { fifo, insert, range, unroll } from '../support/workloads.js';
import { answerOf, collect, contentsOf, history, inserts, newPath, open, sql } from './helpers.js';
import { oldStoreTests, writeOldStore } from './old-stores.js';

const openOld = async (path: string, options = {}) =>
  (await importRelease('1.0')).openStore(path, { seed: 'test', durability: 'normal', ...options });

oldStoreTests(async () => {
  const location = newPath();
  return { location, fingerprint: () => contentsOf(dirname(location)) };
}, [{}, { algorithm: 'cubic', offline: true }, { cover: 'matching' }]);

describe.skipIf(!hasReleases())('a store of the first release', () => {
  test('has its past covers read from summaries once it is upgraded', async () => {
    const path = newPath();
    const old = await openOld(path);
    const updates = unroll(fifo(50), 11_000);
    for (let at = 0; at < updates.length; at += 1000) await old.apply(updates.slice(at, at + 1000));
    const { elements: _, ...expected } = answerOf(await old.at(20_499));
    await old.close();
    const { store, faults } = await open(path);
    await store.insert('new', ['x']);
    sql(path, `delete from snapshots where kind = 'state' and engine = 1`);
    faults.rowsRead = 0;
    expect(await store.summary(20_499)).toMatchObject(expected);
    expect(faults.rowsRead).toBe(1);
  });

  test('keeps its matching in the upgrade, though a set holds enough to rise', async () => {
    const path = newPath();
    const old = await openOld(path);
    await old.apply(range(1500).map((n) => insert(`e${n}`, ['hub', `s${n % 50}`])));
    const { cover, matching } = answerOf(old);
    await old.close();
    const { store } = await open(path);
    await store.insert('new', ['hub']);
    expect(answerOf(await store.at(1501))).toMatchObject({ cover, matching });
    const [last] = await collect(store.changes({ from: 1501 }));
    expect(last).toMatchObject({ op: 'insert', unmatched: matching });
    await store.verify();
  });

  test('has the point that it was closed at read from a summary too', async () => {
    const path = newPath();
    const old = await openOld(path);
    await old.apply(inserts(10_000));
    await old.close();
    const summaries = () => sql(path, `select seq from snapshots where kind = 'summary'`);
    expect(summaries()).toEqual([{ seq: 10_000 }]);
    const { store, warnings } = await open(path);
    await store.insert('new', ['x']);
    sql(path, `update snapshots set checksum = '' where kind = 'state' and engine = 1`);
    expect(await store.summary(10_000)).toMatchObject({ stats: { elements: 10_000 } });
    expect(warnings).toEqual([]);
  });

  test('has the events before its damage read', async () => {
    const path = newPath();
    const old = await openOld(path);
    await Promise.all(['a', 'b'].map((element) => old.insert(element, ['x'], { note: 'same' })));
    await old.close();
    sql(path, `update commits set events = '[oops' where seq = 2`);
    const events = await collect((await history(path)).changes({ to: 1 }));
    expect(events).toMatchObject([{ seq: 1, endsCommit: true }]);
  });

  test('has a point read from its own snapshots, and not from the start', async () => {
    const path = newPath();
    const old = await openOld(path, { snapshotEvery: 10 });
    for (const update of inserts(35)) await old.apply([update]);
    await old.close();
    const { store, faults } = await open(path);
    faults.rowsRead = 0;
    expect((await store.at(33)).elements()).toHaveLength(33);
    expect(faults.rowsRead).toBe(3);
  });

  test('has its long writes taken for one commit each', async () => {
    const path = newPath();
    const old = await openOld(path);
    await old.apply(inserts(4096));
    await new Promise((resolve) => setTimeout(resolve, 2));
    await old.apply(inserts(2049, 'more'), { idempotencyKey: 'k' });
    await old.close();
    const commits = await collect((await history(path)).commits());
    expect(commits.map(({ from, seq }) => [from, seq])).toEqual([
      [0, 4096],
      [4096, 6145],
    ]);
  });

  test('keeps its forecasts through the upgrade', async () => {
    const path = newPath();
    const old = await openOld(path, { offline: true });
    await old.insert('in a snapshot', ['x'], { deleteAt: 7.5 });
    await old.snapshot();
    await old.insert('after it', ['x'], { deleteAt: 9 });
    await old.close();
    const { store } = await open(path);
    for (const element of ['in a snapshot', 'after it']) await store.replace(element, ['y']);
    const events = await collect<any>(store.changes({ from: 3 }));
    expect(events.map(({ deleteAt }) => deleteAt)).toEqual([undefined, 7.5, undefined, 9]);
  });

  test('is archived with its head hash, and upgraded later', async () => {
    const [path, archive] = [newPath(), newPath()];
    const old = await writeOldStore(path);
    const { store, warnings } = await open(path, { seed: undefined });
    expect(await store.archive(archive, { before: 70 })).toMatchObject({ from: 0, to: 62 });
    expect((await store.summary()).headHash).toBe(old.headHash);
    expect(await store.apply(old.firstBatch, { idempotencyKey: 'key 0' })).toEqual(old.results[1]);
    for (const seq of [62, 63, 100]) {
      const { elements: _, ...expected } = old.answers[seq];
      expect(answerOf(await store.at(seq))).toMatchObject(old.answers[seq]);
      expect(await store.summary(seq)).toMatchObject(expected);
    }
    expect(answerOf(await (await history(archive)).at(61))).toMatchObject(old.answers[61]);
    expect(await store.verify()).toMatchObject({ archives: [{ checked: true }] });
    expect(warnings).toEqual([]);
  });

  test.skipIf(spawnSync('sqlite3', ['-version']).error)(
    'has the same events view before and after, in the sqlite3 shell',
    async () => {
      const path = newPath();
      const sets = ['\0', 'a\\u0000"', ...range(9).map((n) => `test/😀 ${n}.test.js`)];
      const updates = (prefix) => [insert(`${prefix}1`, sets), insert(`${prefix}2`, sets.slice(1))];
      const shell = () =>
        JSON.parse(execFileSync('sqlite3', ['-json', path, 'select * from events']).toString());
      const old = await openOld(path);
      await old.apply(updates('old'));
      await old.close();
      const before = shell();
      const { store } = await open(path);
      await store.apply(updates('new'));
      await store.close();
      const after = shell();
      expect(after.slice(0, 2)).toEqual(before);
      expect(Object.keys(after[4])).toEqual(Object.keys(before[1]));
      expect(after.slice(3).map((row) => row.sets)).toEqual(before.map((row) => row.sets));
      expect(sql(path, 'select events from commits where seq = 4')[0].events).toContain('"lists"');
    },
  );
});
