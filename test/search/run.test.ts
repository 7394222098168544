import { afterEach, describe, expect, it, vi } from 'vitest';
import { nearestCover } from '../../src/policy/steady/nearest.js';
import type { SearchProgress } from '../../src/search/options.js';
import { runSearch } from '../../src/search/run.js';
import { IS_LONG } from '../support/long.js';
import { range } from '../support/workloads.js';
import {
  auditorOf,
  cycle,
  everySelection,
  everySet,
  instanceOf,
  isAtMost,
  randomRows,
  smallCase,
  smallRows,
  steinerTriples,
  type Rows,
} from './instances.js';

const search = (rows: Rows, limits = {}, { start = everySet(rows), lowerBound = 0 } = {}) =>
  runSearch(instanceOf(rows), start, lowerBound, {
    seed: 'test',
    stayNear: nearestCover,
    ...limits,
  });

/** Makes the clock advance by `tickMs` at each reading, so that no test depends on real time. */
function fakeClock(tickMs: number) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += tickMs));
}

afterEach(() => vi.restoreAllMocks());

const hard = steinerTriples(4);
const large = randomRows('large', 5000, 1200, 6);

describe('the cover', () => {
  it('is optimal on small instances, and the lower bound is sound', async () => {
    for (const rows of range(50).map(smallRows)) {
      const { cover, lowerBound, stopped } = await search(rows, { steps: 300 });
      const auditor = auditorOf(rows);
      auditor.checkCover(cover.map(String));
      expect(cover.length).toBe(auditor.optimum());
      expect(lowerBound).toBeLessThanOrEqual(cover.length);
      expect(stopped).toBe(lowerBound === cover.length ? 'optimal' : 'steps');
    }
  });

  it('is the cheapest, with costs of every kind, pins and bans, and the bound is sound', async () => {
    for (const { named, auditor, kind } of range(IS_LONG ? 5000 : 120).map(smallCase)) {
      const found = await runSearch(named.instance, [], 0, { seed: 'test', steps: 300 });
      const [cover, optimum] = [found.cover.map(String), auditor.optimum()];
      auditor.checkCover(cover);
      expect(auditor.redundantSets(cover)).toEqual([]);
      expect(isAtMost(auditor.costOf(cover), optimum), kind).toBe(true);
      expect(isAtMost(found.bound, optimum) && isAtMost(optimum, found.cost), kind).toBe(true);
      expect(found.stopped === 'optimal').toBe(found.bound === found.cost);
    }
  });

  it('is the cheapest in its cheap sets too, beside sets that cost 1e14', async () => {
    for (const { rows, terms, kind } of range(80).map(smallCase)) {
      if (kind !== 'decimal') continue;
      const dear = terms.costs.length;
      const costs = [...terms.costs, 1e14, 2e14];
      const instance = instanceOf([...rows, [dear, dear + 1]], { costs });
      const { cover } = await runSearch(instance, [], 0, { seed: 'test', steps: 300 });
      const auditor = auditorOf(rows, { costs });
      const cheap = cover.filter((set) => set !== dear).map(String);
      expect(auditor.costOf(cheap)).toBeCloseTo(auditor.optimum(), 9);
    }
  });

  it('is the nearest to the start of all the cheapest', async () => {
    const cases = range(IS_LONG ? 5000 : 160).map(smallCase);
    for (const { named, rows, terms, kind } of cases) {
      if (!['unit', 'whole', 'often zero'].includes(kind)) continue;
      const all = everySelection(rows, terms);
      const covers = all.filter(({ covered }) => covered === all.at(-1)!.covered);
      const start = range(12).filter(
        (set) =>
          (covers[covers.length >> 1].mask >> set) & 1 &&
          (rows.flat().includes(set) || terms.pinned.includes(set)),
      );
      const distance = (isIn) =>
        range(12).filter((set) => isIn(set) !== start.includes(set)).length;
      const { cover, cost } = await runSearch(named.instance, start, 0, {
        stayNear: nearestCover,
        seed: 'test',
        steps: 300,
      });
      const equals = covers.filter((other) => other.cost === cost);
      expect(distance((set) => cover.includes(set))).toBe(
        Math.min(...equals.map(({ mask }) => distance((set) => ((mask >> set) & 1) === 1))),
      );
    }
  });

  it('has no redundant set, however early the search stops', async () => {
    for (const steps of range(8).map((index) => 3 ** index - 1)) {
      const rows = randomRows(steps, 300, 150, 6);
      const cover = (await search(rows, { steps })).cover.map(String);
      const auditor = auditorOf(rows);
      auditor.checkCover(cover);
      expect(auditor.redundantSets(cover)).toEqual([]);
    }
  });

  it('reaches the known optimum of the 81-point Steiner triple problem', async () => {
    const { cover } = await search(hard, { steps: 10_000 });
    auditorOf(hard).checkCover(cover.map(String));
    expect(cover).toHaveLength(61);
  });

  it('is optimal in every component at once', async () => {
    const pieces = range(40).map((seed) => randomRows(seed, 40, 12, 4));
    const rows = pieces.flatMap((piece, n) => piece.map((row) => row.map((set) => set + 12 * n)));
    const { cover } = await search(rows, { steps: 10_000 });
    auditorOf(rows).checkCover(cover.map(String));
    expect(cover.length).toBe(pieces.reduce((sum, piece) => sum + auditorOf(piece).optimum(), 0));
  });

  it('stays the start when nothing smaller exists', async () => {
    const start = [4, 2, 0];
    expect((await search(cycle(5), { steps: 100 }, { start })).cover).toEqual(start);
  });

  it('depends on the seed, and not on how time is sliced', async () => {
    const rows = randomRows('sliced', 2000, 600, 6);
    fakeClock(0);
    const inOneSlice = await search(rows, { steps: 3000 });
    fakeClock(50);
    expect(await search(rows, { steps: 3000 })).toEqual(inOneSlice);
    expect(inOneSlice).toMatchObject({ steps: 3000, stopped: 'steps' });
    expect(await search(rows, { steps: 3000, seed: 'other' })).not.toEqual(inOneSlice);
  });
});

