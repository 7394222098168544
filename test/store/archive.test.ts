import { copyFileSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { insert, range, remove } from '../support/workloads.js';
import {
  answerOf,
  collect,
  history,
  inserts,
  newPath,
  open,
  rehash,
  smallStore,
  sql,
  verifyFile,
} from './helpers.js';

async function archivedStore(before = 35) {
  const small = await smallStore({ snapshotsAt: [10, 50] });
  const [opened, archive] = [await open(small.path), newPath()];
  await opened.store.tag('early', 5);
  return { ...small, ...opened, archive, moved: await opened.store.archive(archive, { before }) };
}

test('the head hash, later answers, tags and keys stay, and earlier points are in the archive', async () => {
  const { store, archive, moved, answers, headHash, updates, warnings } = await archivedStore();
  expect([moved, await store.archives()]).toEqual([
    { from: 0, to: 30, location: archive },
    [moved],
  ]);
  expect((await store.summary()).headHash).toBe(headHash);
  const old = await history(archive);
  for (const [seq, answer] of answers) {
    if (seq >= 30) expect(answerOf(await store.at(seq))).toEqual(answer);
    if (seq <= 30) expect(answerOf(await old.at(seq))).toEqual(answer);
  }
  expect((await store.at(30)).inspect()).toEqual((await old.at(30)).inspect());
  const [first] = await collect(old.commits());
  expect(await store.apply(updates.slice(0, 10), { idempotencyKey: 'k0' })).toEqual({
    seq: 10,
    added: first.added,
    removed: first.removed,
  });
  await expect(store.insert('a', ['x'], { idempotencyKey: 'k0' })).rejects.toMatchObject({
    code: 'IDEMPOTENCY_CONFLICT',
  });
  expect([await store.tags(), await old.seqAt('early')]).toEqual([[{ name: 'early', seq: 5 }], 5]);

  const gone = { code: 'UNKNOWN_POINT', seq: 30, message: expect.stringMatching(/Events 1 to 30/) };
  for (const read of [
    () => store.at(29),
    () => store.at(0),
    () => store.at('early'),
    () => store.at(new Date(0)),
    () => store.summary(29),
    () => store.why('s1', 29),
    () => store.diff(10, 40),
    () => collect(store.changes()),
    () => collect(store.changes({ from: 29, follow: true })),
    () => collect(store.commits()),
  ])
    await expect(read()).rejects.toMatchObject(gone);
  expect(warnings).toEqual([]);
});

test('the space comes back, and what was deleted before is in the archive alone', async () => {
  const [{ store, path }, archive] = [await open(), newPath()];
  const passing = range(5000).map((n) => `secret ${n}`);
  await store.insert('stays', ['x']);
  await store.apply(
    passing.map((element) => insert(element, ['x'])),
    { note: 'secret note' },
  );
  await store.snapshot();
  await store.apply(passing.map(remove));
  await store.archive(archive, { before: 10_001 });
  expect(statSync(path).size).toBeLessThan(statSync(archive).size / 4);
  for (const file of [path, `${path}-wal`])
    expect(readFileSync(file).includes('secret')).toBe(false);
  expect(await store.insert('next', ['y'])).toMatchObject({ seq: 10_002 });
  expect(await store.why('x')).toMatchObject({ event: { seq: 1, element: 'stays' } });
});

test('verify checks each part that it finds, and says which it did not', async () => {
  const { store, path, archive } = await archivedStore(20);
  const { headHash: earlyHash } = await (await history(archive)).summary(10);
  const second = newPath();
  expect(await store.archive(second, { before: 60 })).toMatchObject({ from: 20, to: 60 });
  const checked = async (options?) =>
    (await store.verify(options)).archives.map((part) => part.checked);
  expect(await checked({ expectedHash: earlyHash })).toEqual([true, true]);
  expect(await verifyFile(second)).toMatchObject({ seq: 60, archives: [{ checked: true }] });

  const moved = newPath();
  renameSync(archive, moved);
  expect([await checked(), await checked({ archives: [moved] })]).toEqual([
    [false, true],
    [true, true],
  ]);
  await expect(verifyFile(path, earlyHash)).rejects.toThrow('in an archive that was not found');
  await expect(checked({ archives: [(await smallStore()).path] })).rejects.toThrow(
    'not an archive',
  );
  rmSync(second);
  const copy = newPath();
  await store.backup(copy);
  expect(await verifyFile(copy)).toMatchObject({ seq: 60, archives: [{}, { checked: false }] });
});

test('an archive that was changed does not pass, even with mended hashes', async () => {
  const { store, archive } = await archivedStore();
  sql(archive, `update commits set note = 'forged' where seq = 11`);
  await expect(store.verify()).rejects.toThrow(/^In ".*": The log is damaged at seq 11/);
  sql(archive, 'delete from snapshots');
  rehash(archive);
  await expect(store.verify()).rejects.toThrow('does not go on from its archive');
});

test.each([
  `delete from commits where seq = 1`,
  `update commits set request_hash = '' where seq = 11`,
  `update commits set time = 0 where seq = 21`,
  `delete from snapshots where kind = 'state' and seq = 30`,
  `delete from snapshots where kind = 'archive'`,
  `update snapshot_chunks set data = zeroblob(length(data)) where kind = 'state' and seq = 30`,
  `update snapshot_chunks set data = zeroblob(length(data)) where kind = 'archive'`,
])('what the store keeps of its archive is no cache: %s', async (damage) => {
  const { store, path } = await archivedStore();
  await store.close();
  sql(path, damage);
  await expect(verifyFile(path)).rejects.toMatchObject({ code: 'LOG_DAMAGED' });
});

test('a writer and a follower that were behind learn of it', async () => {
  const { store, path } = await open();
  const { store: behind } = await open(path);
  await behind.insert('a', ['x']);
  const follower = behind.changes({ follow: true })[Symbol.asyncIterator]();
  await follower.next();
  await store.apply(inserts(5));
  await store.archive(newPath(), { before: 6 });
  expect(await behind.insert('b', ['x'])).toMatchObject({ seq: 7 });
  await expect(follower.next()).rejects.toMatchObject({ code: 'UNKNOWN_POINT', seq: 6 });
});

test('it replaces nothing, and goes on with an archive that a failed run left', async () => {
  const { path, answers } = await smallStore();
  const [{ store, faults }, archive, other] = [await open(path), newPath(), newPath()];
  await expect(store.archive(archive, { before: 9 })).rejects.toThrow('nothing to archive');
  copyFileSync((await smallStore()).path, other);
  await expect(store.archive(other, { before: 30 })).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  faults.arm('commit');
  await expect(store.archive(archive, { before: 30 })).rejects.toMatchObject({ code: 'STORAGE' });
  expect(answerOf(await store.at(10))).toEqual(answers.get(10));
  expect(await store.archive(archive, { before: 30 })).toMatchObject({ to: 30 });
});
