import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/scratch.js';
import { faultTests } from './faults.js';
import { history, newPath, open, sql, verifyFile } from './helpers.js';

faultTests(async () => newPath(), sql);

/** A store of two events in `covers.db`, the first of them archived to `old.db`. */
async function archivedInFolder() {
  const path = scratch();
  const opened = await open(path('covers.db'));
  for (const element of ['a', 'b']) await opened.store.insert(element, ['x']);
  await opened.store.archive(path('old.db'), { before: 1 });
  return { ...opened, path };
}

test.each([
  ['emptied', () => ''],
  ['zeroed at its first byte', (bytes) => bytes.fill(0, 0, 1)],
  ['given an unknown schema format', (bytes) => bytes.fill(9, 47, 48)],
  ['cut short', (bytes) => bytes.subarray(0, 4096)],
])('verify fails for an archive that was %s', async (_, damage) => {
  const { path } = await archivedInFolder();
  writeFileSync(path('old.db'), damage(readFileSync(path('old.db'))));
  const { code, stderr } = await callCli(['verify', 'covers.db'], path());
  expect([code, stderr]).toEqual([1, expect.stringContaining('old.db')]);
});

test('verify fails if a copy of the store has replaced its archive', async () => {
  const { store, path } = await archivedInFolder();
  await store.close();
  copyFileSync(path('covers.db'), path('old.db'));
  await expect(verifyFile(path('covers.db'))).rejects.toThrow(/old.db" should be the archive/);
});

test('a damaged snapshot in an archive is said to be there, and not in the store', async () => {
  const { store, path } = await archivedInFolder();
  await store.archive(path('newer.db'), { before: 2 });
  sql(path('newer.db'), `update snapshots set checksum = '' where kind = 'summary'`);
  await expect(store.verify()).rejects.toMatchObject({
    code: 'SNAPSHOT_DAMAGED',
    message: expect.stringMatching(/^In ".*newer.db": /),
  });
});

test('a backup that has the name of the archive is not taken for it', async () => {
  const { store, path } = await archivedInFolder();
  mkdirSync(path('backups'));
  await store.backup(path('backups', 'old.db'));
  const archivesOfBackup = async () => (await verifyFile(path('backups', 'old.db'))).archives;
  expect(await archivesOfBackup()).toMatchObject([{ location: path('old.db'), checked: true }]);
  rmSync(path('old.db'));
  expect(await archivesOfBackup()).toMatchObject([{ location: path('old.db'), checked: false }]);
});

test('an archive file that cannot be read brings no advice about passwords', async () => {
  const { store, path, warnings } = await archivedInFolder();
  sql(path('old.db'), 'pragma user_version = 99');
  await store.verify();
  expect(warnings).toEqual([expect.stringMatching(/could not be read\. ".*Upgrade coverlog/)]);
});

test.each(['covers.db-journal', 'old.db-wal', 'old.db-shm'])(
  'no store is made as %s, which SQLite would delete',
  async (name) => {
    const { store, path } = await archivedInFolder();
    for (const make of [
      () => store.archive(path(name), { before: 2 }),
      () => store.backup(path(name)),
      () => open(path(name)),
    ])
      await expect(make()).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    expect((await callCli(['insert', name, 'a', 'x'], path())).code).toBe(2);
    expect(await store.archives()).toHaveLength(1);
  },
);

test('a name that an earlier archive had is reused with a warning', async () => {
  const { store, path, warnings } = await archivedInFolder();
  renameSync(path('old.db'), path('cold.db'));
  await store.archive(path('old.db'), { before: 2 });
  expect(warnings).toEqual([expect.stringMatching(/Events 1 to 1 .* no longer there/)]);
  const checked = async (archives) =>
    (await store.verify({ archives })).archives.map((part) => part.checked);
  expect(await checked([])).toEqual([false, true]);
  expect(await checked([path('cold.db')])).toEqual([true, true]);
});

test('a backup or an archive in another folder finds the archive, as does a restored store', async () => {
  const { store, path } = await archivedInFolder();
  await store.close();
  // Moved together, so that only the path from the store's own folder holds.
  for (const folder of ['live', 'backups']) mkdirSync(path(folder));
  for (const file of ['covers.db', 'old.db']) renameSync(path(file), path('live', file));
  const { store: moved } = await open(path('live', 'covers.db'));
  await moved.backup(path('backups', 'monday.db'));
  await moved.archive(path('backups', 'newer.db'), { before: 2 });
  const found = [{ location: path('live', 'old.db'), checked: true }];
  for (const copy of ['monday.db', 'newer.db'])
    expect((await verifyFile(path('backups', copy))).archives).toMatchObject(found);
  renameSync(path('backups', 'monday.db'), path('live', 'restored.db'));
  expect((await verifyFile(path('live', 'restored.db'))).archives).toMatchObject(found);
});

test('with the archive gone, a damaged snapshot at the cut says how to keep every write', async () => {
  const { store, path } = await archivedInFolder();
  await store.close();
  sql(path('covers.db'), `update snapshots set checksum = '' where kind = 'state'`);
  renameSync(path('old.db'), path('cold.db'));
  await expect(open(path('covers.db'))).rejects.toThrow(/No event is lost.*--archive/);
  const backUp = (...flags) => callCli(['backup', 'covers.db', 'clean.db', ...flags], path());
  expect(await backUp()).toMatchObject({ code: 1 });
  expect(await backUp('--archive', 'cold.db')).toMatchObject({ code: 0 });
  rmSync(path('cold.db'));
  expect((await (await history(path('clean.db'))).at(2)).elements()).toEqual(['a', 'b']);
});

test('archiving says so if a reader keeps the old data in the file, and a second run erases it', async () => {
  const { store, path, warnings } = await open(undefined, { busyTimeoutMs: 20 });
  await store.insert('secret', ['x']);
  await store.delete('secret');
  await store.snapshot();
  const reader = new Database(path, { readonly: true });
  onTestFinished(() => void reader.close());
  reader.exec('begin; select * from commits');
  const isKept = () => [path, `${path}-wal`].some((file) => readFileSync(file).includes('secret'));
  const archive = newPath();
  await store.archive(archive, { before: 2 });
  expect(warnings.splice(0)).toEqual([expect.stringContaining('old data is still in')]);
  reader.exec('commit');
  await store.archive(archive, { before: 2 });
  expect([warnings, isKept()]).toEqual([[], false]);
});

test('a retry is not applied twice after damage to the index of keys', async () => {
  const { store, path } = await open();
  const write = (target) => target.put('a', ['x'], { idempotencyKey: 'the key' });
  await write(store);
  await store.delete('a');
  await store.close();
  const [{ rootpage }] = sql(
    path,
    `select rootpage from sqlite_schema where type = 'index' and tbl_name = 'commits'`,
  );
  const bytes = readFileSync(path);
  bytes[bytes.indexOf('the key', (rootpage - 1) * bytes.readUInt16BE(16))] ^= 1;
  writeFileSync(path, bytes);
  await expect(write((await open(path)).store)).rejects.toMatchObject({ code: 'LOG_DAMAGED' });
});
