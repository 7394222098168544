import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../report/browser.js';
import { blocksOf, fallInto, linesOf } from '../store/auto-optimize-trap.js';
import { open } from '../store/helpers.js';
import { CLI } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { eventsOf, hardElements, serve, until } from './client.js';

const fileOf = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

/** With a bare environment, no proxy is used. */
async function run(command: string, args: string[], env = {}) {
  const options = { env: { PATH: process.env.PATH, ...env }, timeout: 120_000 };
  return (await promisify(execFile)(command, args, options)).stdout;
}

test("the guide's curl lines print what it shows", async () => {
  const { url } = await serve({ flags: [] });
  const guide = readFileSync(fileOf('docs/server.md'), 'utf8');
  const lines = [...guide.matchAll(/^(curl .*localhost:2687.*)\n# (.*)$/gm)];
  expect(lines.length).toBeGreaterThan(3);
  expect(lines).toHaveLength(guide.match(/^curl /gm)!.length);
  for (const [, line, shown] of lines) {
    const output = await run('sh', ['-c', line.replace('localhost:2687', new URL(url).host)]);
    expect(output.split('\n')[0]).toBe(shown);
  }
});

test('the Python client writes, and follows the feed', async () => {
  const { url } = await serve({ token: 'secret' });
  expect(
    await run('python3', [fileOf('examples/client.py'), url], { COVERLOG_TOKEN: 'secret' }),
  ).toBe("1 start ['paris'] stop []\n2 start ['lima'] stop ['paris']\n");
});

test('the server improves its cover by default, and its metrics say so', async () => {
  const { store, path } = await open();
  const seq = await fallInto(store, 'a');
  const { follow, get, metric } = await serve({ db: path, flags: [] });
  const { value } = await eventsOf((await follow(`/v1/commits?from=${seq}`)).response).next();
  expect(JSON.parse(value!.data)).toMatchObject({
    note: 'autoOptimize',
    added: linesOf('a'),
    removed: blocksOf('a'),
  });
  await until(async () => (await metric('bound')) === 4);
  await get('/v1/cover');
  const { body, headers } = await get('/metrics');
  const lines = body.trimEnd().split('\n');
  expect(headers['content-type']).toMatch(/^text\/plain; version=0.0.4/);
  for (const line of lines)
    expect(line).toMatch(/^(# (HELP|TYPE) \w+ .+|\w+(\{\w+="[^"]*"(,\w+="[^"]*")*\})? [\d.e-]+)$/);
  expect(lines).toEqual(
    expect.arrayContaining([
      `coverlog_seq ${seq + 1}`,
      `coverlog_bound_seq ${seq}`,
      'coverlog_elements 44',
      'coverlog_cost 4',
      'coverlog_sets_moved_total{by="autoOptimize"} 9',
      'coverlog_request_seconds_bucket{route="/v1/cover",le="+Inf"} 1',
      'coverlog_request_seconds_count{route="/v1/cover"} 1',
    ]),
  );
});

test('writes go on while the report is made', async () => {
  const { get, post } = await serve();
  await post('sync', { elements: hardElements() });
  let [writes, isMade] = [0, false];
  const page = get('/').finally(() => (isMade = true));
  while (!isMade && writes < 20) await post('pin', { set: writes++ });
  expect([writes, isMade]).toEqual([20, false]);
  expect((await page).body).toContain('coverlog report');
});

describe('in Chromium', () => {
  const openPage = useBrowser();

  test('the page works, and a page of another origin gets nothing', async () => {
    const [server, other] = await Promise.all([serve(), serve({ db: ':memory:' })]);
    await server.post('put', { element: 'zod', sets: ['<b>paris</b>'] });
    const page = await openPage(`${server.url}/`);
    expect(await page.locator('#sets tbody tr .id').allInnerTexts()).toEqual(['<b>paris</b>']);
    expect((await other.get('/')).body).toContain('coverlog report');

    const stranger = await page.context().browser()!.newPage();
    await stranger.goto(`${other.url}/healthz`);
    const outcomes = await stranger.evaluate(`Promise.allSettled([
      fetch('${server.url}/v1/cover'),
      fetch('${server.url}/v1/snapshot', { method: 'POST', mode: 'no-cors' }),
    ]).then(([read]) => read.status)`);
    expect(outcomes).toBe('rejected');
    expect(await server.metric('failures_total{code="FORBIDDEN"}')).toBe(2);
  });
});

test('neither the library nor another command loads the server', async () => {
  const path = scratch();
  const hook = `export function load(url, context, next) {
    const loaded = next(url, context);
    if (/hono|\\/server-?[^/]*\\.js$|\\/src\\/server\\/|^node:http$/.test(url)) throw Error('loaded ' + url);
    return loaded;
  }`;
  writeFileSync(path('hook.mjs'), hook);
  writeFileSync(
    path('watch.mjs'),
    `(await import('node:module')).register('./hook.mjs', import.meta.url);`,
  );
  const watched = (...args: string[]) =>
    run(process.execPath, ['--import', path('watch.mjs'), ...args]);
  await watched(fileOf('dist/src/index.js'));
  await watched(CLI, 'insert', path('s.db'), 'e', 's');
  await expect(watched(CLI, 'serve', path('s.db'), '--port', '0')).rejects.toThrow(/loaded /);
});
