import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { pathOf } from '../../src/server/route.js';
import { ROUTES } from '../../src/server/routes.js';
import { collect, open } from '../store/helpers.js';
import { insert, remove } from '../support/workloads.js';
import { JSON_BODY, serve } from './client.js';

const NO_ROUTE = {
  backup: 'It takes a path.',
  archive: 'It takes a path.',
  openStore: 'It takes a path.',
  openHistory: 'It takes a path.',
  at: 'It is a parameter of each read.',
  refresh: 'Each read does it.',
  close: 'SIGTERM does it.',
  CoverError: 'It is no call.',
  syncInDetail: 'It is internal.',
  import: 'It is internal.',
  setRules: 'It is internal.',
  seqBeforeKey: 'It is internal.',
};

test('each call of the library has a route, or a reason to have none', async () => {
  const { store } = await open(':memory:');
  const calls = new Set(Object.keys(library));
  for (let it = store; it !== Object.prototype; it = Object.getPrototypeOf(it))
    for (const name of Object.getOwnPropertyNames(it)) calls.add(name);
  calls.delete('constructor');
  expect([...Object.keys(ROUTES), ...Object.keys(NO_ROUTE)].sort()).toEqual([...calls].sort());
});

const AWKWARD = 'a/b?c=d&e #%+ü\n😀';
const elements = { zod: ['paris', 'lima'], ms: ['lima', 'oslo'], [AWKWARD]: ['oslo', AWKWARD] };
const updates = [insert('x', ['rome']), insert('y', ['rome', 'oslo']), remove('x')];
const steps = 200;
const weighted = { budget: 2, weights: { y: 5, zod: 0.5 } };
const proof = { scale: 1, prices: { y: 1 } };

/** A request's arguments, and the same call on a store of our own. Reads need no more than a name. */
const CALLS: [name: string, args?: object, call?: (store) => unknown][] = [
  ['sync', { elements, costs: { lima: 3 } }, (it) => it.sync(elements, { costs: { lima: 3 } })],
  ['tag', { name: 'v1' }, (it) => it.tag('v1')],
  ['insert', { element: 7, sets: [1], note: 'n' }, (it) => it.insert(7, [1], { note: 'n' })],
  ['replace', { element: 7, sets: ['lima'] }],
  ['put', { element: '__proto__', sets: ['__proto__'] }],
  ['apply', { updates }],
  ['addToSet', { set: 'kyiv', elements: ['zod', 'y'] }],
  ['removeSet', { set: 'rome' }],
  ['setCosts', { costs: JSON.parse('{"__proto__": 2.5, "lima": null}') }],
  ['pin', { set: 'paris' }],
  ['ban', { set: 'lima' }],
  ['ban', { set: 'oslo' }],
  ['release', { set: 'oslo' }],
  ['delete', { element: 'ms' }],
  [
    'sync',
    { elements: [['zod', ['kyiv']]], only: ['kyiv'], optimize: { steps }, dryRun: true },
    (it) => it.sync({ zod: ['kyiv'] }, { only: ['kyiv'], optimize: { steps }, dryRun: true }),
  ],
  ['optimize', { steps }, (it) => it.optimize({ steps })],
  ...['snapshot', 'cover', 'stats', 'rules', 'elements', 'sets', 'uncovered', 'matching'].map(
    (name): [string] => [name],
  ),
  ...['inspect', 'tags', 'archives', 'seqAt', 'summary', 'verify'].map((name): [string] => [name]),
  ['cover', { at: 'v1' }, async (it) => (await it.at('v1')).cover()],
  ['has', { element: 'y', at: 2 }, async (it) => (await it.at(2)).has('y')],
  ['costs', {}, (it) => Object.fromEntries(it.costs())],
  ['options', {}, (it) => it.options],
  ['inCover', { set: 'paris' }],
  ['has', { element: AWKWARD }],
  ['setsOf', { element: AWKWARD }],
  ['coveredBy', { element: 'zod' }],
  ['elementsOf', { set: 'kyiv' }],
  ['costOf', { set: '__proto__' }],
  ['rank', { elements: ['zod'] }],
  ['rank', { elements: ['zod', 'y'] }],
  ['seqAt', { point: 'v1' }],
  ['summary', { point: 2 }],
  ['diff', { from: 'v1' }],
  ['why', { set: 'paris' }],
  ['why', { set: 'nowhere', point: 1 }],
  ['commits', {}, (it) => collect(it.commits())],
  ['commits', { last: 2 }, (it) => collect(it.commits({ last: 2 }))],
  ['changes', {}, (it) => collect(it.changes())],
  ['changes', { from: 1, set: 'lima' }, (it) => collect(it.changes({ from: 1, set: 'lima' }))],
  ['prove', { at: 'v1', steps }, (it) => it.prove({ at: 'v1', steps })],
  ['prove', { exact: true, steps }, (it) => it.prove({ exact: true, steps })],
  ['checkProof', { proof }, (it) => library.checkProof(it, proof)],
  ['choose', weighted, (it) => it.choose(weighted)],
  ['choose', { at: 'v1', budget: 1 }, (it) => it.choose({ at: 'v1', budget: 1 })],
  ['choose', { times: 2 }, (it) => it.choose({ times: 2 })],
  ['solve', { elements, times: 3, steps }, () => library.solve(elements, { times: 3, steps })],
  ['choose', { budget: 2 }, (it) => it.choose({ budget: 2 })],
  ['solve', { elements, steps }, () => library.solve(elements, { steps })],
  ['solve', { elements, share: 0.5, steps }, () => library.solve(elements, { share: 0.5, steps })],
  ['planOffline', { updates, afterSeq: 5 }, () => library.planOffline(updates, { afterSeq: 5 })],
];

