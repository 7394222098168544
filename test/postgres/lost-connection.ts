import { expect, onTestFinished, test, vi } from 'vitest';
import { TransientError } from '../../src/log/transient.js';
import { appendNext, createFilled, openLog, rowAt } from '../log/conformance.js';
import { IS_LONG } from '../support/long.js';
import type { Cluster } from '../support/postgres.js';
import { elementsLogged, newName, open } from './fixture.js';
import { APPEND, BEGIN, COMMIT, type Fault, startProxy } from './proxy.js';

export function lostConnectionTests(cluster: () => Cluster) {
  async function throughProxy() {
    const proxy = await startProxy(cluster());
    const name = newName();
    return {
      proxy,
      name,
      place: { location: proxy.url, name },
      direct: { location: cluster().url(), name },
    };
  }

  const steps = { BEGIN, APPEND, COMMIT };
  const faults: Fault[] = ['before', 'during', 'after', 'halfOpen'];
  const cases = Object.keys(steps)
    .flatMap((step) => faults.map((fault) => ({ step, fault })))
    .filter(({ step, fault }) => IS_LONG || step === 'COMMIT' || fault === 'halfOpen');

  test.each(cases)('$fault at $step: the write is there once', async ({ step, fault }) => {
    const { proxy, name } = await throughProxy();
    const store = await open(proxy.url, { name });
    await store.insert('a', ['x']);
    const broken = proxy.breakAt(steps[step], fault);
    expect(await store.insert('b', ['y'])).toEqual({ seq: 2, added: ['y'], removed: [] });
    await broken;
    await store.insert('c', ['y']);
    expect(await elementsLogged(store)).toEqual(['a', 'b', 'c']);
    expect((await store.verify()).seq).toBe(3);
  });

  test.runIf(IS_LONG).each(Object.keys(steps))('silence at %s is noticed', async (step) => {
    const { proxy, name } = await throughProxy();
    const store = await open(proxy.url, { name, busyTimeoutMs: 500 });
    const broken = proxy.breakAt(steps[step], 'silence');
    await Promise.all([store.insert('a', ['x']), broken]);
    expect(await elementsLogged(store)).toEqual(['a']);
  });

  test('connections that died while idle are replaced inside the log', async () => {
    const { proxy, place } = await throughProxy();
    const log = await openLog(place, { busyTimeoutMs: 0 });
    proxy.dropAll();
    expect([await log.transact(appendNext), (await log.head())?.seq]).toEqual([1, 1]);
    await cluster().sql(
      `select pg_terminate_backend(pid, 10000) from pg_stat_activity where application_name = 'coverlog'`,
    );
    expect([await log.transact(appendNext), (await log.head())?.seq]).toEqual([2, 2]);
  });

  test('a commit still under way is waited for', async () => {
    const { proxy, place } = await throughProxy();
    const log = await openLog(place);
    await cluster().sql(`
      create function dawdle() returns trigger language plpgsql
        as 'begin perform pg_sleep(0.3); return null; end';
      create constraint trigger dawdle after insert on coverlog.commits initially deferred
        for each row when (new.store = '${place.name}') execute function dawdle()`);
    void proxy.breakAt(COMMIT, 'during');
    expect(await log.transact(appendNext)).toBe(1);
    expect(await log.rows(1, 9)).toEqual([rowAt(1)]);
  });

  test("another writer's identical row is not taken for ours", async () => {
    const { proxy, place, direct } = await throughProxy();
    const [log, rival] = [await openLog(place), await openLog(direct)];
    const broken = proxy.breakAt(COMMIT, 'before', () => (proxy.upstream = undefined));
    const outcome = log.transact(appendNext).catch((error) => error);
    await broken;
    await rival.transact(appendNext);
    proxy.upstream = cluster();
    expect(await outcome).toBeInstanceOf(TransientError);
  });

  test('our commit is found although others have written since', async () => {
    const { proxy, place, direct } = await throughProxy();
    const [log, rival] = [await openLog(place), await openLog(direct)];
    const broken = proxy.breakAt(COMMIT, 'after', () => (proxy.upstream = undefined));
    const outcome = log.transact(appendNext);
    await broken;
    expect(await rival.transact(appendNext)).toBe(2);
    proxy.upstream = cluster();
    expect(await outcome).toBe(1);
  });

  test.each<Fault>(IS_LONG ? ['before', 'after'] : ['after'])(
    'with the server gone %s COMMIT the outcome is unknown, and a key makes a retry safe',
    async (fault) => {
      const { proxy, name } = await throughProxy();
      const store = await open(proxy.url, { name, busyTimeoutMs: 200 });
      const write = () => store.insert('a', ['x'], { idempotencyKey: 'once' });
      void proxy.breakAt(COMMIT, fault, () => (proxy.upstream = undefined));
      await expect(write()).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
      expect(store.has('a')).toBe(false);
      proxy.upstream = cluster();
      expect((await write()).seq).toBe(1);
      expect(await elementsLogged(store)).toEqual(['a']);
    },
  );

  test.each(['before', 'after'] as const)(
    'a creation, tag or snapshot cut %s COMMIT is made once',
    async (fault) => {
      const { proxy, name } = await throughProxy();
      const cut = async (act) => (await Promise.all([proxy.breakAt(COMMIT, fault), act()]))[1];
      const store = await cut(() => open(proxy.url, { name }));
      await store.insert('a', ['x']);
      await cut(() => store.tag('v1'));
      await cut(() => store.snapshot());
      expect(await store.tags()).toEqual([{ name: 'v1', seq: 1 }]);
      expect((await store.verify()).snapshots).toBeGreaterThan(0);
    },
  );

  test('a copy whose COMMIT is cut reports what became of it', async () => {
    const { proxy, place, direct } = await throughProxy();
    await openLog({ ...direct, name: newName() });
    void proxy.breakAt(COMMIT, 'before');
    await expect(createFilled(place, appendNext)).rejects.toBeInstanceOf(TransientError);
    void proxy.breakAt(COMMIT, 'after');
    await createFilled(place, appendNext);
    expect(await (await openLog(direct)).rows(1, 9)).toEqual([rowAt(1)]);
  });

  test('reads do not show a write until its commit is confirmed', async () => {
    const { proxy, name } = await throughProxy();
    const store = await open(proxy.url, { name });
    const broken = proxy.breakAt(COMMIT, 'halfOpen', () => (proxy.upstream = undefined));
    const write = store.insert('a', ['x']);
    await broken;
    expect([store.has('a'), store.cover(), store.stats().seq, await store.seqAt()]).toEqual([
      false,
      [],
      0,
      0,
    ]);
    proxy.upstream = cluster();
    await write;
    expect(store.cover()).toEqual(['x']);
  });

  test('a server that stays away fails reads and writes, and the store recovers', async () => {
    const { proxy, name } = await throughProxy();
    const store = await open(proxy.url, { name, busyTimeoutMs: 50 });
    proxy.upstream = undefined;
    proxy.dropAll();
    const unreachable = { code: 'STORAGE', message: expect.stringContaining('Cannot reach') };
    await expect(store.seqAt()).rejects.toMatchObject(unreachable);
    await expect(store.insert('a', ['x'])).rejects.toMatchObject(unreachable);
    proxy.upstream = cluster();
    expect((await store.insert('a', ['x'])).seq).toBe(1);
  });

  test('a commit takes four round trips', async () => {
    const { proxy, name } = await throughProxy();
    const store = await open(proxy.url, { name });
    await store.insert('a', ['x']);
    proxy.sent = [];
    await store.insert('b', ['x']);
    expect(proxy.sent).toHaveLength(4);
  });

  test('a follower is woken by a notification, and by the loss of its connection', async () => {
    const { proxy, place, direct } = await throughProxy();
    const [follower, writer] = [await openLog(place), await openLog(direct)];
    const { signal } = new AbortController();
    // With the poll's timer stopped, nothing else can end a wait.
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const wakes = async (seq: number, act: () => unknown) => {
      let hasWoken = false;
      const waiting = follower.awaitChange(seq, signal).then(() => (hasWoken = true));
      while (vi.getTimerCount() === 0 && !hasWoken) await writer.head();
      expect(hasWoken, 'woken for nothing').toBe(false);
      await act();
      await waiting;
      return (await writer.head())!.seq;
    };
    expect(await wakes(0, () => writer.transact(appendNext))).toBe(1);
    expect(await wakes(1, () => proxy.dropAll())).toBe(1);
    expect(await wakes(1, () => writer.transact(appendNext))).toBe(2);
    // A commit from before the wait began is not missed.
    await follower.awaitChange(1, signal);
    expect((await follower.head())!.seq).toBe(2);
  });

  test('a follower polls for a commit that was never announced', async () => {
    const { proxy, place } = await throughProxy();
    const follower = await openLog(place);
    proxy.sent = [];
    const waiting = follower.awaitChange(0, new AbortController().signal);
    await expect.poll(() => proxy.sent.join(), { timeout: 30_000 }).toContain('coverlog_head');
    await cluster().sql('update coverlog.stores set head_seq = 1 where store = $1', [place.name]);
    await waiting;
  });
}
