import { expect, it } from 'vitest';
import { mendCover } from '../../src/policy/steady/rivals.js';
import { nearestCover } from '../../src/policy/steady/nearest.js';
import { marked, marksOf } from '../../src/search/model/lists.js';
import { openProblem } from '../../src/search/model/problem.js';
import { complete, Pace } from '../../src/search/pace.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import { cycle, instanceOf, namedOf, smallCase } from '../search/instances.js';

it('drops only one of two sets that make each other redundant', () => {
  expect(mendCover(namedOf([[0, 1]]), ['0', '1'])).toHaveLength(1);
});

it('drops the dearer of them, and passes over sets that are gone', () => {
  expect(mendCover(namedOf([[0, 1]], { costs: [5, 2] }), ['0', '1', 'gone'])).toEqual(['1']);
});

it('keeps an earlier set that is still needed, though a cheaper one has come', () => {
  const rows = [
    [0, 1],
    [2, 3],
  ];
  expect(mendCover(namedOf(rows, { costs: [5, 2, 4, 3] }), ['0'])).toEqual(['0', '3']);
});

it('makes a cover with no redundant set of any earlier sets, under any costs and rules', () => {
  const random = seeded('earlier');
  for (const { named, auditor } of range(200).map(smallCase)) {
    const cover = mendCover(
      named,
      named.setIds.filter(() => random.chance(0.5)),
    );
    auditor.checkCover(cover);
    expect(auditor.redundantSets(cover)).toEqual([]);
  }
});

it('brings a large cover home wherever that costs nothing', () => {
  // Each square has two covers of two sets. Only in the first is the one at home dearer.
  const squares = range(2600);
  const costs = range(4 * squares.length).map((set) => (set === 0 ? 2 : 1));
  const instance = instanceOf(
    squares.flatMap((square) => cycle(4, 4 * square)),
    { costs },
  );
  const even = squares.flatMap((square) => [4 * square, 4 * square + 2]);
  const odd = even.map((set) => set + 1);
  const [found, home] = [marksOf(odd, costs.length), marksOf(even, costs.length)];
  const problem = complete(openProblem(instance, new Pace()));
  const nearer = marked(complete(nearestCover(problem, found, home)));
  expect(nearer).toHaveLength(even.length);
  expect(nearer.filter((set) => set % 2 === 1).slice(0, 5)).toEqual([1, 3]);
});