/** Times differ between two stores, and so do the hashes that cover them. */
const timeless = (value: unknown) =>
  JSON.parse(JSON.stringify(value, (key, it) => (key === 'time' || key === 'headHash' ? 0 : it)));

/** The document allows fields that it does not list. The server must send none. */
const closed = (schema: object) =>
  JSON.parse(JSON.stringify(schema), (_, it) =>
    it?.type === 'object' && it.properties ? { additionalProperties: false, ...it } : it,
  );

test('each route answers as the library does, and as the OpenAPI document says', async () => {
  const server = await serve({ flags: ['--no-auto-optimize', '--seed', 'test'] });
  const { store } = await open();
  const { body: document } = await server.get('/openapi.json');
  const ajv = new Ajv2020({ validateFormats: false, strictTuples: false, allowUnionTypes: true });
  const expectFit = (schema: object, value: unknown, name: string) =>
    expect(ajv.validate(closed(schema), value) || ajv.errorsText(), name).toBe(true);
  expect(document.openapi).toBe('3.1.0');
  expect(new Set(CALLS.map(([name]) => pathOf(name)))).toEqual(
    new Set(Object.keys(document.paths)),
  );

  for (const [name, args = {}, call = (it) => it[name](...Object.values(args))] of CALLS) {
    const result = await call(store);
    const path = pathOf(name);
    const query = Object.entries(args).flatMap(([key, it]) => [it].flat().map((one) => [key, one]));
    for (const [method, operation] of Object.entries<any>(document.paths[path])) {
      const { status, headers, body } = await (method === 'get'
        ? server.get(`${path}?${new URLSearchParams(query).toString()}`)
        : server.send('POST', path, JSON_BODY, JSON.stringify(args)));
      expect(status, JSON.stringify([name, body])).toBe(200);
      expectFit(operation.responses[200].content[headers['content-type']!].schema, body, name);
      if (method === 'post')
        expectFit(operation.requestBody.content['application/json'].schema, args, name);
      else
        expect(operation.parameters.map((it) => it.name)).toEqual(
          expect.arrayContaining(Object.keys(args)),
        );

      const isObject = typeof result === 'object' && !Array.isArray(result) && name !== 'costs';
      const seq = ROUTES[name].kind === 'view' ? await store.seqAt(args['at']) : undefined;
      const expected = { seq, ...(isObject ? result : { [name]: result }) };
      expect(timeless(body), name).toEqual(timeless(expected));
      if (body.seq !== undefined && name !== 'solve') expect(headers.etag).toBe(`"${body.seq}"`);
    }
  }
  const refused = await server.post('apply', { updates: [insert('n', ['s']), remove('none')] });
  expectFit(document.components.schemas.Problem, refused.body, 'problem');
  expect(refused.body).toMatchObject({ code: 'UNKNOWN_ELEMENT', index: 1 });
});

