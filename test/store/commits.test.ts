import { copyFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RowEncoder } from '../../src/store/record/row-encoder.js';
import { NO_EFFECTS } from '../../src/store/record/events.js';
import { insert, range, remove } from '../support/workloads.js';
import { collect, history, inserts, newPath, open, rehash, sql, verifyFile } from './helpers.js';

const spans = async (commits) => (await collect<any>(commits)).map(({ from, seq }) => [from, seq]);

describe('commits', () => {
  test('give the net effect of each write, also of those that shared a transaction', async () => {
    const { store, faults } = await open();
    await Promise.all([
      store.apply([insert('a', ['only']), insert('b', ['x']), insert('c', ['x']), remove('c')]),
      store.replace('a', ['only', 'other']),
      store.delete('b', { note: 'gone' }),
    ]);
    expect(faults.commits).toBe(1);
    const [time, none] = [expect.any(Date), { inserted: 0, deleted: 0, changed: 0 }];
    expect(await collect(store.commits())).toEqual([
      { from: 0, seq: 4, time, added: ['only', 'x'], removed: [], ...none, inserted: 2 },
      { from: 4, seq: 6, time, added: [], removed: [], ...none, changed: 1 },
      { from: 6, seq: 7, time, added: [], removed: ['x'], ...none, deleted: 1, note: 'gone' },
    ]);
    const ends = (await collect(store.changes())).filter(({ endsCommit }) => endsCommit);
    expect(ends.map(({ seq }) => seq)).toEqual([4, 6, 7]);
  });

  test('are whole, wherever the range starts and ends', async () => {
    const { store } = await open();
    for (const [at, count] of [3, 5000, 2, 1].entries())
      await store.apply(inserts(count, `${at}.`));
    const all = [
      [0, 3],
      [3, 5003],
      [5003, 5005],
      [5005, 5006],
    ];
    expect(await spans(store.commits({ from: 4500, to: 5004 }))).toEqual([all[1]]);
    expect(await spans(store.commits({ from: 5003 }))).toEqual(all.slice(2));
    expect(await spans(store.commits({ last: 3 }))).toEqual(all.slice(1));
    expect(await spans(store.commits({ last: 9 }))).toEqual(all);
    expect(await spans(store.commits({ last: 0 }))).toEqual([]);
    expect(await spans(store.commits({ last: 1, to: 5004 }))).toEqual([all[1]]);
    expect(await spans(store.commits({ last: 3, from: 5004 }))).toEqual(all.slice(2));
  });

  test('can be followed', async () => {
    const { store, path } = await open();
    await store.insert('a', ['x']);
    const commits = (await history(path)).commits({ follow: true })[Symbol.asyncIterator]();
    expect((await commits.next()).value).toMatchObject({ seq: 1 });
    const next = commits.next();
    await store.apply(inserts(3000));
    expect((await next).value).toMatchObject({ from: 1, seq: 3001, inserted: 3000 });
  });
});

describe('a log that was restored and has forked', () => {
  /** Puts the rows of `other` in the place of those at `path`, as restoring a database does. */
  function restore(path: string, other: string) {
    const [{ head_seq, head_hash, head_status }] = sql(other, 'select * from stores');
    sql(path, 'delete from commits');
    for (const row of sql(other, 'select * from commits'))
      sql(
        path,
        `insert into commits values (${Object.keys(row).fill('?').join()})`,
        ...Object.values(row),
      );
    const setHead = 'update stores set head_seq = ?, head_hash = ?, head_status = ?';
    sql(path, setHead, head_seq, head_hash, head_status);
  }

  async function forks(length: number) {
    const [{ store, path }, other] = [await open(), await open()];
    await store.insert('a', ['x']);
    await store.insert('served', ['x']);
    for (const update of inserts(length)) await other.store.apply([update]);
    return { store, path, otherPath: other.path };
  }

  test.each([1, 2, 3])('stops a follower, with %i events on the other side', async (length) => {
    const { store, path, otherPath } = await forks(length);
    const followers = [store.changes({ follow: true }), store.commits({ follow: true })];
    const readers = followers.map((follower) => follower[Symbol.asyncIterator]());
    for (const reader of [...readers, ...readers]) await reader.next();
    restore(path, otherPath);
    for (const reader of readers)
      await expect(reader.next()).rejects.toThrow('events that this store has served are gone');
  });

  test('stops a writer whose seq is the same on both sides', async () => {
    const { store, path, otherPath } = await forks(2);
    restore(path, otherPath);
    await expect(store.insert('b', ['x'])).rejects.toThrow(
      'events that this store has served are gone',
    );
  });

  test('stops a writer that is so far behind that it would load afresh', async () => {
    const { store, path, otherPath } = await forks(3);
    sql(otherPath, 'update commits set engine = 0');
    rehash(otherPath);
    restore(path, otherPath);
    await expect(store.refresh()).rejects.toThrow('events that this store has served are gone');
  });
});

