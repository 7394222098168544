import { syncBuiltinESMExports } from 'node:module';
import zlib from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { withoutSnapshot, withSnapshot } from '../../src/store/snapshots/schedule.js';
import { insert, range } from '../support/workloads.js';
import { inserts, open, sql, verifyFile } from './helpers.js';

/** Holds up all compression on other threads, until the function that it gives is called. */
function holdCompression() {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  const { brotliCompress } = zlib;
  zlib.brotliCompress = ((...args: [any, any, any]) =>
    void released.then(() => brotliCompress(...args))) as any;
  syncBuiltinESMExports();
  onTestFinished(() => {
    release();
    zlib.brotliCompress = brotliCompress;
    syncBuiltinESMExports();
  });
  return release;
}

test('writes and summaries go on while a large state is being compressed', async () => {
  const { store, path, warnings } = await open(undefined, { snapshotEvery: 15_000 });
  const release = holdCompression();
  const stored = () => sql(path, `select kind, seq from snapshots order by seq, kind`);
  const long = range(1000).map((n) => insert(`${n}`.padEnd(4000, '.'), ['s0']));
  await store.apply([...long, ...inserts(14_000)]);
  await store.apply(inserts(10_000, 'later'));
  await store.insert('last', ['s0']);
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
