import { expect, test } from 'vitest';
import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { insert, range, remove } from '../support/workloads.js';
import { answerOf, collect, open } from './helpers.js';

/** An instance whose cover a search can shrink, and cannot prove optimal. */
async function tangledStore() {
  const opened = await open();
  const random = seeded('tangle');
  const auditor = new Auditor();
  const write = (updates, store = opened.store) => {
    for (const update of updates) auditor.apply(update);
    return store.apply(updates);
  };
  await write(
    range(1200).map((n) =>
      insert(
        `e${n}`,
        range(4).map(() => `s${random.below(200)}`),
      ),
    ),
  );
  return { ...opened, auditor, write, size: opened.store.stats().coverSize };
}

const STEPS = 20_000;

test('a smaller cover is adopted as an event, which replay repeats with no search', async () => {
  const { store, path, auditor, size, write } = await tangledStore();
  const { seq, added, removed, coverSize, stopped } = await store.optimize({ steps: STEPS });
  expect([seq, stopped]).toEqual([1201, 'steps']);
  expect(coverSize).toBeLessThan(size);
  expect(await collect(store.changes({ from: 1200 }))).toMatchObject([
    { op: 'adopt', added, removed },
  ]);
  await write(range(100).map((n) => remove(`e${n}`)));
  auditor.check(store);
  expect(answerOf((await open(path)).store)).toEqual(answerOf(store));
  await store.snapshot();
  await store.verify();
});

test('nothing is logged if nothing is gained', async () => {
  const { store } = await open();
  expect(await store.optimize()).toMatchObject({ seq: 0, coverSize: 0, stopped: 'optimal' });
  await store.insert('a', ['x', 'y']);
  expect(await store.optimize()).toMatchObject({ seq: 1, added: [], stopped: 'optimal' });
});

/** Starts an endless search. `improved` resolves once it has beaten `size` by some way. */
function search(store, size: number, signal?: AbortSignal) {
  let onProgress;
  const improved = new Promise<void>((resolve) => {
    onProgress = ({ coverSize }) => coverSize < size - 2 && resolve();
  });
  return { improved, result: store.optimize({ timeMs: Infinity, signal, onProgress }) };
}

test('writes by any store go on meanwhile, and an abort keeps the best', async () => {
  const { store, path, auditor, size, write } = await tangledStore();
  const stop = new AbortController();
  const { improved, result } = search(store, size, stop.signal);
  await improved;
  const emptied = store.cover()[0];
  await write([insert('new', ['only']), remove('e0')]);
  const members = [...auditor.live].filter(([, sets]) => sets.includes(emptied));
  await write(
    members.map(([element]) => remove(element)),
    (await open(path)).store,
  );
  stop.abort();
  const { seq, stopped } = await result;
  expect([stopped, seq]).toEqual(['aborted', 1200 + 2 + members.length + 1]);
  auditor.check(store);
  await store.verify();
});

test('closing stops a search and keeps its best', async () => {
  const { store, path, size } = await tangledStore();
  const { improved, result } = search(store, size);
  await improved;
  await store.close();
  expect(await result).toMatchObject({ seq: 1201, stopped: 'aborted' });
  expect((await open(path)).store.stats().coverSize).toBeLessThan(size);
});

test('an adoption that fails to commit changes nothing', async () => {
  const { store, faults } = await tangledStore();
  const before = answerOf(store);
  faults.arm('append');
  await expect(store.optimize({ steps: STEPS })).rejects.toMatchObject({ code: 'STORAGE' });
  expect(answerOf(store)).toEqual(before);
  await store.delete('e0');
  await store.verify();
});
