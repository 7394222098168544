import { describe, expect, test } from 'vitest';
import { respellings } from '../../src/cli/source-files.js';
import { startCli } from '../support/cli.js';
import { lcov, session } from './session.js';

const SUITE = {
  'auth.test': { 'src/auth.js': [1, 2, 3] },
  'cart.test': { 'src/cart.js': [1, 2, 3], 'src/auth.js': [1] },
  'copy.test': { 'src/cart.js': [1, 2] },
  'paste.test': { 'src/cart.js': [1, 2] },
};

test('sync says what came and went, and warns of what looks like a slip', async () => {
  const { 'auth.test': _, ...fewer } = SUITE;
  const { transcript } = session({
    'all.info': lcov(SUITE),
    'fewer.info': lcov(fewer),
    'auth.info': lcov({ 'auth.test': SUITE['auth.test'], 'new.test': { 'src/auth.js': [1] } }),
    'dotted.info': lcov(SUITE).replaceAll('SF:', 'SF:./'),
    'moved.info': lcov(SUITE).replaceAll('TN:', 'TN:/ci/'),
  });
  const text = await transcript(
    'sync s.db all.info --dry-run',
    'status s.db',
    'sync s.db all.info --optimize --idempotency-key first',
    'sync s.db dotted.info --dry-run',
    'sync s.db moved.info --dry-run',
    'sync s.db auth.info --dry-run --json',
    'sync s.db all.info',
    'tag s.db 4815162',
    'sync s.db fewer.info',
    'sync s.db all.info --optimize --idempotency-key first',
    'diff s.db 4815162',
  );
  await expect(text).toMatchFileSnapshot('transcripts/sync.txt');
});

test('a file that goes is not taken for an old one that grows', async () => {
  const { run } = session({
    'before.info': lcov({ t: { 'index.js': [1], 'lib/index.js': [1] } }),
    'after.info': lcov({ t: { 'index.js': [1, 2] } }),
  });
  await run('sync s.db before.info');
  const { stderr } = await run('sync s.db after.info');
  expect(stderr).toContain('No line is covered any more in "lib/index.js"');
  expect(stderr).not.toContain('spelling');
});

describe('check', () => {
  test('names what a list misses, and what would cover it', async () => {
    const { transcript } = session({
      'lcov.info': lcov(SUITE),
      'empty.jsonl': '',
      'good.txt': 'auth.test\ncart.test\n',
      'short.txt': './auth.test\ncopy.test\n',
    });
    const text = await transcript(
      'check good.txt lcov.info',
      'check short.txt lcov.info',
      'check short.txt lcov.info --json',
      'check absent.txt lcov.info',
      'check good.txt empty.jsonl --format jsonl',
      'check - -',
      'sync s.db lcov.info --seed demo',
      'cover s.db --unused',
      'cover s.db --unused --json',
    );
    await expect(text).toMatchFileSnapshot('transcripts/check.txt');
  });

  test.each([
    ['edited by hand', '# Keep sorted\r\n\r\n  auth.test \r\ncart.test'],
    ['from PowerShell', Buffer.from('\ufeffauth.test\r\ncart.test\r\n', 'utf16le')],
    ['from cover --json', '{"seq":6,"cover":["auth.test","cart.test"]}\n'],
    ['as a JSON array', '[\n  "auth.test",\n  "cart.test"\n]\n'],
  ])('reads a list %s', async (_, list) => {
    const { json } = session({ 'lcov.info': lcov(SUITE), list });
    expect(await json('check list lcov.info')).toMatchObject({ ok: true, unknown: [] });
  });

  test('fails even if nobody reads its output', async () => {
    const { path } = session({ 'lcov.info': lcov(SUITE), list: 'auth.test\n' });
    const { child, done } = startCli(['check', 'list', 'lcov.info'], { cwd: path() });
    child.stdout.destroy();
    expect((await done).code).toBe(1);
  });

  test('reads back every id that cover prints', async () => {
    const ids = ['# one', ' two ', '"three"', 'fo\nur', '[5]'];
    const { run, json, write } = session({
      'all.json': JSON.stringify(Object.fromEntries(ids.map((id) => [id, [id]]))),
    });
    write('list', (await run('solve all.json')).stdout);
    expect(await json('check list all.json')).toMatchObject({ ok: true, unknown: [] });
  });
});

test.each([
  ['src/a.js', './src/a.js', true],
  ['src\\a.js', 'src/a.js', true],
  ['/home/ci/app/src/a.js', 'src/a.js', true],
  ['src/a.js', 'C:\\app\\src\\a.js', true],
  ['/build/1/src/a.js', '/build/2/src/a.js', true],
  ['lib/a.js', 'src/a.js', false],
  ['one/src/a.js', 'two/src/a.js', false],
  ['src/a.js', 'src/data.js', false],
])('%s and %s are one path: %s', (former, now, same) => {
  expect(respellings([former], ['other.js', now])).toEqual(same ? [[former, now]] : []);
});

test.each([
  ['cover absent.db', 1, 'NOT_FOUND', 'There is no store'],
  ['delete s.db absent', 2, 'UNKNOWN_ELEMENT', 'absent'],
  ['solve absent.csv', 2, 'BAD_FILE', 'absent.csv'],
  ['cover s.db --no-such-flag', 2, 'INVALID_OPTION', "unknown option '--no-such-flag'"],
  ['postgres://me:secret@localhost/db', 2, 'INVALID_OPTION', 'me:***@'],
])('with --json, the failure of `%s` is JSON too', async (line, status, code, words) => {
  const { run } = session();
  await run('insert s.db a s');
  const [plain, json] = [await run(line), await run(`${line} --json`)];
  expect(plain).toMatchObject({ code: status, stdout: '' });
  expect(json).toMatchObject({ code: status, stderr: plain.stderr });
  expect(JSON.parse(json.stdout)).toEqual({ code, message: expect.stringContaining(words) });
});

test('--json adds nothing to help, to a result, or for an id of that name', async () => {
  const { run } = session({ 'a.csv': 'element,set\na,A\nb,B\n', list: 'A\n' });
  expect((await run('cover --json --help')).stdout).not.toContain('"code"');
  expect(JSON.parse((await run('check list a.csv --json')).stdout).ok).toBe(false);
  expect(await run('delete absent.db -- --json')).toMatchObject({ code: 1, stdout: '' });
});

test('cover --unused names only a few of many identical sets', async () => {
  const pairs = Array.from({ length: 400 }, (_, n) => `e${n % 20},s${n}\n`);
  const { run, json } = session({ 'a.csv': `element,set\n${pairs.join('')}` });
  await run('sync s.db a.csv');
  const lines = (await run('cover s.db --unused')).stderr.trimEnd().split('\n');
  expect(lines).toHaveLength(5);
  expect(lines[1]).toMatch(/^Identical: [^=]+(= [^=]+){2}= 17 more$/);
  expect(lines[4]).toContain('20 groups');
  expect((await json('cover s.db --unused')).identical.flat()).toHaveLength(400);
});
