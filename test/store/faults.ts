import { expect, test } from 'vitest';
import { hasReleases, importRelease } from '../support/releases.js';
import { insert } from '../support/workloads.js';
import { answerOf, collect, history, open, verifyFile } from './helpers.js';

const DAMAGED = { code: 'LOG_DAMAGED' };
const LOSES_DATA = /remove it|restore/i;

/**
 * Faults of archives, keys and the head, for either database. `newPlace` gives a location that
 * holds nothing, and `edit` runs a statement there as another program would.
 */
export function faultTests(
  newPlace: () => Promise<string>,
  edit: (location: string, statement: string) => unknown,
) {
  /** Six keyed writes of one event each. */
  async function sixWrites({ snapshotAt = 5 } = {}) {
    const opened = await open(await newPlace());
    for (let seq = 1; seq <= 6; seq++) {
      await opened.store.insert(`e${seq}`, [`s${seq % 4}`], { idempotencyKey: `k${seq}` });
      if (seq === snapshotAt) await opened.store.snapshot();
    }
    return { ...opened, answer: answerOf(opened.store) };
  }

  async function archivedAt3(options?) {
    const [written, archive] = [await sixWrites(options), await newPlace()];
    await written.store.archive(archive, { before: 3 });
    return { ...written, archive };
  }

  test('a taken name is refused with no advice to remove what has it', async () => {
    const { store, path, archive } = await archivedAt3();
    for (const taken of [archive, path]) {
      for (const copy of [() => store.archive(taken, { before: 6 }), () => store.backup(taken)]) {
        const { code, message } = await copy().catch((error) => error);
        expect([code, message]).toEqual(['FILE_EXISTS', expect.not.stringMatching(LOSES_DATA)]);
      }
    }
  });

  test('an archive, and a copy of it, refuses every write', async () => {
    const { store, archive } = await archivedAt3();
    const copy = await newPlace();
    await (await history(archive)).backup(copy);
    for (const location of [archive, copy]) {
      const { store: old } = await open(location, { snapshotEvery: 1 });
      for (const write of [
        () => old.insert('a', ['x']),
        () =>
          old.apply(
            (async function* () {
              yield insert('a', ['x']);
            })(),
          ),
        () => old.sync({ a: ['x'] }),
        () => old.optimize({ steps: 1 }),
        () => old.tag('t'),
        () => old.snapshot(),
        async () => old.archive(await newPlace(), { before: 2 }),
      ])
        await expect(write()).rejects.toMatchObject({ code: 'READ_ONLY' });
      expect(await old.sync({}, { dryRun: true })).toMatchObject({ seq: 6 });
      expect([old.stats().seq, await old.tags()]).toEqual([3, []]);
    }
    expect((await store.verify()).archives).toMatchObject([{ checked: true }]);
  });

  test('an archive that was written to still counts, up to its end', async () => {
    const { store, archive } = await archivedAt3();
    // Without its mark it takes writes, as every archive did from coverlog 1.1.
    await edit(archive, `update stores set head_status = ''`);
    const { store: old } = await open(archive);
    await old.insert('stray', ['x']);
    await old.snapshot();
    await old.tag('stray');
    for (const archives of [[], [archive]])
      expect((await store.verify({ archives })).archives).toMatchObject([{ checked: true }]);
    expect(await store.archive(archive, { before: 3 })).toMatchObject({ from: 0, to: 3 });
    await edit(archive, `update commits set note = 'forged' where seq = 2`);
    await expect(store.verify()).rejects.toMatchObject({ ...DAMAGED, seq: 2 });
  });

  test.each([
    'delete from commits',
    'update stores set head_seq = 2',
    `update stores set seed = 'other'`,
  ])('verify fails for an archive that is in its place, after: %s', async (damage) => {
    const { store, archive } = await archivedAt3();
    await edit(archive, damage);
    await expect(store.verify()).rejects.toMatchObject(DAMAGED);
  });

  test.each([
    [`update snapshots set checksum = '' where kind = 'state' and seq = 3`, 5],
    [`update snapshots set checksum = '' where kind = 'state' and seq = 3`, 0],
    [`delete from snapshots where kind = 'state' and seq = 3`, 5],
  ])('the archive stands in for the snapshot at the cut: %s, %i', async (damage, snapshotAt) => {
    const { store: first, path, answer } = await archivedAt3({ snapshotAt });
    const atCut = answerOf(await first.at(3));
    await edit(path, damage);
    const { code, message } = await verifyFile(path).catch((error) => error);
    expect([code, message]).toEqual(['LOG_DAMAGED', expect.stringContaining('clean copy')]);
    expect(message).not.toMatch(LOSES_DATA);

    const [{ store, warnings }, copy] = [await open(path), await newPlace()];
    expect([answerOf(store), answerOf(await store.at(3))]).toEqual([answer, atCut]);
    expect(warnings.at(-1)).toContain('from the archive');
    await store.backup(copy);
    expect(await verifyFile(copy)).toMatchObject({ seq: 6, archives: [{ checked: true }] });
    await store.archive(await newPlace(), { before: 4 });
    expect((await store.verify()).archives).toMatchObject([{ checked: true }, { checked: true }]);
  });

  test('backup rebuilds the record of the archives from the last one, once that is named', async () => {
    const { store, path } = await archivedAt3();
    const [second, copy] = [await newPlace(), await newPlace()];
    await store.archive(second, { before: 5 });
    const answers = (reader) =>
      Promise.all([reader.archives(), reader.why('s2'), reader.why('s0')]);
    const expected = await answers(store);
    await edit(path, `update snapshots set checksum = '' where seq = 5`);
    const damaged = await history(path);
    await expect(damaged.backup(copy)).rejects.toThrow('--archive');
    await damaged.backup(copy, { archives: [second] });
    expect(await answers(await history(copy))).toEqual(expected);
    expect((await verifyFile(copy)).archives).toMatchObject([{ checked: true }, { checked: true }]);
  });

  test('of two processes that archive at once, the slower takes nothing out', async () => {
    const { store, path, faults } = await sixWrites();
    const [{ store: rival }, early, late] = [await open(path), await newPlace(), await newPlace()];
    faults.onOperation = async (operation) => {
      if (operation === 'begin') await rival.archive(early, { before: 2 });
    };
    await expect(store.archive(late, { before: 4 })).rejects.toMatchObject({ code: 'BUSY' });
    expect((await rival.verify()).archives).toMatchObject([{ from: 0, to: 2, checked: true }]);
  });

  test.each([
    ['behind the snapshot', sixWrites],
    ['in an archived row', archivedAt3],
  ])('a retry is not applied twice after damage to its key, %s', async (_, make) => {
    const { path } = await make();
    await edit(path, `update commits set request_key = 'j2' where seq = 2`);
    const { store } = await open(path);
    await store.delete('e2');
    const retry = store.insert('e2', ['s2'], { idempotencyKey: 'k2' });
    await expect(retry).rejects.toMatchObject({ ...DAMAGED, seq: 2 });
    expect(store.has('e2')).toBe(false);
  });

  test.each([
    'head_seq = 4',
    'head_seq = 0',
    'head_seq = 4, head_hash = (select hash from commits where seq = 4)',
  ])('a shorter history is never served as the whole: %s', async (damage) => {
    const { store, path, answer } = await sixWrites();
    const { headHash } = await store.summary();
    await edit(path, `update stores set ${damage}`);
    const [opened, copy] = [await history(path), await newPlace()];
    for (const read of [
      () => open(path),
      () => opened.seqAt(),
      () => opened.seqAt(new Date(Date.now() + 1000)),
      () => opened.at(6),
      () => opened.summary(),
      () => opened.diff(0),
      () => opened.why('s1'),
      () => opened.prove(),
      () => collect(opened.changes()),
      () => collect(opened.changes({ follow: true, signal: AbortSignal.timeout(5000) })),
      () => collect(opened.commits()),
    ])
      await expect(read(), String(read)).rejects.toMatchObject(DAMAGED);
    expect((await opened.at(0)).cover()).toEqual([]);
    expect(await opened.backup(copy)).toEqual({ seq: 6, headHash });
    expect(answerOf((await open(copy)).store)).toEqual(answer);
  });
}

/** Loading a release is slow, so this is for the system tests. */
export function releasedArchiveTest(newPlace: () => Promise<string>) {
  test.skipIf(!hasReleases())('an archive that coverlog 1.1 wrote to is checked', async () => {
    const [path, archive] = [await newPlace(), await newPlace()];
    const released = await importRelease('1.1');
    const store = await released.openStore(path, { durability: 'normal' });
    for (const element of ['a', 'b']) await store.insert(element, ['x']);
    await store.archive(archive, { before: 1 }).finally(() => store.close());
    const old = await released.openStore(archive);
    await old.insert('stray', ['y']).finally(() => old.close());
    expect((await verifyFile(path)).archives).toMatchObject([{ to: 1, checked: true }]);
  });
}
