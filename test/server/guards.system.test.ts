import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { isLoopback } from '../../src/server/guard.js';
import { open } from '../store/helpers.js';
import { CLI } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { insert } from '../support/workloads.js';
import { hardElements, JSON_BODY, serve, until } from './client.js';

const PATHS = ['/', '/v1/cover', '/v1/commits', '/metrics', '/openapi.json', '/nowhere'];

describe('who may connect', () => {
  test('it listens on loopback, and with no token refuses any other host', async () => {
    expect((await serve()).url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    // The folder is missing, so this could never get as far as listening.
    const db = scratch()('missing', 's.db');
    const { status, stderr } = spawnSync(
      process.execPath,
      [CLI, 'serve', db, '--host', '0.0.0.0'],
      {
        env: { ...process.env, COVERLOG_TOKEN: ' ' },
        encoding: 'utf8',
        timeout: 60_000,
      },
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('set COVERLOG_TOKEN')]);
    expect(existsSync(db)).toBe(false);
    expect(
      ['', '::', '0', '127.0.0.1.test', 'localhost.test', '127.0.0.999'].filter(isLoopback),
    ).toEqual([]);
  });

  test('a token is needed everywhere but for health, and is never logged', async () => {
    const token = 'correct:horse';
    const { get, post, child, done } = await serve({ token });
    const basic = (password: string) => `Basic ${btoa(`anyone:${password}`)}`;
    for (const authorization of ['', token, 'Bearer correct', `Bearer ${token}x`, basic('horse')]) {
      for (const path of PATHS) expect((await get(path, { authorization })).status).toBe(401);
      expect(await post('pin', { set: 'a' }, { authorization })).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': expect.stringMatching(/^Basic/) },
      });
    }
    for (const authorization of [`Bearer ${token}`, `bearer ${token}`, basic(token)]) {
      const { body } = await get('/v1/cover', { authorization, host: 'covers.test' });
      expect(body).toEqual({ seq: 0, cover: [] });
    }
    // A browser that knows the password sends it for any page.
    const forged = { authorization: basic(token), origin: 'http://other.test' };
    expect((await post('pin', { set: 'a' }, forged)).status).toBe(403);
    expect((await get('/healthz')).body).toEqual({ ok: true });
    child.kill('SIGTERM');
    expect(await done).toEqual({ code: 0, stderr: '' });
  });

  test('another origin can neither write nor read, also by DNS rebinding', async () => {
    const { url, get, post, send } = await serve();
    const { port } = new URL(url);
    for (const headers of [
      { origin: 'http://other.test' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1' },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' },
      { 'sec-fetch-site': 'same-site' },
      { host: `rebound.test:${port}`, origin: `http://rebound.test:${port}` },
      { host: `127.0.0.1.rebound.test:${port}` },
    ]) {
      const answers = [
        ...PATHS.map((path) => get(path, headers)),
        post('pin', { set: 'a' }, headers),
        send('OPTIONS', '/v1/pin', headers),
      ];
      for (const answer of await Promise.all(answers)) {
        expect(answer.status, JSON.stringify(headers)).toBe(403);
        expect(answer.headers).not.toHaveProperty('access-control-allow-origin');
      }
    }
    for (const headers of [{ origin: url }, { host: `localhost:${port}` }, { host: '[::1]' }])
      expect((await get('/v1/cover', headers)).body).toEqual({ seq: 0, cover: [] });
  });
});

