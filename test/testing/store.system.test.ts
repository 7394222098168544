// What holds for every runner, tried with the quickest to start.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describePostgres } from '../postgres/fixture.js';
import { idsOf, shop } from './javascript.js';
import { type Edits, project } from './project.js';

const HEADER = "import { test } from 'node:test';";
const SHOP = { ...shop(HEADER, 'js'), 'package.json': '{ "type": "module" }' };
const DB = '.coverlog/tests.db';
const { total, count, labels, all } = idsOf('js');
const CHANGE: Edits = { 'src/cart.js': ['amount - 1', 'amount - 2'] };

function committed(files: Edits = SHOP) {
  const made = project(files);
  made.git('init', '-q', '-b', 'main');
  made.git('add', '.');
  made.git('commit', '-qm', 'First');
  return made;
}

test('it finds the runner, says what it did, and leaves the repository clean', async () => {
  const repo = committed();
  expect((await repo.coverlog('test', '--dry-run')).stdout).toContain(
    `${total}  (it has no record)`,
  );
  expect(existsSync(repo.path('.coverlog'))).toBe(false);
  await repo.pass();
  expect(repo.git('status', '--porcelain')).toBe('');
  repo.edit(CHANGE);
  const { stdout, stderr } = await repo.coverlog('test');
  expect(stderr).toBe('coverlog: 1 of 3 tests is stale.\n  1 test: total changed in src/cart.js\n');
  expect(stdout).toMatch(
    /Ran 1 of 3 tests in [\d.]+ s\.\nSkipped 2 unchanged, which saved [\d.]+ s\.\n$/,
  );
  const note = `coverlog test at ${repo.git('rev-parse', '--short', 'HEAD')}: ran 1 of 3 tests`;
  const log = (await repo.coverlog('log', DB, '--commits')).stdout;
  expect(log).toContain(note);
  expect(log).not.toContain('+test/');
  expect(await repo.coverlog('why', DB, total)).toMatchObject({ code: 0 });
  expect(await repo.coverlog('report', DB, '-o', '.coverlog/report.html')).toMatchObject({
    code: 0,
  });
  expect(readFileSync(repo.path('.coverlog/report.html'), 'utf8')).toContain(`choose ${DB} `);

  // Updating in place gave what recording afresh does, and a run with nothing to do logs nothing.
  await repo.pass(['--db', 'fresh.db']);
  expect(await repo.records()).toEqual(await repo.records('fresh.db'));
});

test('a CI cache works in a shallow clone at another path, and across branches', async () => {
  const repo = committed();
  await repo.pass();
  repo.git('checkout', '-qb', 'other');
  repo.edit(CHANGE);
  repo.git('commit', '-qam', 'Second');
  const clone = project({});
  clone.git('clone', '-q', '--depth=1', '--no-single-branch', `file://${repo.root}`, '.');
  cpSync(repo.path('.coverlog'), clone.path('.coverlog'), { recursive: true });
  expect(await clone.pass()).toEqual([total]);
  clone.git('checkout', '-q', 'main');
  writeFileSync(clone.path(`${DB}-cache`), 'damaged');
  expect(await clone.pass()).toEqual([total]);
  const before = await clone.coverlog('status', DB, '--json');
  expect(await clone.pass()).toEqual([]);
  expect(JSON.parse((await clone.coverlog('status', DB, '--json')).stdout).seq).toBe(
    JSON.parse(before.stdout).seq,
  );
});

test('two runs at once both record', async () => {
  const repo = project(SHOP, ['node', '--test']);
  await Promise.all([repo.pass([], ['test']), repo.pass([], [`./${labels}`])]);
  expect(await repo.stale()).toEqual([]);
});

test('a pinned test always runs, a banned one never, and a budget leaves the rest stale', async () => {
  const repo = project(SHOP);
  await repo.pass();
  await repo.coverlog('pin', DB, count);
  await repo.coverlog('ban', DB, '--', labels);
  repo.edit(CHANGE);
  const tight = await repo.test(['--budget', '0s']);
  expect(tight).toMatchObject({ code: 0, tests: 3, ran: [count], deferred: [total] });
  expect(tight.stderr).toContain(`Banned, and so not run: "${labels}"`);
  expect((await repo.test(['--all', '--budget', '100%'])).ran.sort()).toEqual([count, total]);
});

const WAITING = {
  ...SHOP,
  'test/zz.test.js': `${HEADER}
import { existsSync, writeFileSync } from 'node:fs';
import { total } from '../src/cart.js';
test('waits', async () => {
  total([]);
  writeFileSync('started.log', '');
  while (!existsSync('go.log')) await new Promise((go) => setTimeout(go, 20));
});`,
};
const IN_TURN = ['node', '--test', '--test-concurrency=1'];

test.for([
  ['SIGINT', ['test/zz.test.js']],
  ['SIGKILL', [total, 'test/zz.test.js']],
] as const)('%s loses no record, and leaves what had not ended stale', async ([name, stale]) => {
  const repo = project({ ...WAITING, 'go.log': '' }, IN_TURN);
  repo.env.TMPDIR = project({}).root;
  await repo.pass();
  repo.edit({ ...CHANGE, 'go.log': null, 'started.log': null });
  const run = repo.start(['test', '--all', '--', ...IN_TURN]);
  await repo.waitFor('started.log');
  run.signal(name);
  await run.done;
  expect(await repo.stale()).toEqual(stale);
});

test('a file that is edited during the run is not taken as tested', async () => {
  const repo = project(WAITING, IN_TURN);
  const run = repo.test();
  await repo.waitFor('started.log');
  repo.edit({ ...CHANGE, 'go.log': '' });
  expect(await run).toMatchObject({ code: 0 });
  expect(await repo.stale()).toEqual([count, total, 'test/zz.test.js']);
});

test('a store that cannot be used is left alone, and the tests still give their result', async () => {
  const repo = project({ ...SHOP, [DB]: 'not a store' });
  repo.edit({ 'src/cart.js': ['+ TAX', '- TAX'] });
  const { code, ran, failed, stderr } = await repo.test();
  expect({ code, ran: ran.sort(), failed }).toEqual({ code: 1, ran: all, failed: [total] });
  expect(stderr).toContain('none will be recorded');
  expect(readFileSync(repo.path(DB), 'utf8')).toBe('not a store');
});

test.for([
  [[], 'No test runner was found here'],
  [['--budget', 'soon'], 'Write it as 30s, 5m or 10%'],
  [['--', 'make', 'test'], 'names no test runner'],
  [['--runner', 'jest', '--', './missing'], 'could not be started'],
  [['--', 'node', '--test', '--watch'], 'leave out --watch'],
  [['--', 'node', '--test', '--test-shard=1/2'], 'cannot run Node with --test-shard'],
] as const)('%j is refused', async ([args, message]) => {
  expect(await project({}).coverlog('test', ...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

describePostgres('PostgreSQL', (cluster) =>
  test('keeps the records', async () => {
    const flags = ['--db', cluster().url(await cluster().newDatabase())];
    const repo = project(SHOP);
    expect(await repo.pass(flags)).toEqual(all);
    repo.edit(CHANGE);
    expect(await repo.pass(flags)).toEqual([total]);
  }),
);
