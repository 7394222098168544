import { expect, test } from 'vitest';
import { collect, open } from '../store/helpers.js';
import { insert, range } from '../support/workloads.js';
import { eventsOf, serve, until } from './client.js';

test.each(['commits', 'changes'])(
  '%s resume by Last-Event-ID with no gap or repeat',
  async (feed) => {
    const { post, get, follow, db } = await serve();
    const other = (await open(db, { seed: undefined })).store;
    const writing = Promise.all(
      range(4).map(async (writer) => {
        for (const n of range(25)) {
          const updates = range(3).map((at) => insert(`${writer} ${n} ${at}`, [`s\n${n}`]));
          await (writer === 0 ? other.apply(updates) : post('apply', { updates }));
        }
      }),
    );
    const seen: any[] = [];
    for (let lastId: string | undefined; lastId !== '300';) {
      const headers = lastId ? { 'last-event-id': lastId } : {};
      const { response } = await follow(`/v1/${feed}?from=0`, headers);
      for await (const { id, data } of eventsOf(response)) {
        seen.push(JSON.parse(data));
        expect(seen.length).toBeLessThanOrEqual(300);
        lastId = id;
        if (seen.length % 17 === 0 || id === '300') break;
      }
    }
    await writing;
    const stride = feed === 'commits' ? 3 : 1;
    expect(seen.map(({ seq }) => seq)).toEqual(range(300 / stride).map((n) => (n + 1) * stride));
    expect(seen).toEqual((await get(`/v1/${feed}`)).body[feed]);
  },
);

test('a feed may start at the head or end at a point, and a bad point is refused', async () => {
  const { post, follow, send } = await serve();
  for (const set of ['a', 'b']) await post('pin', { set });
  const events = eventsOf((await follow('/v1/commits?last=0')).response);
  expect((await events.next()).value).toEqual({ id: '2' });
  await post('pin', { set: 'c' });
  expect((await events.next()).value).toMatchObject({ id: '3' });

  const ended = await follow('/v1/commits?last=0&to=3', { 'last-event-id': '1' });
  expect((await collect(eventsOf(ended.response))).map(({ id }) => id)).toEqual(['2', '3']);
  expect((await follow('/v1/changes', { 'last-event-id': '9' })).response.statusCode).toBe(404);
  expect((await send('HEAD', '/v1/commits')).status).toBe(200);
});

test('the log is read only as fast as the client reads', async () => {
  const { store, path } = await open();
  // Each event carries the note, so this feed has 120 MB, which no socket's buffers hold.
  const count = 30_000;
  const updates = range(count).map((n) => insert(`e${n}`, ['s']));
  await store.apply(updates, { note: 'n'.repeat(4000) });
  const { follow, post, metric, child, done } = await serve({
    db: path,
    limits: { graceMs: 60_000 },
  });
  const { response } = await follow(`/v1/changes?to=${count}`);
  for (const n of range(200)) await post('pin', { set: `p${n}` });
  expect(await metric('feeds')).toBe(1);

  // Stopping ends the feed after what the server had taken from the log by then.
  child.kill('SIGTERM');
  await until(() =>
    metric('feeds').then(
      () => false,
      () => true,
    ),
  );
  const ids = (await collect(eventsOf(response))).map(({ id }) => Number(id));
  expect(ids).toEqual(range(ids.length).map((n) => n + 1));
  expect(ids.length).toBeLessThan(count / 4);
  expect(await done).toEqual({ code: 0, stderr: '' });
});

test('a reader that has stopped loses its slot, and one that waits for news does not', async () => {
  const { store, path } = await open();
  const updates = range(10_000).map((n) => insert(`e${n}`, ['s']));
  await store.apply(updates, { note: 'n'.repeat(4000) });
  const { follow, post, metric } = await serve({ db: path, limits: { feedStallMs: 200 } });
  const waiting = await follow('/v1/commits?from=10000');
  for (const accept of ['text/event-stream', 'application/json'])
    (await follow('/v1/changes', { accept })).response.on('error', () => {});
  await until(async () => (await metric('feeds')) === 1);
  await post('pin', { set: 'a' });
  expect((await eventsOf(waiting.response).next()).value).toMatchObject({ id: '10001' });
});
