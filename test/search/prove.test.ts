import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { certifiedBound } from '../../src/search/check/certificate.js';
import { numberOf } from '../../src/search/check/decimal.js';
import { coverGreedily } from '../../src/search/covers/greedy.js';
import { withPinned } from '../../src/search/answers.js';
import { openProblem } from '../../src/search/model/problem.js';
import { complete, Pace } from '../../src/search/pace.js';
import { prove } from '../../src/search/prove.js';
import { IS_LONG } from '../support/long.js';
import { range } from '../support/workloads.js';
import {
  cycle,
  instanceOf,
  isAtMost,
  namedOf,
  randomRows,
  type Rows,
  smallCase,
  type Terms,
} from './instances.js';

function greedyCover(instance) {
  const problem = complete(openProblem(instance, new Pace()));
  return withPinned(instance, complete(coverGreedily(problem, new Pace())));
}
const proveGreedy = (named, options = {}) =>
  prove({ ...named, cover: greedyCover(named.instance) }, { steps: 2000, ...options });
const check = (rows: Rows, terms: Terms, scale: number, prices: number[]) => {
  const bound = complete(certifiedBound(instanceOf(rows, terms), scale, prices));
  return bound && numberOf(bound);
};

describe('prove', () => {
  it('has bound ≤ optimum ≤ cost, with costs of every kind, pins and bans', async () => {
    const cases = IS_LONG ? 5000 : 120;
    let tight = 0;
    for (const { named, auditor, kind } of range(cases).map(smallCase)) {
      const { bound, cost, optimal } = await proveGreedy(named);
      const optimum = auditor.optimum();
      expect(isAtMost(bound, optimum) && isAtMost(optimum, cost), kind).toBe(true);
      expect(optimal).toBe(bound === cost);
      if (isAtMost(optimum, bound)) tight++;
    }
    expect(tight).toBeGreaterThan(0.8 * cases);
  });

  it('is not misled by an element that every set holds', async () => {
    const rows = [range(44), ...range(44).map((set) => [set])];
    expect(await proveGreedy(namedOf(rows))).toMatchObject({ bound: 44, optimal: true });
  });

  it('rounds up in each connected group', async () => {
    const triangles = range(1500).flatMap((index) => cycle(3, 3 * index));
    expect(await proveGreedy(namedOf(triangles))).toMatchObject({ bound: 3000, optimal: true });
  });

  it.each([
    [[0.013, 0.1, 0.2], 0.313],
    [[0.1 + 0.2, 1 / 3, 0], 0.6333333333333333],
  ])('proves sets of costs %j optimal', async (costs, cost) => {
    const proof = await proveGreedy(namedOf([[0], [1], [2]], { costs }));
    expect(proof).toMatchObject({ cost, bound: cost, optimal: true });
  });

  it('gives a certificate that survives JSON, whatever the ids', async () => {
    const ids = ['__proto__', 'constructor'];
    const { certificate } = await proveGreedy({
      ...namedOf([[0], [1]]),
      elementId: (at) => ids[at],
    });
    const { scale, prices } = JSON.parse(JSON.stringify(certificate));
    expect(Object.entries(prices)).toEqual(ids.map((id) => [id, scale]));
  });

  it('is the same on every run under a step limit, and more steps prove more', async () => {
    const named = namedOf(randomRows('steps', 600, 300, 6));
    const [few, again, many] = await Promise.all(
      [5, 5, 300].map((steps) => proveGreedy(named, { steps })),
    );
    expect(again).toEqual(few);
    expect(many.bound).toBeGreaterThan(few.bound);
  });

  it('gives the event loop turns, and keeps its best when aborted', async () => {
    const stop = new AbortController();
    setImmediate(() => stop.abort());
    let steps;
    const { bound } = await proveGreedy(namedOf(randomRows('large', 8000, 2000, 6)), {
      signal: stop.signal,
      onProgress: (progress) => (steps = progress.steps),
    });
    expect([steps, bound > 0]).toEqual([0, true]);
  });
});

describe('the checker', () => {
  it('shares no code with the search', () => {
    const folder = new URL('../../src/search/check/', import.meta.url);
    const source = readdirSync(folder).map((file) => readFileSync(new URL(file, folder), 'utf8'));
    const imports = source.join('').match(/(?<=from ')[^']+/g)!;
    expect(imports.filter((path) => !/^(\.|\.\.\/\.\.\/model)\/[\w-]+\.js$/.test(path))).toEqual(
      [],
    );
  });

  it('adds the pinned sets, and rounds each group up to the last decimal place', () => {
    const terms = { costs: [0.03, 0.03, 0.03, 0.0001], pinned: [3] };
    expect(check(cycle(3), terms, 1000, [15, 15, 15])).toBe(0.0501);
  });

  it('lets no banned set join two groups, or limit a price', () => {
    const rows = [...cycle(3), ...cycle(3, 3)].map((row) => [...row, 6]);
    expect(check(rows, { banned: [6] }, 2, [1, 1, 1, 1, 1, 1])).toBe(4);
  });

  it.each([
    ['a price too high', {}, 2, [1, 1, 2]],
    ['a scale too low', {}, 1, [1, 1, 1]],
    ['a negative price', {}, 2, [3, -1, -1]],
    ['a fraction', {}, 1, [0.5, 0.5, 0.5]],
    ['a price that is no number', {}, 2, [1, 1, NaN]],
    ['a scale of 0', {}, 0, [0, 0, 0]],
    ['a price too many', {}, 2, [1, 1, 1, 1]],
    ['a price in a pinned set', { pinned: [0] }, 2, [1, 1, 0]],
    ['a price that no usable set holds', { banned: [0, 1] }, 2, [1, 0, 0]],
    ['an excess that doubles would hide', { costs: [0.3, 1, 1] }, 1e16, [3e15 + 1, 0, 0]],
  ])('rejects %s', (_, terms, scale, prices) => {
    expect(check(cycle(3), terms, scale, prices)).toBeUndefined();
  });

  it('rejects a real certificate with any one price raised by a unit', async () => {
    const rows = randomRows('tampered', 60, 40, 4);
    const { scale, prices } = (await proveGreedy(namedOf(rows))).certificate;
    const list = rows.map((_, element) => prices[element] ?? 0);
    expect(check(rows, {}, scale, list)).toBeGreaterThan(0);
    for (const element of range(60).filter((at) => list[at] > 0)) {
      expect(check(rows, {}, scale, list.with(element, list[element] + 1))).toBeUndefined();
    }
  });
});