describe('times', () => {
  function setClock(time: string) {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });
    onTestFinished(() => void vi.useRealTimers());
  }

  test.each([10, 40_000])('during a write of %i events give the state before it', async (count) => {
    const { store, path } = await open();
    await store.insert('a', ['x']);
    let during = new Date();
    async function* slowly() {
      yield inserts(count);
      await sleep(2);
      during = new Date();
      await sleep(2);
      yield insert('last', ['x']);
    }
    const { seq } = await store.apply(slowly());
    expect(await store.seqAt(during)).toBe(1);
    const [{ time }] = await collect(store.commits({ last: 1 }));
    expect([await store.seqAt(time), await store.seqAt(new Date(+time - 1))]).toEqual([seq, 1]);
    expect(await collect(store.changes({ from: 1, to: 2 }))).toMatchObject([{ time }]);
    await store.close();
    sql(path, 'update commits set time = time - 1 where seq = 2');
    await expect(verifyFile(path)).rejects.toMatchObject({ code: 'LOG_DAMAGED', seq: 2 });
  });

  test('spoiled by a clock that was ahead are warned of, then and for ever', async () => {
    const { store, warnings } = await open();
    for (const [element, day] of Object.entries({ a: '2030-01-01', b: '2031-01-01' })) {
      setClock(day);
      await store.insert(element, ['x']);
    }
    expect(warnings).toEqual([]);
    setClock('2030-01-03');
    await store.insert('c', ['x']);
    expect(warnings.splice(0)).toEqual([expect.stringMatching(/2031-01-01.*ahead of this clock/)]);

    setClock('2032-01-01');
    await store.insert('d', ['x']);
    expect(await store.seqAt('2030-06-01')).toBe(1);
    expect(warnings.splice(0)).toEqual([expect.stringContaining('may be as late as seq 3')]);
    await store.verify();
    expect(warnings.splice(0)).toEqual([expect.stringContaining('Events 2 to 3 are stamped')]);
    expect([await store.seqAt('2029-01-01'), await store.seqAt('2031-06-01')]).toEqual([0, 3]);
    expect(warnings).toEqual([]);
  });
});

describe('a row', () => {
  test('names each long id once, and lists each list once', async () => {
    const { store, path } = await open();
    const tests = range(20).map((n) => `test/a long name ${n}.test.js`);
    await store.apply(range(1000).map((n) => insert(`line ${n}`, tests.slice(n % 3))));
    const [{ events }] = sql(path, 'select events from commits');
    expect(JSON.parse(events)).toMatchObject({ names: tests, lists: { length: 3 } });
    expect(events.length).toBeLessThan(30_000);
    const [first, second] = await collect<any>(store.changes({ to: 4 })).then((all) => [
      all[0],
      all[3],
    ]);
    first.sets.length = 0;
    expect(second.sets).toEqual(tests);
    expect(JSON.parse(sql(path, 'select sets from events where seq = 999')[0].sets)).toEqual(
      tests.slice(2),
    );
  });

  test('is limited in bytes, and not in characters', () => {
    const textOf = (element: string) => {
      const row = new RowEncoder();
      row.add({ op: 'delete', element, sets: ['x'], effects: NO_EFFECTS });
      return row.text(200);
    };
    expect(textOf('e'.repeat(100))).toContain('eee');
    expect(() => textOf('€'.repeat(100))).toThrow(/too large/);
  });

  test.each([1, 64, 65, 128, 129])('of %i events can have its last one amended', (count) => {
    const eventOf = (element) => ({ op: 'delete', element, sets: ['x'], effects: NO_EFFECTS });
    const row = new RowEncoder();
    for (const n of range(count)) row.add(eventOf(`e${n}`) as any);
    row.replaceLast(eventOf('amended') as any);
    const elements = JSON.parse(row.text()).events.map(([, element]) => element);
    expect(elements).toEqual([...range(count - 1).map((n) => `e${n}`), 'amended']);
  });

  test("with a later release's kind of event is newer, and not damaged", async () => {
    const { store, path } = await open();
    await store.apply(inserts(3));
    await store.close();
    const copy = newPath();
    copyFileSync(path, copy);
    sql(copy, `update commits set events = json_set(events, '$.events[1]', json('["merge",7]'))`);
    rehash(copy);
    const newer = { code: 'NEWER_FORMAT', message: expect.stringContaining('seq 2') };
    await expect(open(copy)).rejects.toMatchObject(newer);
    await expect(verifyFile(copy)).rejects.toMatchObject(newer);
  });
});

test('a keyed sync is the same request in any order', async () => {
  const { store } = await open();
  const first = await store.sync({ a: ['x', 'y'], b: ['z'] }, { idempotencyKey: 'k' });
  expect(await store.sync({ b: ['z'], a: ['y', 'x', 'y'] }, { idempotencyKey: 'k' })).toEqual(
    first,
  );
  await expect(store.sync({ a: ['x'], b: ['z'] }, { idempotencyKey: 'k' })).rejects.toMatchObject({
    code: 'IDEMPOTENCY_CONFLICT',
  });
});

test('why finds an event on either side of each step of its search', async () => {
  const { store } = await open(':memory:');
  await store.apply([insert('first', ['x']), insert('second', ['wanted'])]);
  await store.apply(range(8193).map((n) => insert(`e${n}`, ['x'])));
  for (const seq of [8193, 8194, 8195])
    expect((await store.why('wanted', seq)).event).toMatchObject({ seq: 2 });
});

test('a writer that is far behind catches up with no lock held', async () => {
  const [{ store: ahead, path }] = [await open()];
  const { store, faults } = await open(path);
  await ahead.apply(inserts(21_000));
  let [isLocked, lockedReads] = [false, 0];
  faults.onOperation = (operation) => {
    if (operation === 'begin' || operation === 'acknowledge') isLocked = operation === 'begin';
    if (isLocked && ['rows', 'chunk'].includes(operation)) lockedReads++;
  };
  expect(await store.insert('a', ['x'])).toMatchObject({ seq: 21_001 });
  expect(lockedReads).toBe(0);
});
