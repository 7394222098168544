import { expect, test, vi } from 'vitest';
import { withoutSnapshot, withSnapshot } from '../../src/store/snapshots/schedule.js';
import { insert, range } from '../support/workloads.js';
import { inserts, open, sql, verifyFile } from './helpers.js';

const gate = vi.hoisted(() => ({ opened: Promise.resolve() }));

vi.mock('../../src/store/snapshots/records.js', async (original) => {
  const records: any = await original();
  const packSnapshot = async (header, parts) => {
    if (header.kind === 'state') await gate.opened;
    return records.packSnapshot(header, parts);
  };
  return { ...records, packSnapshot };
});

/** A store whose first state is held up until `release`, and which has gone on to a second summary. */
async function heldUp() {
  let release = () => {};
  gate.opened = new Promise((resolve) => (release = resolve));
  const opened = await open(undefined, { snapshotEvery: 15_000 });
  const long = range(1000).map((n) => insert(`${n}`.padEnd(4000, '.'), ['s0']));
  await opened.store.apply([...long, ...inserts(14_000)]);
  await opened.store.apply(inserts(10_000, 'later'));
  await opened.store.insert('last', ['s0']);
  const stored = () => sql(opened.path, `select kind, seq from snapshots order by seq, kind`);
  return { ...opened, release, stored };
}

test('writes and summaries go on while a large state is being compressed', async () => {
  const { store, path, warnings, release, stored } = await heldUp();
  expect(stored()).toEqual([{ kind: 'summary', seq: 25_000 }]);
  release();
  await store.close();
  expect(stored()).toEqual([
    { kind: 'state', seq: 15_000 },
    { kind: 'summary', seq: 15_000 },
    { kind: 'summary', seq: 25_000 },
  ]);
  expect(warnings).toEqual([]);
  await verifyFile(path);
});

test('a snapshot that could not be stored is due again, in whatever order others fail', () => {
  const state = { kind: 'state', seq: 15, elements: 9 };
  const summary = { kind: 'summary', seq: 25, elements: 9 };
  const first = { stateSeq: 5, stateElements: 3, logBytes: 100, summarySeq: 4 };
  const second = { ...withSnapshot(first, state), logBytes: 20 };
  const third = withSnapshot(second, summary);
  const expected = { ...first, logBytes: 120 };
  expect(withoutSnapshot(withoutSnapshot(third, state, first), summary, second)).toEqual(expected);
  expect(withoutSnapshot(withoutSnapshot(third, summary, second), state, first)).toEqual(expected);
  const later = withSnapshot(third, { ...state, seq: 30 });
  expect(withoutSnapshot(later, state, first)).toEqual(later);
});