test('headers give a write its key and its expected seq', async () => {
  const { get, post, metric } = await serve();
  const put = (sets: string[], headers: object) => post('put', { element: 'e', sets }, headers);
  const first = await put(['a'], { 'idempotency-key': 'k', 'if-match': '"0"' });
  expect((await put(['a'], { 'idempotency-key': 'k', 'if-match': '"0"' })).body).toEqual(
    first.body,
  );
  expect(await metric('sets_moved_total{by="write"}')).toBe(1);
  expect(await put(['b'], { 'idempotency-key': 'k' })).toMatchObject({ status: 422 });
  expect(await put(['b'], { 'if-match': '"0"' })).toMatchObject({
    status: 412,
    body: { code: 'SEQ_CONFLICT', seq: 1 },
  });
  expect((await put(['b'], { 'if-match': '"1", "2"' })).status).toBe(400);
  const match = { 'if-match': '"0"' };
  for (const { body } of [await post('optimize', {}, match), await get('/v1/cover', match)])
    expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('If-Match') });
  expect((await put(['b'], { 'if-match': `W/${first.headers.etag}` })).status).toBe(200);
});

test('a tag with a point is safe to repeat, and an empty point is none', async () => {
  const { get, post } = await serve();
  for (const set of ['a', 'b']) {
    await post('pin', { set });
    expect((await post('tag', { name: 'v1', point: 1 })).body).toEqual({ name: 'v1', seq: 1 });
  }
  for (const path of ['cover?at=', 'commits?from=&to=', 'changes?from=', 'seq-at?point=']) {
    const { body } = await get(`/v1/${path.split('?')[0]}`);
    expect(await get(`/v1/${path}`)).toMatchObject({ status: 200, body });
  }
});

test("the bound of a choice is not taken for the cover's", async () => {
  const { post, metric } = await serve();
  await post('sync', { elements });
  const before = await metric('bound');
  expect((await post('choose', { times: 2 })).body.bound).toBeGreaterThan(2);
  expect(await metric('bound')).toBe(before);
});

test('apply takes JSON Lines as one commit', async () => {
  const { send, get } = await serve();
  const lines = `\uFEFF${updates.map((it) => JSON.stringify(it)).join('\r\n')}\n\n`;
  const type = { 'content-type': 'application/x-ndjson' };
  const refused = await send('POST', '/v1/apply', type, `${lines}{"op":`);
  expect(refused.body).toMatchObject({ status: 400, detail: expect.stringContaining('index 3') });
  expect((await send('POST', '/v1/apply?note=n', type, lines)).body.seq).toBe(3);
  expect((await get('/v1/commits')).body.commits).toMatchObject([{ from: 0, seq: 3, note: 'n' }]);
});

