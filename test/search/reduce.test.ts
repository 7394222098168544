import { describe, expect, it } from 'vitest';
import { marksOf } from '../../src/search/model/lists.js';
import { complete, Pace } from '../../src/search/pace.js';
import { reduce } from '../../src/search/model/reduce.js';
import { split } from '../../src/search/model/split.js';
import { range } from '../support/workloads.js';
import { auditorOf, cycle, everySet, problemOf, smallRows, type Rows } from './instances.js';

function reduced(rows: Rows, { start = everySet(rows), budget = Infinity, ...terms } = {}) {
  const problem = problemOf(rows, terms);
  const kernel = complete(
    reduce(problem, marksOf(start, problem.costs.length), new Pace(), budget),
  );
  const left = rows
    .filter((_, element) => !kernel.droppedElements[element])
    .map((row) => row.filter((set) => !kernel.droppedSets[set]));
  const chosen = everySet(left).filter((set) => kernel.chosen[set]);
  return { kernel, forced: kernel.forced, left, chosen };
}

const hasNestedPair = (rows: Rows) =>
  rows.some((inner) =>
    rows.some((outer) => outer !== inner && inner.every((x) => outer.includes(x))),
  );

describe('reduce', () => {
  it('forces the only set of an element, even with no budget', () => {
    const rows = [...cycle(5), [5], [5, 0, 2]];
    expect(reduced(rows, { budget: 0 })).toMatchObject({ forced: [5], left: cycle(5) });
  });

  it('drops an element that is covered whenever another is', () => {
    expect(reduced([[3, 1, 0], ...cycle(5)])).toMatchObject({ forced: [], left: cycle(5) });
  });

  it('keeps one of several equal elements', () => {
    expect(reduced([...cycle(5), [1, 0], [0, 1]]).left).toEqual(cycle(5));
  });

  it('replaces a set by one that contains it, in the cover too', () => {
    const rows = [[0, 1, 3], ...cycle(3).slice(1)];
    const { left, chosen } = reduced(rows, { start: [3, 2] });
    expect(left).toEqual(cycle(3));
    expect(chosen).toHaveLength(2);
    auditorOf(rows).checkCover(chosen.map(String));
  });

  it('keeps a set that is cheaper than the one that contains it', () => {
    const rows = [[0, 1, 3], ...cycle(3).slice(1)];
    expect(reduced(rows, { costs: [2, 2, 2, 1] }).left).toEqual(rows);
  });

  it('takes a set that costs nothing', () => {
    const { forced, left } = reduced([...cycle(5), [5, 0], [5, 2]], { costs: [1, 1, 1, 1, 1, 0] });
    expect([forced, left]).toEqual([[5], cycle(5)]);
  });

  it('leaves domination alone without a budget', () => {
    const rows = [[3, 1, 0], ...cycle(5)];
    expect(reduced(rows, { budget: 0 }).left).toEqual(rows);
  });

  it('unravels a long path on the budget that its drops earn', () => {
    const { forced, left } = reduced(cycle(2001).slice(1), { budget: 20_000 });
    expect([forced.length, left.length]).toEqual([1000, 0]);
  });

  it('keeps the optimum and the cover, and stops only at a fixed point', () => {
    for (const rows of range(200).map(smallRows)) {
      const start = [...new Set(rows.map((row) => row[0]))];
      const { forced, left, chosen } = reduced(rows, { start });
      const auditor = auditorOf(rows);
      expect(forced.length + auditorOf(left).optimum()).toBe(auditor.optimum());
      auditor.checkCover([...forced, ...chosen].map(String));
      expect(forced.length + chosen.length).toBeLessThanOrEqual(start.length);

      const sets = everySet(left).map((set) =>
        range(left.length).filter((e) => left[e].includes(set)),
      );
      expect(left.filter((row) => row.length < 2)).toEqual([]);
      expect([hasNestedPair(left), hasNestedPair(sets)]).toEqual([false, false]);
    }
  });
});

describe('split', () => {
  const partsOf = (rows: Rows) => complete(split(reduced(rows).kernel, new Pace()));

  it('separates components that only a covered element joined', () => {
    const parts = partsOf([...cycle(3), ...cycle(4, 3), [7], [7, 0, 3]]);
    expect(parts.map((part) => Array.from(part.sets.toSorted()))).toEqual([
      [0, 1, 2],
      [3, 4, 5, 6],
    ]);
  });

  it('bundles tiny components when there are many', () => {
    const parts = partsOf(range(2500).flatMap((index) => cycle(3, 3 * index)));
    expect(parts.length).toBeLessThanOrEqual(1024);
    expect(new Set(parts.flatMap((part) => [...part.sets])).size).toBe(7500);
  });
});
