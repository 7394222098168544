import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openHistory, openStore } from '../../src/index.js';
import { OpenFile } from '../../src/log/sqlite/open-file.js';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/scratch.js';
import {
  collect,
  contentsOf,
  history,
  newPath,
  open,
  smallStore,
  sql,
  startChild,
  verifyFile,
} from './helpers.js';

const onPosix = describe.skipIf(process.platform === 'win32');
const LOST = { code: 'STORAGE', message: expect.stringContaining('while it was open') };
const inChild = async (path: string, body: string) =>
  (await startChild('as-user', [path, 0, body]).done).lines;
const INSERT_B = `const store = await openStore(path); console.log((await store.insert('b', ['y'])).seq);`;

async function elementsAt(path: string) {
  await verifyFile(path);
  return (await open(path, { readOnly: true, seed: undefined })).store.elements();
}

async function openWithA() {
  const opened = await open();
  await opened.store.insert('a', ['x']);
  return opened;
}

onPosix('a file that is taken from under an open store', () => {
  test.each([
    ['removed', (path: string) => rmSync(path)],
    ['removed with its folder', (path: string) => rmSync(dirname(path), { recursive: true })],
    ['replaced', (path: string, other: string) => renameSync(other, path)],
    ['overwritten', (path: string, other: string) => copyFileSync(other, path)],
  ])('%s: no write is acknowledged, and no read is served', async (_, take) => {
    const other = (await smallStore()).path;
    const { store, path } = await openWithA();
    const [reader, past] = [(await open(path, { readOnly: true })).store, await history(path)];
    const following = collect(past.changes({ follow: true })).catch((error) => error);
    take(path, other);
    await expect(store.insert('b', ['x'])).rejects.toMatchObject(LOST);
    expect(store.elements()).toEqual(['a']);
    for (const call of [() => store.tag('t'), () => store.verify(), () => reader.refresh()]) {
      await expect(call()).rejects.toMatchObject(LOST);
    }
    expect(await following).toMatchObject(LOST);
  });

  test('a reader that found it at rest notices too', async () => {
    const { path } = await smallStore();
    const past = await history(path);
    renameSync((await smallStore()).path, path);
    await expect(past.seqAt()).rejects.toMatchObject(LOST);
  });

  test('keeps its commits under its new name, and its successor is unharmed', async () => {
    const other = await smallStore();
    const { store, path } = await openWithA();
    renameSync(path, `${path}.old`);
    renameSync(other.path, path);
    await store.close();
    expect(await elementsAt(`${path}.old`)).toEqual(['a']);
    await (await open(path)).store.insert('later', ['x']);
    expect(await verifyFile(path, other.headHash)).toMatchObject({ seq: 61 });
  });

  test('closing leaves alone the new store that another process has made there', async () => {
    const { store, path } = await openWithA();
    rmSync(path);
    expect(await inChild(path, `${INSERT_B} process.kill(process.pid, 'SIGKILL')`)).toEqual(['1']);
    await store.close();
    expect(await elementsAt(path)).toEqual(['b']);
  });

  test('in the middle of a stream fails it', async () => {
    const { store, path } = await openWithA();
    async function* updates() {
      yield { op: 'insert', element: 'b', sets: ['x'] } as const;
      rmSync(path);
      await store.seqAt().catch(() => {});
      yield { op: 'insert', element: 'c', sets: ['x'] } as const;
    }
    await expect(store.apply(updates())).rejects.toMatchObject(LOST);
  });
});