describe('stopping', () => {
  it('has nothing to do on an empty instance', async () => {
    expect(await search([])).toEqual({
      cover: [],
      cost: 0,
      bound: 0,
      lowerBound: 0,
      steps: 0,
      stopped: 'optimal',
    });
  });

  it('does not search when the matching proves the start optimal', async () => {
    const { cover: start } = await search(hard, { steps: 10_000 });
    const outcome = await search(hard, { steps: 10_000 }, { start, lowerBound: 61 });
    expect(outcome).toMatchObject({ cover: start, bound: 61, steps: 0, stopped: 'optimal' });
  });

  it('stops when the bound meets the cover, with no limit', async () => {
    const costs = range(60).map((set) => (13 + ((set * 7) % 10)) / 1000);
    const rows = randomRows('sides', 400, 30, 2).map(([left, right = 0]) => [left, 30 + right]);
    const outcome = await runSearch(instanceOf(rows, { costs }), [], 0, { seed: 'test' });
    expect(outcome).toMatchObject({ bound: outcome.cost, stopped: 'optimal' });
  });

  it('gives a small instance its first bound, though there is no time', async () => {
    const outcome = await search(cycle(11).slice(1), { timeMs: 0 });
    expect(outcome).toMatchObject({ bound: 5, stopped: 'optimal' });
  });

  it('proves a cover optimal by reductions alone', async () => {
    const path = cycle(11).slice(1);
    expect(await search(path)).toMatchObject({ lowerBound: 5, steps: 0, stopped: 'optimal' });
  });

  it('proves a cover optimal by forced sets and a packing', async () => {
    const outcome = await search([...cycle(10), [10]], { steps: 1000 });
    expect(outcome).toMatchObject({ lowerBound: 6, stopped: 'optimal' });
  });

  it('keeps its best cover when aborted', async () => {
    fakeClock(10);
    const controller = new AbortController();
    const onProgress = ({ coverSize }) => coverSize === 61 && controller.abort();
    const { cover, stopped } = await search(hard, {
      signal: controller.signal,
      onProgress,
      steps: 100_000,
    });
    auditorOf(hard).checkCover(cover.map(String));
    expect([stopped, cover.length]).toEqual(['aborted', 61]);
  });

  it.each([
    ['aborted', { signal: AbortSignal.abort() }],
    ['time', { timeMs: 0 }],
    ['steps', { steps: 0 }],
  ])('is no worse than greedy when stopped at once: %s', async (stopped, limits) => {
    const outcome = await search(hard, limits, { lowerBound: 7 });
    expect(outcome).toMatchObject({ steps: 0, stopped });
    auditorOf(hard).checkCover(outcome.cover.map(String));
    expect(outcome.cost).toBeLessThanOrEqual(65);
    expect(outcome.lowerBound).toBeGreaterThanOrEqual(7);
  });
});

describe('sharing the thread', () => {
  it('lets the event loop abort it during preprocessing', async () => {
    fakeClock(1);
    const controller = new AbortController();
    setImmediate(() => controller.abort());
    const outcome = await search(large, { signal: controller.signal, steps: 1 });
    expect(outcome).toMatchObject({ lowerBound: 0, steps: 0, stopped: 'aborted' });
  });

  it('gives the event loop turns while it searches', async () => {
    fakeClock(1);
    let turns = 0;
    let pending = setImmediate(function count() {
      turns++;
      pending = setImmediate(count);
    });
    await search(hard, { timeMs: 200 });
    clearImmediate(pending);
    expect(turns).toBeGreaterThan(10);
  });

  it('reports at most ten times a second, and once at the end', async () => {
    fakeClock(0.5);
    const reports: SearchProgress[] = [];
    const onProgress = (progress) => reports.push(progress);
    const { cover, lowerBound, steps } = await search(hard, { timeMs: 1000, onProgress });
    expect(reports.length).toBeGreaterThan(3);
    const gaps = reports.slice(1, -1).map((next, at) => next.elapsedMs - reports[at].elapsedMs);
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(100);
    expect(reports.at(-1)).toMatchObject({ coverSize: cover.length, lowerBound, steps });
  });
});