describe('limits', () => {
  test("a body's size and nesting", async () => {
    const { begin, send, post, metric } = await serve();
    const declared = begin('POST', '/v1/sync', { ...JSON_BODY, 'content-length': 2 ** 25 + 1 });
    declared.sent.flushHeaders();
    expect(await declared.answer()).toMatchObject({ status: 413, body: { code: 'TOO_LARGE' } });
    const chunked = begin('POST', '/v1/sync', JSON_BODY);
    chunked.sent.write(Buffer.alloc(2 ** 25 + 1, ' '));
    expect((await chunked.answer()).body.detail).toContain('32 MiB');

    const nested = (depth: number) =>
      send(
        'POST',
        '/v1/pin',
        JSON_BODY,
        `{"set":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`,
      );
    expect((await nested(16)).body.code).toBe('INVALID_UPDATE');
    for (const depth of [17, 1e6]) expect((await nested(depth)).body.code).toBe('LIMIT_EXCEEDED');
    const manyLists = await post('sync', { elements: Array(2_500_000).fill([]) });
    expect(manyLists.body.code).toBe('LIMIT_EXCEEDED');
    const manyBad = await post('add-to-set', { set: 's', elements: Array(3e6).fill(null) });
    expect(manyBad.body.detail).toContain('elements.0');
    expect(await metric('seq')).toBe(0);
    expect((await post('pin', { set: '\\"[{'.repeat(100) })).status).toBe(200);
  });

  test('large bodies share one budget, which small ones do not need', async () => {
    const { begin, send, post, metric } = await serve({
      limits: { allBodiesBytes: 2 ** 20, stallMs: 120_000 },
    });
    const padded = '{"set":"a"}'.padEnd(2 ** 20 + 2 ** 16);
    const uploads = [0, 1].map(() => begin('POST', '/v1/pin', JSON_BODY));
    for (const { sent } of uploads) sent.write(padded);
    const refused = await Promise.race(uploads.map(({ response }) => response));
    expect(refused).toMatchObject({ statusCode: 429, headers: { 'retry-after': '1' } });
    expect((await post('pin', { set: 'b' })).body.seq).toBe(1);
    for (const { sent } of uploads) sent.destroy();
    await until(async () => (await metric('failures_total{code="STALLED"}')) === 1);
    // Each of these needs the whole budget, so all who came before must have given theirs back.
    for (const _ of [0, 1])
      expect((await send('POST', '/v1/pin', JSON_BODY, padded)).status).toBe(200);
  });

  test("a proof's size", async () => {
    const { post } = await serve();
    const proof = { scale: 1, prices: {}, parts: Array(2 ** 17).fill(0) };
    expect((await post('check-proof', { proof })).body).toMatchObject({
      status: 413,
      detail: expect.stringContaining('coverlog prove --check'),
    });
  });

  test('a stalled upload holds no lock, and is refused', async () => {
    const line = `${JSON.stringify(insert('slow', ['s']))}\n`;
    const upload = ({ begin }) => {
      const begun = begin('POST', '/v1/apply', { 'content-type': 'application/jsonl' });
      begun.sent.write(line);
      return begun;
    };
    const patient = await serve({ limits: { stallMs: 120_000 } });
    const [slow, abandoned] = [upload(patient), upload(patient)];
    expect((await patient.post('pin', { set: 'a' })).body.seq).toBe(1);
    const other = (await open(patient.db, { seed: undefined, busyTimeoutMs: 0 })).store;
    expect((await other.pin('b')).seq).toBe(2);
    abandoned.sent.destroy();
    await until(async () => (await patient.metric('failures_total{code="STALLED"}')) === 1);
    expect(await patient.metric('seq')).toBe(2);
    slow.sent.end();
    expect((await slow.answer()).body.seq).toBe(3);

    const hasty = await serve({ limits: { stallMs: 1000 } });
    const socket = connect(Number(new URL(hasty.url).port), '127.0.0.1');
    socket.write('GET /v1/cover HTTP/1.1\r\n');
    const reply = text(socket);
    expect(await upload(hasty).answer()).toMatchObject({ status: 408, body: { code: 'STALLED' } });
    expect(await reply).toMatch(/^HTTP\/1.1 408/);
    expect(await hasty.metric('seq')).toBe(0);
  });

  test('searches at once, and a client that goes away', async () => {
    const { begin, get, post, metric } = await serve({ limits: { searchMs: 1e9 } });
    const elements = hardElements();
    await post('sync', { elements });
    const searches = Object.entries({ optimize: {}, solve: { elements } }).map(([call, args]) =>
      begin('POST', `/v1/${call}`, JSON_BODY).sent.end(JSON.stringify({ ...args, timeMs: 1e9 })),
    );
    await until(async () => (await metric('searches')) === 2);
    const refusals = [post('prove'), post('sync', { elements, optimize: true }), get('/v1/verify')];
    refusals.push(post('check-proof', { proof: { scale: 1, prices: {} } }));
    for (const refusal of await Promise.all(refusals))
      expect(refusal).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
    expect((await post('pin', { set: 'a' })).status).toBe(200);
    for (const search of searches) search.destroy();
    await until(async () => (await metric('searches')) === 0);
    expect((await post('prove', { steps: 1 })).status).toBe(200);
  });

  test("a search's time", async () => {
    const { post } = await serve({ limits: { searchMs: 300 } });
    const elements = hardElements();
    for (const refusal of [
      post('prove', { timeMs: 301 }),
      post('sync', { elements, optimize: { timeMs: 301 } }),
    ])
      expect(await refusal).toMatchObject({ status: 400, body: { code: 'LIMIT_EXCEEDED' } });
    const { body } = await post('solve', { elements, steps: 1e15 });
    expect(body.search.stopped).toBe('aborted');
  });

  test('feeds at once', async () => {
    const { follow, metric } = await serve({ limits: { feedsAtOnce: 2 } });
    const feeds = [await follow('/v1/commits'), await follow('/v1/changes')];
    expect((await follow('/v1/commits')).response.statusCode).toBe(429);
    feeds[0].leave();
    await until(async () => (await metric('feeds')) === 1);
    expect((await follow('/v1/commits')).response.statusCode).toBe(200);
  });
});

test('a port that is taken is a clear failure', async () => {
  const { url, db } = await serve();
  await expect(serve({ db, flags: ['--port', new URL(url).port] })).rejects.toThrow(/in use/);
});
