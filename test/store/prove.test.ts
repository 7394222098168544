import { expect, test } from 'vitest';
import { checkProof } from '../../src/index.js';
import { copyOfPoint } from '../../src/store/read/extract.js';
import { Auditor } from '../support/auditor.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';
import { history, open } from './helpers.js';

async function suite() {
  const opened = await open();
  const { store } = opened;
  await store.sync({ a: ['all', 'x'], b: ['all', 'y'], c: ['all', 'y'], d: ['z'] });
  await store.tag('plain');
  await store.setCosts({ all: 40, x: 0.1, y: 2.2, z: 5 });
  await store.tag('costed');
  await store.pin('empty');
  await store.ban('z');
  return opened;
}

test('prove answers at any point, from a store or a history, and writes nothing', async () => {
  const { store, path, faults } = await suite();
  const { commits } = faults;
  const reader = await history(path);
  for (const [at, cost] of [
    [0, 0],
    ['plain', 2],
    ['costed', 7.3],
    [undefined, 3.3],
  ] as const) {
    const proof = await store.prove({ at });
    expect(proof).toMatchObject({ seq: await store.seqAt(at), cost, bound: cost, optimal: true });
    expect(await reader.prove({ at })).toEqual(proof);
  }
  expect(faults.commits).toBe(commits);
});

test("a certificate holds for the store's own ids, and bounds the true optimum", async () => {
  const random = seeded('certificates');
  for (const _ of range(10)) {
    const { store } = await open(':memory:');
    const auditor = new Auditor();
    const elements = range(20).map((n) =>
      insert(`e${n}`, [...new Set(range(3).map(() => `s${random.below(10)}`))]),
    );
    const costs = range(10).map((n) => [`s${n}`, random.between(1, 9)] as const);
    for (const update of elements) auditor.apply(update);
    for (const [set, cost] of costs) auditor.apply({ op: 'cost', set, cost });
    await store.sync(elements, { costs });
    const { bound, certificate } = await store.prove({ steps: 200 });
    const priceOf = (ids: string[]) =>
      ids.reduce((sum, id) => sum + (certificate.prices[id] ?? 0), 0);
    for (const set of store.sets())
      expect(priceOf(store.elementsOf(set))).toBeLessThanOrEqual(
        certificate.scale * store.costOf(set),
      );
    expect(bound).toBeGreaterThanOrEqual(priceOf(store.elements()) / certificate.scale);
    expect(bound).toBeLessThanOrEqual(auditor.optimum());
  }
});

test('an exact proof holds for the view at its point, and no longer once a set is cheaper', async () => {
  const { store, path } = await open();
  const pairs = range(5).flatMap((a) => range(a).map((b) => [`${a}${b}`, [a, b]] as const));
  const { seq } = await store.sync(pairs);
  await store.setCosts({ 0: 0.5 });
  const options = { exact: true, at: seq, steps: 100_000 } as const;
  const result = await store.prove(options);
  expect(result).toMatchObject({ seq, cost: 4, bound: 4, optimal: true, stopped: 'optimal' });
  expect(await (await history(path)).prove(options)).toEqual(result);
  const view = await store.at(seq);
  expect([
    checkProof(view, result.proof),
    checkProof(view, await store.prove({ at: seq })),
  ]).toEqual([4, 3]);
  expect(() => checkProof(store, result.proof)).toThrow(/costs less than the proof says/);
  for (const id of ['', 'x'.repeat(5000), 'gone']) {
    const foreign = { scale: 1, prices: { [id]: 1 } };
    expect(() => checkProof(store, foreign)).toThrow(
      expect.objectContaining({ code: 'INVALID_PROOF' }),
    );
  }

  const stopped = await store.prove({ exact: true, signal: AbortSignal.abort() });
  expect([stopped.stopped, checkProof(store, stopped)]).toEqual(['aborted', stopped.bound]);
});

test('choose answers at any point, best first', async () => {
  const { store, path } = await suite();
  const choice = await store.choose({ budget: 3, at: 'costed' });
  expect(choice).toMatchObject({ cover: ['x', 'y'], cost: 2.3, covered: 3, elements: 4 });
  expect(await (await history(path)).choose({ budget: 3, at: 'costed' })).toEqual(choice);
  expect(await store.choose({ share: 0.25 })).toMatchObject({ cover: ['empty', 'x'], covered: 1 });
  for (const bad of [undefined, {}, { budget: 1, share: 1 }, { share: 2 }, { budjet: 1 }] as any[])
    await expect(store.choose(bad)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

test('they see the writes already made, and what other stores have committed', async () => {
  const { store, path } = await suite();
  await (await open(path)).store.release('z');
  expect(await store.prove()).toMatchObject({ cost: 8.3 });
  const [, proof] = await Promise.all([store.release('empty'), store.prove()]);
  expect(proof).toMatchObject({ cost: 7.3 });
  await store.close();
  await expect(store.prove()).rejects.toMatchObject({ code: 'CLOSED' });
});

test('a point with no engine is copied with its costs, rules and cover', async () => {
  const { store } = await suite();
  const { instance, setIds, cover } = copyOfPoint(store as any);
  const named = (sets) => sets.map((set) => setIds[set]).toSorted();
  expect([named(cover), named(instance.pinned), named(instance.banned)]).toEqual([
    store.cover(),
    ['empty'],
    ['z'],
  ]);
  expect([...instance.costs!]).toEqual(setIds.map((set) => store.costOf(set)));
});
