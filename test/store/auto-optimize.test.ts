import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { type AutoOptimizeReport, openStore } from '../../src/index.js';
import { Throttle } from '../../src/store/write/auto-optimize-throttle.js';
import { Auditor } from '../support/auditor.js';
import { range, remove } from '../support/workloads.js';
import { collect, newPath, open, verifyFile } from './helpers.js';
import { blocksOf, fallInto, linesOf, trap } from './auto-optimize-trap.js';

const WAIT = { timeout: 120_000, interval: 10 };

/** A store with `autoOptimize`, and a call that waits until its search rests at the head. */
async function searching(path = newPath(), tolerance?: number) {
  const reports: AutoOptimizeReport[] = [];
  const onSearch = (report: AutoOptimizeReport) => reports.push(report);
  const opened = await open(path, { autoOptimize: { tolerance, onSearch } });
  const rested = async (seq = opened.store.stats().seq) => {
    const isResting = () => reports.some((report) => report.resting && report.seq >= seq);
    await vi.waitUntil(isResting, WAIT);
  };
  return { ...opened, reports, rested };
}

/** A closed store whose cover has 5 sets for each trap, where 4 would do. */
async function trapped(...names: string[]) {
  const { store, path } = await open();
  for (const name of names) await fallInto(store, name);
  expect(store.stats().cost).toBe(5 * names.length);
  await store.close();
  return path;
}

const adoptionsOf = async (store) =>
  (await collect<any>(store.commits())).filter(({ note }) => note === 'autoOptimize');

test('it adopts a cheaper cover in one noted commit, rests, and wakes for any process', async () => {
  const { store, path, reports, rested, warnings } = await searching(await trapped('a'));
  const { seq } = store.stats();
  await rested();
  expect(store.cover()).toEqual(linesOf('a'));
  expect(reports).toEqual([
    { seq, bound: 4, added: linesOf('a'), removed: blocksOf('a'), resting: true },
  ]);
  expect(await adoptionsOf(store)).toMatchObject([{ from: seq, seq: seq + 1 }]);
  await expect(store.pin('x', { expectedSeq: seq })).rejects.toMatchObject({
    code: 'SEQ_CONFLICT',
  });
  await sleep(1200);
  expect(reports).toHaveLength(1);

  const other = (await open(path)).store;
  await rested(await fallInto(other, 'b'));
  expect(store.cover()).toEqual(['a', 'b'].flatMap(linesOf));
  expect(await verifyFile(path)).toMatchObject({ ok: true });
  expect(warnings).toEqual([]);
});

test('a saving within the tolerance is left alone', async () => {
  const [strict, lax] = await Promise.all([
    trapped('a').then((trap) => searching(trap, 0.19)),
    trapped('a').then((trap) => searching(trap, 0.21)),
  ]);
  await Promise.all([strict.rested(), lax.rested()]);
  expect([strict.store.stats().cost, lax.store.stats().cost]).toEqual([4, 5]);
  expect(await adoptionsOf(lax.store)).toEqual([]);
});

test('it gains under writes that never stop, and moves only the sets that gain', async () => {
  const { store, reports } = await searching(await trapped('a', 'b'));
  const auditor = new Auditor();
  for (const update of [...trap('a'), ...trap('b')]) auditor.apply(update);
  // Either set of a pair would do, so a search that strayed would swap some.
  const write = (n: number) => {
    const updates = [{ op: 'insert' as const, element: `e${n}`, sets: [`p${n}`, `q${n}`] }];
    const all = n < 20 ? updates : [...updates, remove(`e${n - 20}`)];
    for (const update of all) auditor.apply(update);
    return store.apply(all);
  };
  const deadline = Date.now() + WAIT.timeout;
  for (let n = 0; !store.inCover('a-line0') && Date.now() < deadline; n++) await write(n);
  auditor.checkCover(store.cover());
  const adoptions = await adoptionsOf(store);
  expect(adoptions).toMatchObject([{ added: ['a', 'b'].flatMap(linesOf) }]);
  expect(adoptions[0].from).toBeGreaterThan(reports.at(-1)!.seq);
});

test('several processes adopt a saving once between them, and then all rest', async () => {
  const path = await trapped('a', 'b');
  const all = await Promise.all(range(3).map(() => searching(path)));
  await Promise.all(all.map(({ rested }) => rested()));
  expect(await adoptionsOf(all[0].store)).toHaveLength(1);
});

test('it keeps to the rules, and does nothing where it may not write', async () => {
  const path = await trapped('a');
  const onSearch = vi.fn();
  await open(path, { readOnly: true, autoOptimize: { onSearch } });
  const matching = await open(newPath(), { cover: 'matching', autoOptimize: { onSearch } });
  await matching.store.apply(trap('a'));
  const { store, rested } = await searching(path);
  await store.ban('a-line0');
  await rested();
  expect(store.cover()).toEqual(blocksOf('a'));
  expect(onSearch).not.toHaveBeenCalled();
});

test('a failure is a warning, and the search goes on', async () => {
  const { store, faults, warnings, rested } = await searching(await trapped('a'));
  faults.arm('append');
  await rested();
  expect(warnings).toEqual([expect.stringContaining('The background search failed')]);
  expect(store.cover()).toEqual(linesOf('a'));
});

test('a bad option is refused', async () => {
  for (const autoOptimize of ['yes', { tolerance: -1 }, { timeMs: 5 }] as any[])
    await expect(openStore(':memory:', { autoOptimize })).rejects.toMatchObject({
      code: 'INVALID_OPTION',
    });
});

test('the throttle rests four times as long as the work took, until the store closes', async () => {
  const closing = new AbortController();
  const throttle = new Throttle(closing.signal);
  const startMs = performance.now();
  await throttle.count(async () => {
    for (const _ of range(3)) {
      for (const endMs = performance.now() + 5; performance.now() < endMs;);
      await throttle.pause();
    }
  });
  // A loaded machine can only make these larger. A timer may round down by a millisecond or two.
  expect(throttle.workMs).toBeGreaterThanOrEqual(15);
  expect(performance.now() - startMs).toBeGreaterThanOrEqual(5 * 15 - 6);
  const resting = throttle.rest(1e9);
  await nextTurn();
  closing.abort();
  await expect(resting).rejects.toThrow('aborted');
});
