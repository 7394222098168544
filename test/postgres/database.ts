import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { openHistory, openStore } from '../../src/index.js';
import { TransientError } from '../../src/log/transient.js';
import { appendNext, openLog, rowAt } from '../log/conformance.js';
import { type Cluster, sqlAt } from '../support/postgres.js';
import { range } from '../support/workloads.js';
import { AWKWARD_IDS, eventsOf, newName, open } from './fixture.js';
import { readPage } from '../support/manual.js';

const WAITERS = `select from pg_stat_activity where wait_event_type = 'Lock'`;

export function databaseTests(cluster: () => Cluster) {
  const newUrl = async (options?: string) => cluster().url(await cluster().newDatabase(options));
  const count = async (query: string) => (await cluster().sql(query)).length;
  const tablesAt = (url: string) =>
    sqlAt(url, `select tablename from pg_tables where schemaname = 'coverlog' order by 1`);

  test('is left empty by reading, and set up once by simultaneous first opens', async () => {
    const url = await newUrl();
    await expect(openHistory(url)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(openStore(url, { create: false })).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(await sqlAt(url, `select from pg_namespace where nspname = 'coverlog'`)).toEqual([]);
    const stores = await Promise.all(range(6).map(() => open(url)));
    expect(new Set(stores.map(({ options }) => options.seed)).size).toBe(1);
    expect(await sqlAt(url, 'select store from coverlog.stores')).toEqual([{ store: 'default' }]);
  });

  test('holds archives under other names, and never a store under its own', async () => {
    const url = await newUrl();
    const store = await open(url);
    await store.insert('a', ['x']);
    await expect(store.archive(url, { before: 1 })).rejects.toMatchObject({ code: 'FILE_EXISTS' });
    await store.archive(url, { before: 1, name: 'first' });
    await store.insert('b', ['y']);
    await store.archive(url, { before: 2, name: 'second' });
    expect((await store.verify({ archives: [url] })).archives).toMatchObject([
      { name: 'first', checked: true },
      { name: 'second', checked: true },
    ]);
  });

  test('is set up while another application drops its own table', async () => {
    const url = await newUrl();
    await sqlAt(url, 'create table theirs (id serial)');
    const other = new pg.Client(url);
    await other.connect();
    // The lock stops any survey of the columns half-way, until the table has gone.
    await other.query('begin; lock table pg_description; drop table theirs');
    const opening = open(url);
    let isOver = false;
    const end = () => (isOver = true);
    opening.then(end, end);
    await expect
      .poll(async () => isOver || (await count(WAITERS)) > 0, { timeout: 30_000 })
      .toBe(true);
    await other.query('commit');
    await other.end();
    expect(await (await opening).insert('a', ['x'])).toMatchObject({ seq: 1 });
  });

  test('gives a queued writer BUSY after one wait, however often the queue moves', async () => {
    const [url, options] = [cluster().url(), { name: newName(), busyTimeoutMs: 1000 }];
    const stores = [await open(url, options), await open(url, options)];
    const holder = await openLog({ location: url, name: options.name });
    const outcomes: Promise<unknown>[] = [];
    await holder.transact(async () => {
      for (const store of stores) {
        outcomes.push(store.insert('a', ['x']).catch(({ code }) => code));
        await sleep(500);
      }
      // The second moves up when the first gives up, and that must not start its wait again.
      const recent = `${WAITERS} and now() - query_start < interval '1300 ms'`;
      while ((await count(recent)) > 0) await sleep(20);
    });
    expect(await Promise.all(outcomes)).toEqual(['BUSY', 'BUSY']);
  });

  test('holds stores that share nothing, not even a lock, and deletes one whole', async () => {
    const [url, name, otherName] = [cluster().url(), newName(), newName()];
    const [one, other] = [await open(url, { name }), await open(url, { name: otherName })];
    const write = async (store, set: string) => {
      await store.insert('a', [set], { idempotencyKey: 'key' });
      await store.tag('v1');
      await store.snapshot();
    };
    await write(one, 'x');
    await (await openLog({ location: url, name })).transact(() => write(other, 'y'));
    expect([(await one.at('v1')).cover(), (await other.at('v1')).cover()]).toEqual([['x'], ['y']]);
    await cluster().sql('delete from coverlog.stores where store = $1', [name]);
    expect(await eventsOf(await open(url, { name }))).toEqual([]);
    expect((await other.verify()).seq).toBe(1);
  });

  test('of a newer format, or with a foreign schema, is refused untouched', async () => {
    const url = await newUrl();
    await sqlAt(url, 'create schema coverlog; create table coverlog.stores (address text)');
    await expect(openStore(url)).rejects.toMatchObject({ code: 'NOT_A_STORE' });
    expect(await tablesAt(url)).toEqual([{ tablename: 'stores' }]);

    await sqlAt(url, 'drop table coverlog.stores');
    await open(url);
    await sqlAt(url, `insert into coverlog.coverlog_migrations values ('9999-future', '')`);
    await expect(openStore(url, { name: 'new' })).rejects.toMatchObject({ code: 'NEWER_FORMAT' });
    expect(await sqlAt(url, 'select store from coverlog.stores')).toHaveLength(1);
  });

  test('that is not UTF8 is refused', async () => {
    const url = await newUrl(`template template0 encoding 'LATIN1'`);
    await expect(openStore(url)).rejects.toThrow(/encoding LATIN1.*UTF8/);
    expect(await tablesAt(url)).toEqual([]);
  });

  test('needs only the privileges that the docs list', async () => {
    const database = await cluster().newDatabase();
    const as = (role: string) => cluster().url(database, `${role}:pw`);
    for (const role of ['keeper', 'writer', 'auditor'])
      await cluster().sql(`create role ${role} login password 'pw'`);
    await expect(openStore(as('keeper'))).rejects.toThrow(/permission denied.*privileges/);
    await sqlAt(cluster().url(database), 'create schema coverlog authorization keeper');
    await open(as('keeper'));
    const manual = readPage('docs/scaling.md');
    await sqlAt(as('keeper'), /^grant usage[^`]*/m.exec(manual)![0]);
    const store = await open(as('writer'), { name: 'own' });
    const reader = await open(as('auditor'), { name: 'own', readOnly: true });
    const first = reader.changes({ follow: true })[Symbol.asyncIterator]().next();
    await store.insert('a', ['x']);
    await store.tag('v1');
    await store.snapshot();
    expect((await first).value).toMatchObject({ element: 'a' });
    expect((await reader.verify()).seq).toBe(1);
    const overreaching = await open(as('auditor'), { name: 'own' });
    await expect(overreaching.insert('b', ['x'])).rejects.toThrow(/permission denied/);

    await sqlAt(as('keeper'), `delete from coverlog.coverlog_migrations where name > '0002'`);
    const early = await open(as('writer'), { name: 'own' });
    await expect(early.insert('b', ['x'])).rejects.toThrow(/format 1.* role that owns its tables/);
  });

  test('shows auditors one row per event, whatever the ids hold', async () => {
    const name = newName();
    const store = await open(cluster().url(), { name, seed: 'known' });
    await store.apply(
      AWKWARD_IDS.map((id) => ({ op: 'insert', element: id, sets: [id] })),
      { note: 'why' },
    );
    await store.delete('\0');
    const rows = await cluster().sql(
      'select * from coverlog.events where store = $1 order by seq',
      [name],
    );
    const shown = (id: string) => id.replaceAll('\0', '␀');
    expect(rows).toMatchObject(
      (await eventsOf(store)).map(
        ({ seq, time, op, element, sets, added, removed, note = null }) => ({
          seq: String(seq),
          time,
          op,
          element: shown(element),
          sets: sets.map(shown),
          added: added.map(shown),
          removed: removed.map(shown),
          seed: 'known',
          note,
        }),
      ),
    );
    expect(rows.map(({ event }) => JSON.parse(event)[1])).toEqual([...AWKWARD_IDS, '\0']);
  });

  test('spells out shared lists of sets in its views, and shows costs', async () => {
    const name = newName();
    const store = await open(cluster().url(), { name });
    const sets = [...AWKWARD_IDS, '␀'];
    for (const element of ['a', 'b']) await store.insert(element, sets);
    await store.setCosts([
      [',{"cost":9,"was"', 2.5],
      ['\0', 1e-7],
    ]);
    await store.setCosts({ '\0': null });
    const select = (view) =>
      cluster().sql(`select * from coverlog.${view} where store = $1 order by seq`, [name]);
    const [first, second] = await select('events');
    expect(first.sets).toEqual(sets.map((id) => id.replaceAll('\0', '␀')));
    expect(JSON.parse(first.event)[3].matched).toEqual(['a']);
    expect(JSON.parse(second.event)).toEqual(['insert', 'b', sets]);
    expect((await select('cost_events')).map(({ cost }) => cost)).toEqual([2.5, 1e-7, null]);
  });

  test('times a long commit for a role that may not change the log', async () => {
    const [database, role] = [await cluster().newDatabase(), newName()];
    const owner = await open(cluster().url(database));
    await owner.insert('first', ['x']);
    await sqlAt(
      cluster().url(database),
      `create role ${role} login password 'pw'; grant usage on schema coverlog to ${role};
       grant select, insert on all tables in schema coverlog to ${role};
       grant update on coverlog.stores to ${role};
       grant delete on coverlog.snapshots, coverlog.snapshot_chunks to ${role}`,
    );
    const url = cluster().url(database, `${role}:pw`);
    await (
      await open(url)
    ).apply(range(33_000).map((n) => ({ op: 'insert', element: n, sets: ['x'] })));
    await sqlAt(url, `select coverlog.set_time('default', 1, 0)`);
    expect(await sqlAt(url, 'select distinct time from coverlog.commits')).toHaveLength(2);
    expect(await owner.verify()).toMatchObject({ seq: 33_001 });
  });

  test('has a changed row reported by verify', async () => {
    const name = newName();
    const store = await open(cluster().url(), { name });
    await store.insert('a', ['x']);
    await cluster().sql(`update coverlog.commits set note = 'forged' where store = $1`, [name]);
    await expect(store.verify()).rejects.toMatchObject({ code: 'LOG_DAMAGED', seq: 1 });
  });

  test('fences a stale writer, even one that ignores the error', async () => {
    const log = await openLog({ location: cluster().url(), name: newName() });
    await log.transact(appendNext);
    const stale = log.transact((writer) => writer.append(rowAt(1)).catch(() => {}));
    await expect(stale).rejects.toBeInstanceOf(TransientError);
    expect(await log.transact(appendNext)).toBe(2);
  });

  test.each([
    ['full', 'off', 'on'],
    ['full', 'local', 'on'],
    ['full', 'remote_apply', 'remote_apply'],
    ['normal', 'on', 'off'],
  ] as const)(
    'with durability %s turns synchronous_commit %s into %s',
    async (durability, given, used) => {
      const name = newName();
      const location = `${cluster().url()}?options=-c%20synchronous_commit%3D${given}`;
      const log = await openLog({ location, name }, { durability });
      await cluster().sql(
        `alter table coverlog.commits add if not exists mode text default current_setting('synchronous_commit')`,
      );
      await log.transact(appendNext);
      expect(
        await cluster().sql('select mode from coverlog.commits where store = $1', [name]),
      ).toEqual([{ mode: used }]);
    },
  );

  test("works whatever the session's defaults and the application's type parsers", async () => {
    const parser = pg.types.getTypeParser(20);
    expect(parser('1')).toBe('1');
    pg.types.setTypeParser(20, BigInt);
    onTestFinished(() => pg.types.setTypeParser(20, parser));
    const defaults = [
      'default_transaction_isolation=serializable',
      'bytea_output=escape',
      'standard_conforming_strings=off',
      'search_path=none',
    ];
    const url = `${await newUrl()}?options=${defaults.map((one) => `-c%20${one}`).join('%20')}`;
    const stores = await Promise.all(range(2).map(() => open(url, { name: `\\'` })));
    await Promise.all(stores.map((store, n) => store.insert(n, ['x'])));
    await stores[0].snapshot();
    expect((await stores[1].verify()).seq).toBe(2);
  });

  test('is never named with its password', async () => {
    await cluster().sql(`create role guarded superuser login password 'hunter2'`);
    const [good, bare] = [
      cluster().url('postgres', 'guarded:hunter2'),
      cluster().url('postgres', 'guarded'),
    ];
    const store = await open(good, { name: 'guarded', seed: 'one' });
    const failures = await Promise.all(
      [
        () => openStore(good, { name: 'guarded', seed: 'other' }),
        () => openHistory(good, { name: 'absent' }),
        () => openHistory(`${bare}?password=hunter2`, { name: 'absent' }),
        () => openStore(cluster().url('postgres', 'guarded:hunter2-wrong')),
        () => openStore(cluster().url('absent', 'guarded:hunter2')),
        () => store.backup(good, { name: 'guarded' }),
      ].map((act) => act().catch((error) => error)),
    );
    expect(failures.map(({ code }) => code)).toEqual([
      'OPTION_MISMATCH',
      'NOT_FOUND',
      'NOT_FOUND',
      'STORAGE',
      'STORAGE',
      'FILE_EXISTS',
    ]);
    const log = await openLog({ location: good, name: 'guarded' });
    expect(inspect([failures, store, log], { depth: null, showHidden: true })).not.toContain(
      'hunter2',
    );
  });
}
