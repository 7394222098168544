import { expect, test, vi } from 'vitest';
import { insert, range } from '../support/workloads.js';
import { inserts, open, sql, verifyFile } from './helpers.js';

const gate = vi.hoisted(() => {
  let open = () => {};
  return { opened: new Promise<void>((resolve) => (open = resolve)), open };
});

vi.mock('../../src/store/snapshots/records.js', async (original) => {
  const records: any = await original();
  const packSnapshot = async (header, parts) => {
    if (header.kind === 'state') await gate.opened;
    return records.packSnapshot(header, parts);
  };
  return { ...records, packSnapshot };
});

test('writes and summaries go on while a large state is being compressed', async () => {
  const { store, path, warnings } = await open(undefined, { snapshotEvery: 15_000 });
  const stored = () => sql(path, `select kind, seq from snapshots order by seq, kind`);
  const long = range(1000).map((n) => insert(`${n}`.padEnd(4000, '.'), ['s0']));
  await store.apply([...long, ...inserts(14_000)]);
  await store.apply(inserts(10_000, 'later'));
  await store.insert('last', ['s0']);
  expect(stored()).toEqual([{ kind: 'summary', seq: 25_000 }]);
  gate.open();
  await store.close();
  expect(stored()).toEqual([
    { kind: 'state', seq: 15_000 },
    { kind: 'summary', seq: 15_000 },
    { kind: 'summary', seq: 25_000 },
  ]);
  expect(warnings).toEqual([]);
  await verifyFile(path);
});
