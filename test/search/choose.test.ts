import { expect, it } from 'vitest';
import { choose, searchForGoal } from '../../src/search/covers/choose.js';
import { checkGoal } from '../../src/search/goal.js';
import { IS_LONG } from '../support/long.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import { everySelection, isAtMost, namedOf, smallCase } from './instances.js';

const CASES = IS_LONG ? 120 : 32;

const quickly = async (named, goal) =>
  (await searchForGoal(named, goal, { seed: 'test', steps: 800 })).choice;

it('covers the most that a budget allows, as brute force finds', async () => {
  const random = seeded('budget');
  for (const { named, rows, terms, auditor, kind } of range(CASES).map(smallCase)) {
    const pinnedCost = auditor.costOf(terms.pinned.map(String));
    const budget = pinnedCost * (1 + 1e-9) + random.next() * (auditor.optimum() - pinnedCost);
    const { cover, cost, covered } = await quickly(named, { budget });
    const affordable = everySelection(rows, terms).filter((other) => other.cost <= budget);
    const mask = cover.reduce((sum, set) => sum + (1 << Number(set)), 0);
    expect(affordable.find((other) => other.mask === mask)?.covered, kind).toBe(covered);
    expect(cost).toBeLessThanOrEqual(budget);
    expect(covered, kind).toBe(Math.max(...affordable.map((other) => other.covered)));
  }
});

it('reaches a share at the least cost, or covers all that bans allow', async () => {
  const random = seeded('share');
  for (const { named, rows, terms, auditor, kind } of range(CASES).map(smallCase)) {
    const share = random.between(0, 10) / 10;
    const { cost, covered, elements } = await quickly(named, { share });
    const least = Math.min(share, (elements - auditor.uncovered().length) / elements);
    const enough = everySelection(rows, terms).filter((other) => other.covered / elements >= least);
    expect(covered / elements).toBeGreaterThanOrEqual(least);
    expect(isAtMost(cost, Math.min(...enough.map((other) => other.cost))), kind).toBe(true);
  }
});

it('lists pinned sets first, then by gain for cost, with what each prefix reaches', async () => {
  const rows = [[0], [0], [0], [1], [2], [2, 3], [3]];
  const named = namedOf(rows, { costs: [0.2, 0.1, 5, 9, 1], pinned: [4, 3] });
  expect(await choose(named, { share: 1 })).toEqual({
    cover: ['3', '4', '0', '1', '2'],
    cost: 15.3,
    covered: 7,
    elements: 7,
    curve: [
      { set: '3', cost: 9, covered: 2 },
      { set: '4', cost: 10, covered: 2 },
      { set: '0', cost: 10.2, covered: 5 },
      { set: '1', cost: 10.3, covered: 6 },
      { set: '2', cost: 15.3, covered: 7 },
    ],
  });
});

it('spends a budget to the last digit, and never beyond', async () => {
  const coveredWith = async (costs) =>
    (await quickly(namedOf([[0], [1], [2]], { costs }), { budget: 0.3 })).covered;
  expect(await coveredWith([0.1, 0.2, 1])).toBe(2);
  expect(await coveredWith([0.1 + 0.2, 1, 1])).toBe(0);
});

it('tells cheap sets apart beside one that costs 1e14', async () => {
  const named = namedOf([[0], [1, 2], [3], [4]], { costs: [1e14, 0.9, 0.3, 0.2, 1.5] });
  expect(await quickly(named, { share: 0.5 })).toMatchObject({ cover: ['3', '2'], cost: 0.5 });
  expect(await quickly(named, { budget: 0.5 })).toMatchObject({ cover: ['3', '2'] });
  expect(await quickly(named, { budget: 1e14 })).toMatchObject({ cover: ['3', '2', '4'] });
  expect(await quickly(named, { share: 1 })).toMatchObject({ cover: ['3', '2', '4', '0'] });
});

it('takes 7% of 100 elements to be 7', async () => {
  const named = namedOf(range(100).map((set) => [set]));
  expect((await quickly(named, { share: 0.07 })).covered).toBe(7);
});

it.each([
  {},
  { budget: 9, share: 1 },
  { budget: -1 },
  { share: 95 },
  { budget: 4 },
  undefined,
  { times: 0 },
  { times: 1.5 },
  { weights: { 0: 1 } },
  { budget: 9, weights: { 0: -1 } },
  { budget: 9, weights: [1] },
  { budget: 9, weights: 'ab' },
])('refuses the goal %j', async (goal) => {
  const named = namedOf([[0]], { costs: [5], pinned: [0] });
  const choosing = async () => choose(named, checkGoal(goal));
  await expect(choosing()).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});
