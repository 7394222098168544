import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describePostgres } from '../postgres/fixture.js';
import { collect, open, sql } from '../store/helpers.js';
import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { insert, range } from '../support/workloads.js';
import { eventsOf, hardElements, JSON_BODY, serve, until } from './client.js';

const updateOf = (key: string) => insert(key, [`s${key.length}`, `t${key.at(-1)}`]);
const write = ({ post }, key: string) =>
  post('apply', { updates: [updateOf(key), updateOf(`${key}+`)] }, { 'idempotency-key': key });

/** Every acknowledged write is in the log once, whole, and at the seq that its client was told. */
async function expectLogged(db: string, acknowledged: Map<string, number>) {
  const { store } = await open(db, { seed: undefined });
  const events = (await collect(store.changes())).filter((event) => event.op === 'insert');
  const expected = [...acknowledged].flatMap(([key, seq]) => [
    { element: key, seq: seq - 1 },
    { element: `${key}+`, seq },
  ]);
  expected.sort((one, other) => one.seq - other.seq);
  expect(events.map(({ element, seq }) => ({ element, seq }))).toEqual(expected);
  const auditor = new Auditor();
  for (const { element } of expected) auditor.apply(updateOf(element));
  auditor.checkCover(store.cover());
  await store.verify();
}

test('30 kills under load lose no acknowledged write, and keyed retries apply once', async () => {
  const [db, random] = [scratch()('s.db'), seeded('kills')];
  const acknowledged = new Map<string, number>();
  const next = range(16).map(() => 0);
  for (const round of range(31)) {
    const server = await serve({ db, flags: [] });
    const killAt = acknowledged.size + random.between(20, 150);
    await Promise.all(
      next.map(async (_, client) => {
        // A client whose answer was lost sends the same key to the next server.
        for (let tries = round < 30 ? 200 : 1; tries > 0; tries--, next[client]++) {
          const key = `${client}-${next[client]}`;
          const answer = await write(server, key).catch(() => undefined);
          if (answer === undefined) return;
          expect(answer.status).toBe(200);
          acknowledged.set(key, answer.body.seq);
          // The answers of a shared flush go out together, so this cuts some of them off.
          if (acknowledged.size === killAt) server.child.kill('SIGKILL');
        }
      }),
    );
    if (round < 30) expect((await server.done).code).toBe(null);
  }
  await expectLogged(db, acknowledged);
}, 600_000);

test('concurrent writes share a transaction', async () => {
  const server = await serve();
  await Promise.all(range(64).map(() => server.get('/healthz')));
  // While it is stopped, the requests gather in its sockets.
  server.child.kill('SIGSTOP');
  const writes = range(64).map(() => server.begin('POST', '/v1/pin', JSON_BODY));
  await Promise.all(
    writes.map(
      ({ sent }, n) => new Promise((sentAll) => sent.end(`{"set":${n}}`, () => sentAll(n))),
    ),
  );
  server.child.kill('SIGCONT');
  await Promise.all(writes.map(({ answer }) => answer()));
  expect(await server.metric('seq')).toBe(64);
  expect(sql(server.db, 'select seq from commits').length).toBeLessThan(8);
});

test('SIGTERM answers each write that it takes, and closes the store', async () => {
  const server = await serve({ flags: [] });
  const search = server.post('solve', { elements: hardElements(), timeMs: 60_000 });
  const feed = collect(eventsOf((await server.follow('/v1/commits')).response));
  await until(async () => (await server.metric('searches')) === 1);
  const acknowledged = new Map<string, number>();
  await Promise.all(
    range(16).map(async (client) => {
      for (const key of range(1000).map((n) => `${client}-${n}`)) {
        const answer = await write(server, key).catch(() => undefined);
        if (answer?.status !== 200) return;
        if (acknowledged.set(key, answer.body.seq).size === 100) server.child.kill('SIGTERM');
      }
    }),
  );
  expect(await server.done).toEqual({ code: 0, stderr: '' });
  expect((await search).body.search.stopped).toBe('aborted');
  await feed;
  expect(existsSync(`${server.db}-wal`)).toBe(false);
  await expectLogged(server.db, acknowledged);
});

test('SIGTERM ends a report that is being made', async () => {
  const server = await serve();
  await server.post('sync', { elements: hardElements() });
  const page = server.begin('GET', '/');
  await new Promise((sent) => page.sent.end(sent));
  for (const _ of range(3)) await server.get('/healthz');
  server.child.kill('SIGTERM');
  expect((await page.answer()).body.code).toBe('CLOSED');
  expect(await server.done).toEqual({ code: 0, stderr: '' });
});

test('SIGTERM does not wait for ever for a client', async () => {
  const server = await serve({ limits: { graceMs: 100, stallMs: 250_000 } });
  server.begin('POST', '/v1/pin', JSON_BODY).sent.write('{');
  await server.get('/healthz');
  server.child.kill('SIGTERM');
  expect(await server.done).toEqual({ code: 0, stderr: '' });
});

describePostgres('on PostgreSQL', (cluster) => {
  test('two servers share one store', async () => {
    const db = cluster().url(await cluster().newDatabase());
    const servers = await Promise.all([serve({ db, flags: [] }), serve({ db, flags: [] })]);
    const events = eventsOf((await servers[1].follow('/v1/commits')).response);
    const acknowledged = new Map<string, number>();
    await Promise.all(
      range(8).map(async (client) => {
        for (const n of range(10)) {
          const [one, other] = (client + n) % 2 ? servers : servers.toReversed();
          const key = `${client}-${n}`;
          const { body } = await write(one, key);
          expect((await other.get(`/v1/has?element=${key}`)).body.has).toBe(true);
          expect((await write(other, key)).body).toEqual(body);
          acknowledged.set(key, body.seq);
        }
      }),
    );
    let seq = 0;
    for await (const { data } of events) {
      expect(JSON.parse(data).from).toBe(seq);
      if ((seq = JSON.parse(data).seq) >= Math.max(...acknowledged.values())) break;
    }
    expect((await servers[0].get('/')).body).toContain('(PostgreSQL)');
    for (const { child, done } of servers) {
      child.kill('SIGTERM');
      expect(await done).toEqual({ code: 0, stderr: '' });
    }
    await expectLogged(db, acknowledged);
  });
});
