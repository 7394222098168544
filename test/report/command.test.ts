import { execFileSync } from 'node:child_process';
import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { openHistory } from '../../src/index.js';
import { checkStore } from '../../src/report/check.js';
import { collect } from '../../src/report/collect.js';
import { checkDestination } from '../../src/report/destination.js';
import { overview } from '../../src/report/sections/overview.js';
import { nameOfFile, nameOfPostgres } from '../../src/report/store-name.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { churning, storeOf } from './stores.js';

/** A store of two commits, the second from seq 41. */
async function setUp(name = 'covers.db') {
  const path = scratch();
  const updates = churning(60, 10);
  const store = await storeOf(path(name), updates.slice(0, 40));
  await store.apply(updates.slice(40));
  await store.tag('v1', 20);
  const { headHash } = await store.summary();
  await store.close();
  const report = (file: string, ...flags: string[]) =>
    runCli(['report', path(name), '-o', path(file), ...flags]);
  return { path, headHash, report, read: (file: string) => readFileSync(path(file), 'utf8') };
}

test('replaces the file with a page that says how far it was checked, and names no folder', async () => {
  const { path, headHash, report, read } = await setUp('<b>&.db');
  writeFileSync(path('a.html'), 'old');
  const [verified, unchecked, backwards] = await Promise.all([
    report('a.html', '--from', 'v1', '--to', '50', '--json'),
    report('b.html', '--no-verify'),
    report('c.html', '--from', '30', '--to', 'v1'),
  ]);
  expect([verified.code, unchecked.code, backwards.code]).toEqual([0, 0, 2]);
  expect(JSON.parse(verified.stdout)).toEqual({
    file: path('a.html'),
    bytes: Buffer.byteLength(read('a.html')),
    from: 20,
    to: 50,
    exactPoints: 31,
    verification: 'verified',
    headHash,
  });
  expect(read('a.html')).toContain('Log verified');
  expect(read('a.html')).toContain("default-src 'none'");
  expect(read('a.html')).toContain('Permission is hereby granted');
  expect(read('a.html')).not.toContain(path());
  expect(read('a.html')).not.toContain('<b>&');
  expect(read('b.html')).toContain('Log not checked');
  expect(read('b.html')).not.toContain('Log verified');
  const written = readdirSync(path()).filter((name) => !name.includes('.db'));
  expect(written).toEqual(['a.html', 'b.html']);
});

test('reports only the points before damage, with the failure, and exits 1', async () => {
  const { path, report, read } = await setUp();
  const database = new Database(path('covers.db'));
  database.exec("update commits set note = 'forged' where seq = 41");
  database.close();
  const [before, through] = await Promise.all([
    report('before.html', '--to', '40'),
    report('through.html', '--to', '41'),
  ]);
  expect([before.code, through.code]).toEqual([1, 1]);
  expect(read('before.html')).toMatch(/failed verification.*damaged at seq 41/s);
  expect(read('before.html')).not.toContain('Log verified');
  expect(through.stderr).toContain('add --to 40');
  expect(readdirSync(path())).not.toContain('through.html');
});

test('a failure that the database reports does not bring its path into the page', async () => {
  const { path } = await setUp();
  const history = await openHistory(path('covers.db'));
  const report = await collect(history, { store: nameOfFile('covers.db'), verify: true });
  new Database(path('covers.db')).exec('drop table tags').close();
  const check = await checkStore(history, true).finally(() => history.close());
  const { text } = overview({ ...report, check });
  expect(text).toContain('The store is damaged');
  expect(text).not.toContain(path());
});

test('never overwrites the store, under any of its names', async () => {
  const { path, report } = await setUp();
  symlinkSync(path('covers.db'), path('symbolic'));
  linkSync(path('covers.db'), path('hard'));
  for (const name of ['covers.db', 'covers.db-wal', 'symbolic', 'hard']) {
    await expect(checkDestination(path(name), path('covers.db'))).rejects.toThrow(
      'would overwrite',
    );
  }
  await expect(checkDestination(path())).rejects.toThrow('not a plain file');
  await expect(checkDestination(path('no', 'a.html'))).rejects.toThrow('folder does not exist');
  expect((await report('covers.db')).code).toBe(2);
});

test.skipIf(process.platform === 'win32')(
  'a shell reads the store in a command as one word',
  () => {
    const wordsOf = (text: string) =>
      execFileSync('sh', ['-c', `printf '%s|' ${text}`], {
        encoding: 'utf8',
        env: { DB: 'db', DATABASE_URL: 'url' },
      });
    expect(wordsOf(nameOfFile("/home/me/it's $(echo x) *.db").words)).toBe("it's $(echo x) *.db|");
    expect(wordsOf(nameOfFile('/home/me/--json').words)).toBe('./--json|');
    expect(wordsOf(nameOfFile('two\nlines').words)).toBe('db|');
    expect(wordsOf(nameOfPostgres('a b').words)).toBe('url|--name|a b|');
  },
);
