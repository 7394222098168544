import { copyFileSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type History, openHistory, openStore } from '../../src/index.js';
import { totalCost } from '../../src/model/cost.js';
import { readOutline } from '../../src/report/axis.js';
import { collect, type ReportOptions } from '../../src/report/collect.js';
import type { Unit } from '../../src/report/data.js';
import { coverAt } from '../../src/report/frames.js';
import { scan } from '../../src/report/scan.js';
import { curveSection } from '../../src/report/sections/curve.js';
import { overview } from '../../src/report/sections/overview.js';
import { nameOfFile } from '../../src/report/store-name.js';
import { seeded } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { insert, range } from '../support/workloads.js';
import { churning, storeOf, suiteOf, testRunsOf } from './stores.js';

const reportOf = (history: History, options: Partial<ReportOptions> = {}) =>
  collect(history, { store: nameOfFile('covers.db'), verify: true, ...options });

function closing<Opened extends History>(history: Opened) {
  onTestFinished(() => history.close());
  return history;
}

async function expectTruePoints(history: History, options: Partial<ReportOptions> = {}) {
  const report = await reportOf(history, options);
  for (const point of report.points) {
    const view = await history.at(point.seq);
    const { coverSize, lowerBound, elements, cost, uncovered } = view.stats();
    const all = new Set([...view.sets(), ...view.rules().pinned]);
    const costOfAll = totalCost([...all].map((set) => view.costOf(set)));
    expect(point).toMatchObject({ coverSize, lowerBound, elements, cost, uncovered, costOfAll });
  }
  return report;
}

test('every point has the figures of the store, through costs, rules and an archive', async () => {
  const path = scratch();
  const store = closing(await openStore(path('covers.db'), { seed: 'a', durability: 'normal' }));
  const random = seeded('report terms');
  const updates = churning(120, 8);
  while (updates.length > 0) {
    await store.apply(updates.splice(0, 5));
    const set = `s${random.below(10)}`;
    await store.setCosts({ [`s${random.below(10)}`]: random.below(30) / 10 || null });
    await store[(['pin', 'ban', 'release'] as const)[random.below(3)]](set);
  }
  const whole = await expectTruePoints(store);
  expect(whole.data.unit).toBe('commit');
  expect(whole.points.some(({ uncovered }) => uncovered > 0)).toBe(true);

  const { to: start } = await store.archive(path('old.db'), { before: 100 });
  const rest = await expectTruePoints(store, { by: 'event' });
  expect(rest.range).toEqual({ start, from: start, to: store.stats().seq });
  expect(overview(rest).text).not.toContain('in part');
  await expect(reportOf(store, { from: 0 })).rejects.toMatchObject({ code: 'UNKNOWN_POINT' });
  await expect(reportOf(store, { to: 5 })).rejects.toMatchObject({ code: 'UNKNOWN_POINT' });
});

test('the charts hold only the covers that were served, and their net changes', async () => {
  const store = closing(await suiteOf(':memory:'));
  const { data, points } = await reportOf(store);
  expect(data.series).toMatchObject({
    position: [1, 2, 3, 4, 5],
    cost: [3.3, 3.8, 3.8, 13.8, 13.3],
  });
  expect(data.churn).toMatchObject({
    end: [2, 3, 4, 5],
    entered: [1, 0, 1, 0],
    left: [0, 0, 0, 1],
  });

  // A range and a tag may cut a commit.
  const [from, to] = [points[0].seq + 1, points[2].seq - 1];
  await store.tag('inside', points[1].seq + 1);
  const cut = await expectTruePoints(store, { from, to });
  expect(cut.data.series.position).toEqual([1, 2, 3]);
  expect(cut.points.map(({ seq }) => seq)).toEqual([from, points[1].seq, points[1].seq + 1, to]);
  expect(overview(cut).text).toContain('never served');
});

test('by commit, a set that leaves and comes back inside one has been in all along', async () => {
  const store = closing(await storeOf(':memory:', [insert('x', ['a'])]));
  await store.replace('x', ['a', 'b']);
  const enteredAt = async (unit: Unit) => {
    const outline = await readOutline(store, { start: 0, from: 0, to: 3 }, unit);
    const { frames } = await scan(store, outline, new Set());
    return coverAt(frames, 3).map((row) => [row.set, row.enteredAt]);
  };
  expect(await enteredAt('event')).toEqual([['a', 3]]);
  expect(await enteredAt('commit')).toEqual([['a', 1]]);
});

test('runs are those of the range, and any earlier run makes the store a test suite', async () => {
  const store = closing(await testRunsOf(':memory:'));
  const { points } = await reportOf(store);
  await store.pin('slow', { note: 'coverlog test: ran some' });
  const first = await reportOf(store, { to: points[0].seq });
  expect(first).toMatchObject({ data: { unit: 'commit' }, runs: [{ ran: 3, seconds: 10 }] });
  const later = await reportOf(store, { from: points[2].seq });
  expect(later).toMatchObject({ data: { words: { set: 'test' } }, runs: [] });
});

test('an import of a history goes by event, even with a few commits after it', async () => {
  const store = closing(await storeOf(':memory:', churning(300, 20)));
  await store.pin('s1');
  await store.ban('s2');
  expect((await reportOf(store)).data).toMatchObject({ unit: 'event', first: 0, last: 302 });
  expect((await reportOf(store, { by: 'commit' })).data).toMatchObject({ first: 1, last: 3 });
  expect((await reportOf(store, { from: 300 })).data.unit).toBe('commit');
});

test('a store of the first release is read as it is, and the page says what was not replayed', async () => {
  const [fixture, copy] = ['test/fixtures/format-1-engine-1.db', scratch()('covers.db')];
  copyFileSync(fixture, copy);
  const history = closing(await openHistory(copy));
  const report = await expectTruePoints(history, { by: 'commit' });
  expect(overview(report).text).toContain(`Events 1 to ${report.range.to} were not replayed`);
  expect(report.answer.bound).toBeGreaterThanOrEqual(report.focus.lowerBound);
  expect(readFileSync(copy).equals(readFileSync(fixture))).toBe(true);
});

test('a proof or a curve that was limited says so, and claims no more than was proved', async () => {
  const random = seeded('report limits');
  const sets = () => [...new Set(range(3).map(() => `s${random.below(100)}`))];
  const store = closing(
    await storeOf(
      ':memory:',
      range(600).map((at) => insert(`e${at}`, sets())),
    ),
  );
  await store.setCosts({ s1: 2 });

  const skipped = await reportOf(store, { limits: { memberships: 100, timeMs: 1000 } });
  expect(overview(skipped).text).toMatch(/Not proved.*too large \(over 100 pairs/s);
  expect(curveSection(skipped)).toBe(false);

  // However fast the machine, the time is up when each search starts.
  const expired = vi.spyOn(AbortSignal, 'timeout').mockReturnValue(AbortSignal.abort());
  onTestFinished(() => expired.mockRestore());
  const stopped = await reportOf(store);
  expect(overview(stopped).text).toMatch(/the best possible.*proof was stopped after/s);
  expect(curveSection(stopped)).toMatchObject({ text: expect.stringContaining('stopped after') });
});
