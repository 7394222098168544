import { expect, onTestFinished, test } from 'vitest';
import { IS_LONG } from '../support/long.js';
import { Cluster } from '../support/postgres.js';
import { runCrowd, until } from './crowd.js';
import { elementsLogged, newName, open } from './fixture.js';
import { COMMIT, startProxy } from './proxy.js';

async function standbyOf(primary: Cluster) {
  const standby = await primary.startStandby();
  onTestFinished(() => standby.remove());
  return standby;
}

/** A primary of the test's own, whose commits wait for its standby. */
async function synchronousPair() {
  const primary = await Cluster.start({ fsync: 'on' });
  onTestFinished(() => primary.remove());
  const standby = await standbyOf(primary);
  await primary.set('synchronous_standby_names', 'standby');
  await until(
    async () =>
      (await primary.sql(`select from pg_stat_replication where sync_state = 'sync'`)).length,
  );
  return { primary, standby };
}

const WAITING = `from pg_stat_activity where wait_event = 'SyncRep'`;
const commitWaits = (primary: Cluster) =>
  until(async () => (await primary.sql(`select ${WAITING}`)).length);

export function standbyTests(cluster: () => Cluster) {
  test('serves reads, audits and followers, and refuses writes', async () => {
    const name = newName();
    const store = await open(cluster().url(), { name });
    const url = (await standbyOf(cluster())).url();
    const reader = await open(url, { name, readOnly: true });
    const first = reader.changes({ follow: true })[Symbol.asyncIterator]().next();
    await store.insert('a', ['x']);
    expect((await first).value).toMatchObject({ seq: 1, element: 'a' });
    expect((await reader.verify()).seq).toBe(1);
    const misdirected = await open(url, { name, busyTimeoutMs: 0 });
    await expect(misdirected.insert('b', ['x'])).rejects.toMatchObject({ code: 'READ_ONLY' });
  });

  test('must confirm a commit, even one that the primary already shows', async () => {
    const store = await open(cluster().url(), { name: newName(), busyTimeoutMs: 30_000 });
    await cluster().set('synchronous_standby_names', 'absent');
    onTestFinished(() => cluster().set('synchronous_standby_names', ''));
    let acknowledged = false;
    const write = store.insert('a', ['x']).finally(() => (acknowledged = true));
    for (const interrupt of ['pg_cancel_backend', 'pg_terminate_backend']) {
      await commitWaits(cluster());
      const [{ pid }] = await cluster().sql(`select pid, ${interrupt}(pid) ${WAITING}`);
      await until(
        async () =>
          acknowledged || (await cluster().sql(`select ${WAITING} and pid <> ${pid}`)).length,
      );
      expect([await store.seqAt(), acknowledged]).toEqual([1, false]);
    }
    await cluster().set('synchronous_standby_names', '');
    expect((await write).seq).toBe(1);
  });

  test.runIf(IS_LONG)(
    'is promoted after a crash, and no acknowledged write is lost',
    async () => {
      const { primary, standby } = await synchronousPair();
      const proxy = await startProxy(primary);
      await runCrowd(proxy.url, 200, async () => {
        // The crash comes with a commit in flight, and clients find the standby before it is promoted.
        await proxy.breakAt(COMMIT, 'during', () => (proxy.upstream = undefined));
        await primary.halt('immediate');
        proxy.upstream = standby;
        await standby.sql('select pg_sleep(0.5); select pg_promote()');
      });
    },
    180_000,
  );

  test.runIf(IS_LONG)('that never got a commit has it written again, once', async () => {
    const { primary, standby } = await synchronousPair();
    const proxy = await startProxy(primary);
    const store = await open(proxy.url, { busyTimeoutMs: 30_000 });
    await store.insert('a', ['x']);
    await standby.halt('fast');
    const write = store.insert('b', ['y']);
    await commitWaits(primary);
    await primary.halt('immediate');
    proxy.upstream = standby;
    await standby.resume();
    await standby.sql('select pg_promote()');
    expect((await write).seq).toBe(2);
    expect(await elementsLogged(store)).toEqual(['a', 'b']);
  });

  test.runIf(IS_LONG)('that stays away leaves a commit unknown, not acknowledged', async () => {
    const { primary, standby } = await synchronousPair();
    const store = await open(primary.url(), { busyTimeoutMs: 500 });
    await standby.halt('fast');
    await expect(store.insert('a', ['x'])).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
    expect(await store.seqAt()).toBe(0);
    await standby.resume();
    await until(() => store.seqAt());
  });
}
