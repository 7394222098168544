import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { copyOfPoint } from '../../src/store/read/extract.js';
import { Optimizer } from '../../src/store/write/optimize.js';
import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { insert, range, remove } from '../support/workloads.js';
import { answerOf, collect, open } from './helpers.js';

/** An instance whose cover a search can shrink, and cannot prove optimal. */
async function tangledStore(options = {}) {
  const opened = await open(undefined, options);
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

test('costs are minimised, and pins and bans hold', async () => {
  const { store, auditor } = await tangledStore();
  const costs = range(200).map((n) => [`s${n}`, 1 + ((n * 37) % 100)] as const);
  await Promise.all([store.setCosts(costs), store.pin('s99'), store.ban('s0')]);
  for (const [set, cost] of costs) auditor.apply({ op: 'cost', set, cost });
  auditor.apply({ op: 'rule', set: 's99', rule: 'pinned' });
  auditor.apply({ op: 'rule', set: 's0', rule: 'banned' });
  const before = store.stats().cost;
  const { cost, bound } = await store.optimize({ steps: 5000 });
  auditor.checkCover(store.cover());
  expect(cost).toBe(auditor.costOf(store.cover()));
  expect(cost).toBeLessThan(before);
  expect(bound).toBeLessThanOrEqual(cost);
});

test.each([
  ['makes a far smaller cover possible', (store) => store.addToSet('all', store.elements()), 1],
  ['adds a triangle', (store) => store.apply(triangle('new')), 22],
])('a bound is not kept past a write that %s', async (_, write, optimum) => {
  const { store } = await open();
  await store.apply(range(10).flatMap((n) => triangle(`t${n}`)));
  expect(await store.optimize()).toMatchObject({ bound: 20, lowerBound: 20, stopped: 'optimal' });
  const [result] = await Promise.all([store.optimize(), write(store)]);
  expect(result.seq).toBe(store.stats().seq);
  expect(Math.max(result.bound, result.lowerBound)).toBeLessThanOrEqual(optimum);
  expect(result.stopped === 'optimal').toBe(result.bound === result.cost);
});

/** Its matching has one element, and its optimum two sets. */
function triangle(name: string) {
  return ['ab', 'bc', 'ca'].map((edge) => insert(name + edge, [name + edge[0], name + edge[1]]));
}

function lock(path: string) {
  const database = new Database(path);
  onTestFinished(() => void database.close());
  database.exec('begin immediate');
  return () => void database.exec('rollback');
}

test('a result waits for a busy store', async () => {
  let unlock = () => {};
  const { store, path, size } = await tangledStore({ busyTimeoutMs: 0, onWarning: () => unlock() });
  unlock = lock(path);
  expect((await store.optimize({ steps: 5000 })).coverSize).toBeLessThan(size);
});

test('a result that could not be written is offered again', async () => {
  const { store, path, size } = await tangledStore({ busyTimeoutMs: 0 });
  const unlock = lock(path);
  const stop = new AbortController();
  let best = size;
  const onProgress = ({ coverSize, steps }) => {
    best = coverSize;
    if (steps >= 5000) stop.abort();
  };
  await expect(
    store.optimize({ steps: 5000, signal: stop.signal, onProgress }),
  ).rejects.toMatchObject({ code: 'BUSY' });
  unlock();
  expect(await store.optimize({ steps: 0 })).toMatchObject({ coverSize: best });
});

test('each run tries something new, and a series of runs under steps can be repeated', async () => {
  const { store } = await tangledStore();
  const engine = new Engine(store.options);
  for (const element of store.elements()) engine.insert(element, store.setsOf(element));
  // Nothing is adopted, so every run starts from the same state.
  const propose = async (write) => ({ seq: engine.seq, ...(await write.finish(engine)) });
  const series = async () => {
    const optimizer = new Optimizer(
      { settings: store.options } as any,
      new AbortController().signal,
    );
    const run = () => optimizer.optimize({ steps: 2000 }, async () => copyOfPoint(engine), propose);
    return [await run(), await run()];
  };
  const [first, second] = await series();
  expect(second.added).not.toEqual(first.added);
  expect(await series()).toEqual([first, second]);
});