onPosix('a lost write-ahead log', () => {
  test.each([
    [
      'copies its own folder',
      (path: string) => cpSync(dirname(path), scratch()('copy'), { recursive: true }),
    ],
    ['reads its own files', (path: string) => contentsOf(dirname(path))],
  ])('after a program %s, no two writers get one seq', async (_, cancelLocks) => {
    const { store, path } = await openWithA();
    cancelLocks(path);
    expect(
      await inChild(
        path,
        `await (await openStore(path)).close(); ${INSERT_B} process.kill(process.pid, 'SIGKILL')`,
      ),
    ).toEqual(['2']);
    await expect(store.insert('c', ['z'])).rejects.toMatchObject({
      code: 'STORAGE',
      message: expect.stringContaining('cancels its locks'),
    });
    await store.close();
    expect(await elementsAt(path)).toEqual(['a', 'b']);
  });

  test('is not passed on to a store that the same process opens next', async () => {
    const { path } = await openWithA();
    contentsOf(dirname(path));
    await inChild(path, INSERT_B);
    const { store } = await open(path);
    await store.insert('c', ['z']);
    expect(
      await inChild(
        path,
        `console.log((await openStore(path, { readOnly: true })).elements().join())`,
      ),
    ).toEqual(['a,b,c']);
  });

  test.each([['-wal'], ['-shm'], ['-wal', '-shm']])(
    'with %s removed by hand, what was acknowledged is kept',
    async (...suffixes) => {
      const { store, path } = await openWithA();
      for (const suffix of suffixes) rmSync(path + suffix);
      await expect(store.insert('b', ['x'])).rejects.toMatchObject(LOST);
      expect(await elementsAt(path)).toEqual(['a']);
    },
  );

  test('is noticed in a folder that has long been still, even if another has its name', async () => {
    const { store, path } = await openWithA();
    await sleep(60);
    await store.insert('b', ['x']);
    rmSync(`${path}-wal`);
    writeFileSync(`${path}-wal`, '');
    await expect(store.insert('c', ['x'])).rejects.toMatchObject(LOST);
  });

  test('during the commit itself leaves its outcome open', async () => {
    const { store, path } = await openWithA();
    const check = vi
      .spyOn(OpenFile.prototype, 'lost')
      .mockImplementationOnce(() => (rmSync(`${path}-wal`), undefined));
    onTestFinished(() => check.mockRestore());
    await expect(store.insert('b', ['x'])).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
  });

  test('is never our own doing: opening, copying and verifying keep the locks', async () => {
    const { store, path } = await openWithA();
    await (await open(path)).store.close();
    await store.backup(newPath());
    await verifyFile(path);
    await inChild(path, INSERT_B);
    expect(await store.insert('c', ['z'])).toMatchObject({ seq: 3 });
  });
});

test("a restored file is refused, unchanged, while the old store's WAL lies beside it", async () => {
  const [{ path: live }, { path, headHash }] = [await openWithA(), await smallStore()];
  copyFileSync(`${live}-wal`, `${path}-wal`);
  const before = contentsOf(dirname(path));
  for (const opening of [openStore, openHistory]) {
    await expect(opening(path)).rejects.toMatchObject({
      code: 'STORAGE',
      message: expect.stringMatching(/s\.db-wal.* move the -wal and -shm files away/),
    });
  }
  expect(contentsOf(dirname(path))).toEqual(before);
  rmSync(`${path}-wal`);
  expect(await verifyFile(path)).toMatchObject({ headHash });
});

onPosix('every check is made on the file that is opened', () => {
  test.each(['\r', ' ', '\n', '\u00a0', ' /'])('with %j after its name', async (ending) => {
    const file = scratch();
    new Database(file('theirs.db')).exec('create table t (a)').close();
    const before = contentsOf(file());
    await expect(openStore(file('theirs.db') + ending)).rejects.toMatchObject({
      code: 'NOT_A_STORE',
    });
    const { store } = await openWithA();
    await expect(store.backup(file('theirs.db') + ending)).rejects.toMatchObject({
      code: 'FILE_EXISTS',
    });
    expect(contentsOf(file())).toEqual(before);

    await store.backup(file('copy.db') + ending);
    expect(await (await history(file('copy.db') + ending)).seqAt()).toBe(1);
    expect(readdirSync(file()).toSorted()).toEqual(['copy.db', 'theirs.db']);
  });

  test('a file whose own name ends in a space is not taken for another', async () => {
    const path = `${newPath()} `;
    writeFileSync(path, '');
    await expect(openStore(path)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    expect(existsSync(path.trim())).toBe(false);
  });

  test('.. goes up from where a link leads', async () => {
    const file = scratch();
    mkdirSync(file('far', 'away'), { recursive: true });
    symlinkSync(file('far', 'away'), file('link'));
    const { store } = await open(`${file('link')}/../s.db`);
    await store.backup(`${file('link')}/../copy.db`);
    await store.close();
    expect(await callCli(['insert', 'link/../new.db', 'a', 'x'], file())).toMatchObject({
      code: 0,
    });
    expect(readdirSync(file()).toSorted()).toEqual(['far', 'link']);
    expect(readdirSync(file('far')).toSorted()).toEqual(['away', 'copy.db', 'new.db', 's.db']);
    expect(sql(file('far', 'new.db'), 'select element from events')).toEqual([{ element: 'a' }]);
  });
});
