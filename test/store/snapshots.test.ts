import { describe, expect, test } from 'vitest';
import { fifo, unroll } from '../support/workloads.js';
import {
  answerOf,
  history,
  inserts,
  newPath,
  open,
  smallStore,
  snapshotSeqs,
  sql,
  streamOf,
  verifyFile,
} from './helpers.js';

describe('automatic snapshots', () => {
  test('keep the rows read on opening bounded, however long the history', async () => {
    const { store, path } = await open();
    const updates = unroll(fifo(100), 22_000);
    for (let seq = 0; seq < updates.length; seq += 500)
      await store.apply(updates.slice(seq, seq + 500));
    expect(snapshotSeqs(path)).toEqual([10_000, 20_500, 31_000, 41_500]);

    const { store: second, faults } = await open(path);
    expect(answerOf(second)).toEqual(answerOf(store));
    for (const read of [async () => {}, () => second.at(29_999), () => second.summary()]) {
      await read();
      expect(faults.rowsRead).toBeLessThanOrEqual(10_000 / 500 + 1);
      faults.rowsRead = 0;
    }
  });

  test('are taken inside a long commit, and vanish with it if it fails', async () => {
    const { store, path, faults } = await open();
    const updates = unroll(fifo(100), 17_000);
    faults.arm('commit');
    await expect(store.apply(streamOf([updates]))).rejects.toMatchObject({ code: 'STORAGE' });
    expect(snapshotSeqs(path)).toEqual([]);
    await store.apply(streamOf([updates]), { idempotencyKey: 'k' });
    expect(snapshotSeqs(path)).toEqual([32_768]);
    expect(await store.verify()).toMatchObject({ seq: updates.length });
  });

  test('are shared between writers, and counted across restarts', async () => {
    const options = { snapshotEvery: 10 };
    const { store: one, path } = await open(undefined, options);
    const { store: other } = await open(path, options);
    for (const [at, update] of inserts(25).entries()) {
      const store = at % 2 ? one : other;
      await store.apply([update]);
      await store.refresh();
    }
    const { store: later } = await open(path, options);
    await later.apply(inserts(5, 'later'));
    await later.close();
    expect(snapshotSeqs(path)).toEqual([10, 20, 30]);
  });
});

const AT_50 = `where kind = 'state' and seq = 50`;

test.each([
  `update snapshot_chunks set data = zeroblob(length(data)) ${AT_50} and chunk = 0`,
  `update snapshot_chunks set data = substr(data, 2) ${AT_50}`,
  `update snapshot_chunks set data = 'text' ${AT_50}`,
  `delete from snapshot_chunks ${AT_50} and chunk = 0`,
  `update snapshots set checksum = '' ${AT_50}`,
  `update snapshots set part_sizes = '[1e18]' ${AT_50}`,
  `update snapshots set part_sizes = '{' ${AT_50}`,
  `update snapshots set elements = 'many' ${AT_50}`,
  `update snapshots set seq = 55 ${AT_50}`,
  `update snapshots set seq = 50.5 ${AT_50}`,
  `drop table snapshot_chunks`,
  `drop table snapshots`,
])('a damaged snapshot is skipped with a warning: %s', async (damage) => {
  const { path, answers } = await smallStore({ snapshotsAt: [20, 50] });
  sql(path, damage);
  const { store, warnings } = await open(path);
  expect(answerOf(store)).toEqual(answers.get(60));
  expect(warnings[0]).toMatch(/snapshot.* damaged .*No data is lost/);
  expect((await store.summary()).cover).toEqual(store.cover());
  await expect(store.verify()).rejects.toMatchObject({ code: 'SNAPSHOT_DAMAGED' });
  await store.insert('more', ['x']);

  const copy = newPath();
  await store.backup(copy);
  expect(await verifyFile(copy)).toMatchObject({ seq: 61 });
});

test.each([
  `update snapshot_chunks set data = zeroblob(length(data)) where kind = 'summary'`,
  `update stores set head_status = replace(head_status, '"elements":', '"elements":1')`,
  `update stores set head_status = x'00'`,
])('a damaged summary is worked out again: %s', async (damage) => {
  const { path, answers } = await smallStore({ snapshotsAt: [50] });
  sql(path, damage);
  const warnings: string[] = [];
  const opened = await history(path, (message) => warnings.push(message));
  const { elements: _, ...expected } = answers.get(60)!;
  expect(await opened.summary()).toMatchObject(expected);
  expect(warnings).toHaveLength(1);
  await expect(opened.verify()).rejects.toMatchObject({ code: 'SNAPSHOT_DAMAGED' });
  const copy = newPath();
  await opened.backup(copy);
  await verifyFile(copy);
});
