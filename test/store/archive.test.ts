import {
  copyFileSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { IS_LONG } from '../support/long.js';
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
  await expect(store.archive(archive, { before: 20 })).rejects.toMatchObject({
    code: 'FILE_EXISTS',
  });
  expect(await store.archive(archive, { before: 30 })).toMatchObject({ to: 30 });
});

test('a store is never its own archive, under any name, and nor is a backup of it', async () => {
  const { path, answers } = await smallStore();
  const [{ store }, link, backup, archive] = [await open(path), newPath(), newPath(), newPath()];
  const refused = (source, location) =>
    expect(source.archive(location, { before: 60 })).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  symlinkSync(path, link);
  await store.backup(backup);
  for (const location of [path, link, backup]) await refused(store, location);
  expect(answerOf(await store.at(10))).toEqual(answers.get(10));
  await store.archive(archive, { before: 60 });
  const ofItself = (await open(archive)).store.archive(archive, { before: 60 });
  await expect(ofItself).rejects.toMatchObject({ code: 'READ_ONLY' });
  expect(await store.verify()).toMatchObject({ archives: [{ checked: true }] });
});

test('it does not cut at a commit whose time only a later row vouches for', async () => {
  const { store } = await open();
  await store.insert('first', ['x']);
  await Promise.all([store.insert('a', ['x'], { note: 'n' }), store.apply(inserts(33_000))]);
  expect(await store.archive(newPath(), { before: 2 })).toMatchObject({ to: 1 });
});

test('run again, it gives back the space that the first run did not', async () => {
  const [{ store, path, faults, warnings }, archive] = [await open(), newPath()];
  await store.insert('secret', ['x']);
  await store.delete('secret');
  const isKept = () => [path, `${path}-wal`].some((file) => readFileSync(file).includes('secret'));
  faults.arm('reclaim');
  const moved = await store.archive(archive, { before: 2 });
  expect([warnings.length, isKept()]).toEqual([1, true]);
  expect([await store.archive(archive, { before: 2 }), isKept()]).toEqual([moved, false]);
  rmSync(archive);
  await expect(store.archive(archive, { before: 2 })).rejects.toThrow('nothing to archive');
});

test('a later archive leaves the keys of an earlier one alone', async () => {
  const { store, path, faults, updates } = await archivedStore(60);
  let appended = 0;
  for (const before of [61, 62]) {
    await store.insert(`e${before}`, ['x']);
    faults.onOperation = (operation) => (appended += Number(operation === 'append'));
    await store.archive(newPath(), { before });
    faults.onOperation = () => {};
  }
  expect(appended).toBe(2);
  const seqs = sql(path, 'select seq from commits').map(({ seq }) => seq);
  expect(seqs).toEqual([1, 11, 21, 31, 41, 51, 62]);
  expect(await store.apply(updates.slice(50), { idempotencyKey: 'k50' })).toMatchObject({
    seq: 60,
  });
  expect((await store.verify()).archives).toHaveLength(3);
});

test('a read of a point that stays is right, wherever archiving falls in it', async () => {
  const { path: original } = await smallStore({ snapshotsAt: [10] });
  const reads = [
    async (store) => answerOf(await store.at(45)),
    (store) => store.summary(45),
    (store) => store.why('s1', 45),
    async (store) => (await store.verify()).headHash,
    (store) => store.backup(newPath()),
  ];
  for (const read of reads) {
    const expected = await read(await history(original));
    for (let step = 0, left = -1; left < 0; step += IS_LONG ? 1 : 2 + step) {
      const path = newPath();
      copyFileSync(original, path);
      const [{ store, faults, warnings }, other] = [await open(path), await open(path)];
      left = step;
      faults.onOperation = () => left-- === 0 && other.store.archive(newPath(), { before: 30 });
      expect([await read(store), warnings], `${step}`).toEqual([expected, []]);
      await Promise.all([store.close(), other.store.close()]);
    }
  }
});

test('long lists are kept in several parts, so that none outgrows a string', async () => {
  const { store, path } = await open();
  await store.apply(range(9000).map((n) => insert(`e${n}`, [`set ${n}`])));
  const whys = () => Promise.all(['set 0', 'set 8999'].map((set) => store.why(set)));
  const [summary, explanations] = [await store.summary(), await whys()];
  await store.archive(newPath(), { before: 9000 });
  const partsOf = (kind) =>
    JSON.parse(sql(path, 'select part_sizes from snapshots where kind = ?', kind)[0].part_sizes)
      .parts;
  expect([partsOf('summary').length, partsOf('archive').length]).toEqual([2, 3]);
  expect([await store.summary(), await whys()]).toEqual([summary, explanations]);
});

test('a keyed import with a window can be retried after its events are archived', async () => {
  const [path, file] = [newPath(), `${newPath()}.csv`];
  writeFileSync(file, 'element,set\na,x\nb,y\nc,z\n');
  const args = ['import', path, file, '--window', '2', '--idempotency-key', 'k'];
  const first = await callCli(args, dirname(path));
  expect(await callCli(['archive', path, newPath(), '--before', '4'], dirname(path))).toMatchObject(
    { code: 0 },
  );
  expect(await callCli(args, dirname(path))).toMatchObject({ code: 0, stdout: first.stdout });
});

test('a store and its archive can be moved together', async () => {
  const [{ path }, moved] = [await smallStore(), newPath()];
  const { store } = await open(path);
  await store.archive(`${path}.old`, { before: 30 });
  await store.close();
  for (const suffix of ['', '.old']) renameSync(path + suffix, moved + suffix);
  expect((await verifyFile(moved)).archives).toMatchObject([
    { location: `${moved}.old`, checked: true },
  ]);
});
