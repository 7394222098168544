import { chmodSync, chownSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { contentsOf, newPath, open, sql, startChild, verifyFile } from './helpers.js';

const [OWNER, GUEST] = [65_533, 65_534];
const isRoot = process.getuid?.() === 0;
const modeOf = (path: string) => statSync(path).mode & 0o777;
const as = async (uid: number, path: string, body: string) =>
  (await startChild('as-user', [path, uid, body]).done).lines;

/** A path in a folder that every user can write to. */
function sharedPath() {
  const path = newPath();
  chmodSync(dirname(path), 0o777);
  onTestFinished(() => chmodSync(dirname(path), 0o700));
  return path;
}

/** A store as the first release left it after a forgotten `close`: in WAL mode, with no side files. */
async function leftInWalMode() {
  const { store, path } = await open(sharedPath());
  await store.insert('a', ['x']);
  await store.close();
  sql(path, 'pragma journal_mode = wal');
  chmodSync(path, 0o644);
  if (isRoot) chownSync(path, OWNER, OWNER);
  return path;
}

describe.skipIf(process.platform === 'win32')('a store that was not closed', () => {
  test('is put to rest when its process ends, even inside a write', async () => {
    const path = sharedPath();
    const body = `const [store, reader] = [await openStore(path), await openHistory(path)];
      await store.insert('a', ['x']);
      await store.apply((async function* () { yield { op: 'delete', element: 'a' }; process.exit(); })());`;
    expect(await as(OWNER, path, body)).toEqual([]);
    expect(readdirSync(dirname(path))).toEqual(['s.db']);
    expect(sql(path, 'pragma journal_mode')).toEqual([{ journal_mode: 'delete' }]);
    expect(await verifyFile(path)).toMatchObject({ seq: 1 });
  });

  test.each([
    ['another user', 0o777],
    ['anyone in a read-only folder', 0o555],
  ])('is read by %s with no file made', async (_, mode) => {
    const path = await leftInWalMode();
    chmodSync(dirname(path), mode);
    const before = contentsOf(dirname(path));
    expect(
      await as(GUEST, path, `console.log((await (await openHistory(path)).verify()).seq)`),
    ).toEqual(['1']);
    expect(contentsOf(dirname(path))).toEqual(before);
  });

  test('is followed by another user when its owner comes back', async () => {
    const path = await leftInWalMode();
    const body = `for await (const { element } of (await openHistory(path)).changes({ follow: true })) {
      console.log(element);
      if (element === 'b') break;
    }`;
    const follower = startChild('as-user', [path, GUEST, body]);
    await follower.ready;
    expect(await as(OWNER, path, `await (await openStore(path)).insert('b', ['x'])`)).toEqual([]);
    expect((await follower.done).lines).toEqual(['a', 'b']);
  });

  test('names a side file that its owner cannot write', async () => {
    const path = await leftInWalMode();
    writeFileSync(`${path}-shm`, '', { mode: 0o444 });
    expect(await as(OWNER, path, 'await openStore(path)')).toEqual([
      expect.stringMatching(/^STORAGE .*s\.db-shm.*chown/),
    ]);
  });
});

describe.skipIf(process.platform === 'win32')('a file made from a store', () => {
  test.each([0o600, 0o640, 0o400])('is as private as a store of mode %i', async (mode) => {
    const { store, path, faults } = await open();
    await store.insert('a', ['x']);
    chmodSync(path, mode);
    const copy = newPath();
    const whileCopying = new Set<number>();
    faults.onOperation = () => {
      for (const name of readdirSync(dirname(copy)))
        whileCopying.add(modeOf(`${dirname(copy)}/${name}`));
    };
    await store.backup(copy);
    const expected = (mode | 0o600) & ~process.umask();
    expect([modeOf(copy), ...whileCopying]).toEqual([expected, expected]);
  });

  test('is as private as the store and as the report that it replaces', async () => {
    const { store, path } = await open();
    await store.insert('a', ['x']);
    await store.close();
    for (const mode of [0o600, 0o644]) {
      chmodSync(path, mode);
      expect(await runCli(['report', path, '-o', `${path}.html`])).toMatchObject({ code: 0 });
      expect(modeOf(`${path}.html`)).toBe(0o600);
    }
  });

  test.skipIf(!isRoot)("is open to the store's group, and to no other", async () => {
    const path = await leftInWalMode();
    chownSync(path, OWNER, GUEST);
    chmodSync(path, 0o640);
    await as(0, path, `await (await openHistory(path)).backup(path + '.root')`);
    await as(OWNER, path, `await (await openHistory(path)).backup(path + '.owner')`);
    expect([statSync(`${path}.root`).gid, modeOf(`${path}.root`)]).toEqual([GUEST, 0o640]);
    expect([statSync(`${path}.owner`).gid, modeOf(`${path}.owner`)]).toEqual([OWNER, 0o600]);
  });

  test('is no failure if its folder cannot be synced', async () => {
    const copy = sharedPath();
    chmodSync(dirname(copy), 0o333);
    const body = `const store = await openStore(':memory:', { onWarning: console.log });
      await store.insert('a', ['x']);
      console.log((await store.backup(path)).seq);`;
    expect(await as(GUEST, copy, body)).toEqual([
      expect.stringContaining('was written, but its folder could not be synced'),
      '1',
    ]);
    expect(await verifyFile(copy)).toMatchObject({ seq: 1 });
  });

  test('is not trusted with the only copy of events if its folder cannot be synced', async () => {
    const archive = sharedPath();
    chmodSync(dirname(archive), 0o333);
    const body = `const store = await openStore(':memory:');
      await store.insert('a', ['x']);
      console.log(await store.archive(path, { before: 1 }).catch(({ code }) => code));
      console.log((await store.archives()).length);`;
    expect(await as(GUEST, archive, body)).toEqual(['STORAGE', '0']);
  });
});
