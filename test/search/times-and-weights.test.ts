import { expect, it } from 'vitest';
import { solve } from '../../src/search/solve.js';
import { IS_LONG } from '../support/long.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import { everySelection, isAtMost, smallCase, steinerTriples } from './instances.js';

const CASES = IS_LONG ? 600 : 16;

/** A small case with `times` and weights, and every selection with the weight that it covers. */
function goalCase(seed: number) {
  const { rows, terms, kind } = smallCase(seed);
  const random = seeded(`goal ${seed}`);
  const times = random.between(1, 3);
  const weights = rows.map(() => random.pick([0, 1, 2.5, 7, 40]));
  const usable = rows.map((row) => row.filter((set) => !terms.banned.includes(set)).length);
  const all = everySelection(rows, terms).map(({ mask, cost }) => {
    const isCovered = (row: number[], at: number) =>
      usable[at] > 0 &&
      row.filter((set) => (mask >> set) & 1).length >= Math.min(times, usable[at]);
    const weight = rows.reduce((sum, row, at) => sum + (isCovered(row, at) ? weights[at] : 0), 0);
    return { mask, cost, weight, covered: rows.filter(isCovered).length };
  });
  const solveFor = async (goal) => {
    const solution = await solve(rows.entries(), {
      ...terms,
      costs: terms.costs.entries(),
      times,
      steps: 1500,
      ...goal,
    });
    const mask = solution.cover.reduce((sum, set) => sum + (1 << Number(set)), 0);
    return { ...solution, truth: all.find((other) => other.mask === mask)! };
  };
  return {
    name: `${kind} ${seed}`,
    kind,
    random,
    times,
    weights: new Map(weights.entries()),
    usable,
    all,
    solveFor,
  };
}

const cheapestOf = (selections) => Math.min(...selections.map(({ cost }) => cost));

it('covers k times at the least cost, proves it, and names the elements with fewer sets', async () => {
  for (const { name, kind, times, usable, all, solveFor } of range(2 * CASES).map(goalCase)) {
    const { cost, bound, covered, truth, shortElements } = await solveFor({});
    const optimum = cheapestOf(all.filter((other) => other.covered === all.at(-1)!.covered));
    expect([covered, truth.covered], name).toEqual([all.at(-1)!.covered, covered]);
    expect(isAtMost(cost, optimum) && isAtMost(bound, optimum), name).toBe(true);
    if (['unit', 'whole', 'often zero', 'decimal'].includes(kind)) expect(bound, name).toBe(cost);
    expect(shortElements).toEqual(
      [...usable.keys()]
        .filter((at) => usable[at] < times)
        .map(String)
        .sort(),
    );
  }
});

it('covers the most weight that a budget allows, and bounds it', async () => {
  for (const { name, random, weights, all, solveFor } of range(CASES).map(goalCase)) {
    const least = all[0].cost * (1 + 1e-9);
    const budget = least + random.next() * 0.6 * (all.at(-1)!.cost - all[0].cost);
    const { cost, weight, covered, truth, coverageBound } = await solveFor({ budget, weights });
    const most = Math.max(...all.filter((other) => other.cost <= budget).map((one) => one.weight));
    expect({ weight, covered }, name).toEqual({ weight: truth.weight, covered: truth.covered });
    expect(weight, name).toBe(most);
    expect(cost).toBeLessThanOrEqual(budget);
    expect(coverageBound, name).toBeGreaterThanOrEqual(most);
  }
});

it('reaches a share of the weight at the least cost', async () => {
  for (const { name, random, weights, all, solveFor } of range(CASES).map(goalCase)) {
    const share = random.between(0, 8) / 8;
    const { cost, truth, totalWeight } = await solveFor({ share, weights });
    const wanted = Math.min(share * totalWeight!, all.at(-1)!.weight);
    expect(truth.weight, name).toBeGreaterThanOrEqual(wanted);
    expect(isAtMost(cost, cheapestOf(all.filter(({ weight }) => weight >= wanted))), name).toBe(
      true,
    );
  }
});

it('has a bound for covering twice though there is no time', async () => {
  const { bound, cost } = await solve(steinerTriples(3).entries(), { times: 2, timeMs: 0 });
  expect([bound, cost >= 18]).toEqual([18, true]);
});

it('counts an element that is not named as weighing nothing, and adds weights exactly', async () => {
  const towns = { a: ['x'], b: ['x'], c: ['y'], d: ['z'], e: ['z'], f: ['z'] };
  expect(
    await solve(towns, { budget: 2, weights: { a: 0.1, b: 0.2, c: 0.25, d: 0.05, gone: 9 } }),
  ).toMatchObject({
    cover: ['x', 'y'],
    covered: 3,
    weight: 0.55,
    totalWeight: 0.6,
    coverageBound: 0.55,
    curve: [{ weight: 0.3 }, { weight: 0.55 }],
  });
});
