import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openHistory, openStore } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import {
  answerOf,
  collect,
  contentsOf,
  history,
  inserts,
  newPath,
  open,
  smallStore,
  sql,
  startChild,
  verifyFile,
} from './helpers.js';

/** Copies a database as a crash would leave it, with its side file. */
function copyAsCrashed(from: string, to: string, suffix: string) {
  for (const ending of ['', suffix]) copyFileSync(from + ending, to + ending);
}

function otherDatabase(path: string, mode: string) {
  const database = new Database(path);
  database.exec(`pragma journal_mode = ${mode}; create table t (a); insert into t values (1)`);
  return database;
}

describe('a file that is not ours is refused and left as it is', () => {
  const makers: [string, string, (path: string) => unknown][] = [
    ['text', 'NOT_A_STORE', (path) => writeFileSync(path, 'element,set\n'.repeat(500))],
    ['one byte', 'NOT_A_STORE', (path) => writeFileSync(path, '\n')],
    ['a short note', 'NOT_A_STORE', (path) => writeFileSync(path, 'hello')],
    ['another database', 'NOT_A_STORE', (path) => otherDatabase(path, 'delete').close()],
    ['another database in WAL mode', 'NOT_A_STORE', (path) => otherDatabase(path, 'wal').close()],
    [
      'a newer format',
      'NEWER_FORMAT',
      async (path) => {
        copyFileSync((await smallStore()).path, path);
        sql(path, 'pragma user_version = 99');
      },
    ],
  ];

  test.each(makers)('%s', async (_, code, make) => {
    const path = newPath();
    await make(path);
    const before = contentsOf(dirname(path));
    await expect(openStore(path)).rejects.toMatchObject({ code });
    await expect(openHistory(path)).rejects.toMatchObject({ code });
    expect(contentsOf(dirname(path))).toEqual(before);
  });

  test.each(['s.db', 'link.db'])('another database with an unmerged WAL, as %s', async (name) => {
    const [source, file] = [newPath(), scratch()];
    const database = otherDatabase(source, 'wal');
    copyAsCrashed(source, file('s.db'), '-wal');
    database.close();
    symlinkSync(file('s.db'), file('link.db'));
    const before = contentsOf(file());
    await expect(openStore(file(name))).rejects.toMatchObject({ code: 'NOT_A_STORE' });
    expect(contentsOf(file())).toMatchObject(before);
  });

  test('a folder', async () => {
    await expect(openStore(scratch()())).rejects.toMatchObject({ code: 'NOT_A_STORE' });
  });
});

describe('an interrupted transaction with a rollback journal', () => {
  function interrupt(source: string) {
    const [database, path] = [new Database(source), newPath()];
    database.exec(`pragma cache_size = 1; begin; create table spill as select zeroblob(200000)`);
    copyAsCrashed(source, path, '-journal');
    database.close();
    return path;
  }

  test('is rolled back by the next writer of a store', async () => {
    const { path: source, answers } = await smallStore();
    const path = interrupt(source);
    await expect(openHistory(path)).rejects.toMatchObject({ code: 'STORAGE' });
    expect(answerOf((await open(path)).store)).toEqual(answers.get(60));
  });

  test('is left alone in another database', async () => {
    const source = newPath();
    otherDatabase(source, 'delete').close();
    const path = interrupt(source);
    const before = contentsOf(dirname(path));
    await expect(openStore(path)).rejects.toMatchObject({ code: 'NOT_A_STORE' });
    expect(contentsOf(dirname(path))).toEqual(before);
  });
});

test('reading creates and changes no file', async () => {
  const missing = newPath();
  await expect(openHistory(missing)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  for (const options of [{ readOnly: true }, { create: false }]) {
    await expect(openStore(missing, options)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  }
  expect(readdirSync(dirname(missing))).toEqual([]);

  const { path } = await smallStore({ snapshotsAt: [20] });
  const before = contentsOf(dirname(path));
  expect(Object.keys(before)).toEqual(['s.db']);
  const { store } = await open(path, { readOnly: true, snapshotEvery: 1 });
  await Promise.all([
    store.at(33),
    store.summary(),
    store.verify(),
    collect(store.changes()),
    store.refresh(),
  ]);
  expect(contentsOf(dirname(path))).toEqual(before);
  await store.close();
  expect(contentsOf(dirname(path))).toEqual(before);
});

test('a store that stays locked gives BUSY with the wait, and can still be read', async () => {
  const { store, path } = await open(undefined, { busyTimeoutMs: 20 });
  const rival = new Database(path).exec('begin immediate');
  onTestFinished(() => void rival.close());
  await expect(store.insert('a', ['x'])).rejects.toMatchObject({
    code: 'BUSY',
    message: expect.stringContaining('20 ms'),
  });
  const { store: patient } = await open(path);
  expect(await patient.verify()).toMatchObject({ seq: 0 });
  const waiting = patient.insert('a', ['x']);
  setTimeout(() => rival.exec('rollback'), 20);
  expect(await waiting).toMatchObject({ seq: 1 });
  expect(await store.insert('b', ['x'])).toMatchObject({ seq: 2 });
});

describe('a backup', () => {
  test('is a whole commit, while writes go on', async () => {
    const { store, faults } = await open(undefined, { snapshotEvery: 3000 });
    await store.apply(inserts(9000));
    await store.tag('v1');
    const copy = newPath();
    let writes = 0;
    faults.onOperation = (operation) =>
      operation === 'rows' && store.apply(inserts(2, `w${writes++}.`));
    const { seq, headHash } = await store.backup(copy);
    faults.onOperation = () => {};
    expect([seq, store.stats().seq > seq]).toEqual([9000, true]);
    expect(readdirSync(dirname(copy))).toEqual(['s.db']);
    expect(await verifyFile(copy)).toMatchObject({ ok: true, seq, headHash, snapshots: 1 });
    expect(answerOf(await (await history(copy)).at('v1'))).toEqual(answerOf(await store.at(seq)));
  });

  test('replaces nothing, and leaves nothing if it fails', async () => {
    const { store, path, faults } = await open();
    await store.insert('a', ['x']);
    const file = scratch();
    writeFileSync(file('taken'), 'mine');
    writeFileSync(file('stray.db-journal'), 'mine');
    mkdirSync(file('folder'));
    const refusals = {
      FILE_EXISTS: [path, file('taken'), file('folder'), file('stray.db')],
      STORAGE: [file('missing', 'copy.db'), file('taken', 'copy.db')],
      INVALID_OPTION: [':memory:', ''],
    };
    for (const [code, targets] of Object.entries(refusals)) {
      for (const target of targets)
        await expect(store.backup(target), target).rejects.toMatchObject({ code });
    }
    faults.arm('snapshot');
    await expect(store.backup(file('copy.db'))).rejects.toMatchObject({ code: 'STORAGE' });
    expect(readdirSync(file()).toSorted()).toEqual(['folder', 'stray.db-journal', 'taken']);
  });

  test.skipIf(process.platform === 'win32')('opens in a read-only folder', async () => {
    const { store } = await open();
    await store.insert('a', ['x']);
    const copy = newPath();
    await store.backup(copy);
    chmodSync(copy, 0o444);
    chmodSync(dirname(copy), 0o555);
    const { lines, stderr } = await startChild('read-only', [copy]).done;
    chmodSync(dirname(copy), 0o755);
    expect([lines, stderr]).toEqual([['x'], '']);
  });
});
