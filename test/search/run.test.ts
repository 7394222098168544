import { afterEach, describe, expect, it, vi } from 'vitest';
import type { SearchProgress } from '../../src/search/options.js';
import { runSearch } from '../../src/search/run.js';
import { range } from '../support/workloads.js';
import {
  auditorOf,
  cycle,
  everySet,
  instanceOf,
  randomRows,
  smallRows,
  steinerTriples,
  type Rows,
} from './instances.js';

const search = (rows: Rows, limits = {}, { start = everySet(rows), lowerBound = 0 } = {}) =>
  runSearch(instanceOf(rows), start, lowerBound, { seed: 'test', ...limits });

/** Makes the clock advance by `tickMs` at each reading, so that no test depends on real time. */
function fakeClock(tickMs: number) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += tickMs));
}

afterEach(() => vi.restoreAllMocks());

const hard = steinerTriples(4);
const large = randomRows('large', 20_000, 5000, 6);

describe('the cover', () => {
  it('is optimal on small instances, and the lower bound is sound', async () => {
    for (const rows of range(300).map(smallRows)) {
      const { cover, lowerBound, stopped } = await search(rows, { steps: 300 });
      const auditor = auditorOf(rows);
      auditor.checkCover(cover.map(String));
      expect(cover.length).toBe(auditor.optimum());
      expect(lowerBound).toBeLessThanOrEqual(cover.length);
      expect(stopped).toBe(lowerBound === cover.length ? 'optimal' : 'steps');
    }
  });

  it('has no redundant set, however early the search stops', async () => {
    for (const steps of range(40).map((index) => index * index)) {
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
    expect(await search([])).toEqual({ cover: [], lowerBound: 0, steps: 0, stopped: 'optimal' });
  });

  it('stops at the known lower bound', async () => {
    const outcome = await search(hard, { steps: 10_000 }, { lowerBound: 61 });
    expect(outcome).toMatchObject({ lowerBound: 61, stopped: 'optimal' });
    expect(outcome.steps).toBeLessThan(10_000);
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

  it('does nothing when aborted beforehand', async () => {
    const outcome = await search(hard, { signal: AbortSignal.abort() }, { lowerBound: 7 });
    expect(outcome).toEqual({ cover: everySet(hard), lowerBound: 7, steps: 0, stopped: 'aborted' });
  });

  it('runs out of time during preprocessing', async () => {
    fakeClock(1);
    const outcome = await search(large, { timeMs: 20 });
    expect(outcome).toEqual({ cover: everySet(large), lowerBound: 0, steps: 0, stopped: 'time' });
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
    fakeClock(5);
    const reports: SearchProgress[] = [];
    const onProgress = (progress) => reports.push(progress);
    const { cover, lowerBound, steps } = await search(hard, { timeMs: 1000, onProgress });
    expect(reports.length).toBeGreaterThan(3);
    expect(reports.length).toBeLessThanOrEqual(11);
    expect(reports.at(-1)).toMatchObject({ coverSize: cover.length, lowerBound, steps });
  });
});
