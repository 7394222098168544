import { expect, it } from 'vitest';
import { DynamicCover } from '../../src/policy/index.js';
import { InstanceBuilder } from '../../src/search/model/builder.js';
import { solve } from '../../src/search/solve.js';
import { range } from '../support/workloads.js';
import { randomRows } from './instances.js';

const lines = { 'a.js:1': ['unit', 'e2e'], 'a.js:2': ['api', 'e2e'], 'a.js:3': ['api', 'e2e'] };
const costs = { unit: 0.2, api: 3, e2e: 40, absent: 7 };

it('finds the fewest sets, or the cheapest', async () => {
  expect(await solve(lines)).toMatchObject({ cover: ['e2e'], cost: 1, bound: 1 });
  expect(await solve(lines, { costs })).toMatchObject({
    cover: ['api', 'unit'],
    cost: 3.2,
    bound: 3.2,
    search: { stopped: 'optimal' },
  });
});

it('keeps a pinned set though it is empty, and reports what bans leave uncovered', async () => {
  const options = { costs, pinned: new Set(['absent']), banned: ['api', 'e2e', 'other'] };
  expect(await solve(lines, options)).toMatchObject({
    cover: ['absent', 'unit'],
    sets: 3,
    cost: 7.2,
    bound: 7.2,
    uncovered: 2,
    uncoveredElements: ['a.js:2', 'a.js:3'],
  });
});

it('chooses within a budget or for a share, in order of gain', async () => {
  expect(await solve(lines, { costs, budget: 3 })).toMatchObject({ cover: ['api'], covered: 2 });
  expect(await solve(lines, { costs, budget: 0 })).toMatchObject({ cover: [], covered: 0 });
  expect(await solve(lines, { costs, share: 1 })).toMatchObject({
    cover: ['unit', 'api'],
    bound: 3.2,
  });
  expect(await solve({}, { share: 0.5 })).toMatchObject({ cover: [], covered: 0 });
});

it('gives the stats and the matching that the engine would', async () => {
  const entries = randomRows('stats', 500, 200, 5).map(
    (row, at) => [at, [...row, row[0]]] as const,
  );
  const engine = new DynamicCover();
  for (const [element, sets] of entries) engine.insert(element, sets);
  const { coverSize: _size, cost: _cost, ...stats } = engine.stats();
  expect(await solve(entries, { steps: 0 })).toMatchObject({
    ...stats,
    matching: engine.matching(),
  });
});

it.each([
  [{ pinned: ['e2e'], banned: ['e2e'] }, /both pinned and banned/],
  [{ pinned: 'e2e' }, /pinned/],
  [{ costs: { e2e: -1 } }, /cost of set "e2e"/],
  [{ budget: 1, share: 1 }, /not both/],
])('refuses %j', async (options, message) => {
  await expect(solve(lines, options as never)).rejects.toThrow(message);
});

it('numbers only what is live after a long churn', () => {
  const builder = new InstanceBuilder();
  builder.set('first', ['kept', 'kept']);
  for (const step of range(110_000)) {
    builder.set('passing', [`gone ${step}`]);
    builder.delete('passing');
  }
  builder.set('last', ['new', 'kept']);
  const { instance, setIds, elementId } = builder.build();
  expect([setIds, [0, 1].map(elementId)]).toEqual([
    ['kept', 'new'],
    ['first', 'last'],
  ]);
  expect([[...instance.offsets], [...instance.members]]).toEqual([
    [0, 1, 3],
    [0, 1, 0],
  ]);
});