test('bad input gets a clear refusal, and changes nothing', async () => {
  const { send, get, post, child, done } = await serve();
  await post('put', { element: 'e', sets: ['a'] });
  const raw = (body: string | Buffer, headers: object = JSON_BODY) =>
    send('POST', '/v1/sync', headers, body);
  const cases: [ReturnType<typeof get>, number, string, RegExp][] = [
    [raw('{"elements": '), 400, 'INVALID_JSON', /not JSON/],
    [raw('[]'), 400, 'INVALID_JSON', /JSON object/],
    [raw(Buffer.from('{"elements":{"\xff":["a"]}}', 'latin1')), 400, 'INVALID_JSON', /UTF-8/],
    [raw('{"elements":{}}', { 'content-type': 'text/plain' }), 415, 'UNKNOWN_FORMAT', /json/],
    [raw('{}', { ...JSON_BODY, 'content-encoding': 'gzip' }), 415, 'UNKNOWN_FORMAT', /compress/],
    [raw(''), 400, 'INVALID_UPDATE', /elements/],
    [post('sync', { elements: 'all' }), 400, 'INVALID_UPDATE', /elements/],
    [post('sync', { elements: {}, dryrun: true }), 400, 'INVALID_UPDATE', /dryrun/],
    [post('sync?dryRun=true', { elements: {} }), 400, 'INVALID_UPDATE', /dryRun/],
    [post('put', { element: 'e', sets: [] }), 400, 'INVALID_UPDATE', /at least one set/],
    [post('put', { element: 'e', sets: ['b', 1.5] }), 400, 'INVALID_UPDATE', /sets\.1/],
    [post('put', { element: '\ud800', sets: ['a'] }), 400, 'INVALID_UPDATE', /well-formed/],
    [post('insert', { element: 'e', sets: ['a'] }), 409, 'DUPLICATE_ELEMENT', /"e"/],
    [post('remove-set', { set: 'a' }), 409, 'UNCOVERABLE', /"e"/],
    [post('choose', { budget: 1, share: 1 }), 400, 'INVALID_OPTION', /budget/],
    [post('check-proof', { proof: { scale: 1, prices: { e: 2 } } }), 422, 'INVALID_PROOF', /hold/],
    [get('/v1/has'), 400, 'INVALID_OPTION', /element/],
    [get('/v1/has?element=a&element=b'), 400, 'INVALID_OPTION', /element/],
    [get('/v1/cover?at=9'), 404, 'UNKNOWN_POINT', /no seq 9/],
    [get('/v1/cover?minSeq=-1'), 400, 'INVALID_OPTION', /minSeq/],
    [get('/v1/verify?archives=x.db'), 400, 'INVALID_OPTION', /archives/],
    [post('backup', { location: 'x.db' }), 404, 'UNKNOWN_ROUTE', /openapi/],
    [get('/v1/ban?set=a'), 405, 'WRONG_METHOD', /POST/],
  ];
  for (const [answer, status, code, detail] of cases) {
    expect(await answer).toMatchObject({
      status,
      headers: { 'content-type': 'application/problem+json' },
      body: { status, code, detail: expect.stringMatching(detail) },
    });
  }
  expect((await get('/v1/stats')).body.seq).toBe(1);
  child.kill('SIGTERM');
  expect(await done).toEqual({ code: 0, stderr: '' });
});

test('a read-only server refuses writes, and sees those of another process at once', async () => {
  const { store, path } = await open();
  const { get, post } = await serve({ db: path, flags: ['--read-only'] });
  expect(await post('pin', { set: 'a' })).toMatchObject({
    status: 403,
    body: { code: 'READ_ONLY' },
  });
  for (const element of ['a', 'b', 'c']) {
    const { seq } = await store.insert(element, ['s']);
    expect((await get(`/v1/has?element=${element}`)).body).toEqual({ seq, has: true });
  }
  expect(await get('/v1/cover?minSeq=4')).toMatchObject({ status: 412, body: { seq: 3 } });
});

test('a read waits for its minSeq', async () => {
  const { get, post } = await serve({ limits: { minSeqMs: 60_000 } });
  const waiting = get('/v1/cover?minSeq=2');
  for (const set of ['a', 'b']) await post('pin', { set });
  expect((await waiting).body).toEqual({ seq: 2, cover: ['a', 'b'] });
});
