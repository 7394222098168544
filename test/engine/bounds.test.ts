import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { DynamicCover } from '../../src/policy/index.js';
import { applyTo, settings } from '../support/checked-engine.js';
import { dearest, lids, SHUFFLE } from '../support/lids.js';
import { stepsPerUpdate } from '../support/steps.js';
import { stepsOf, sustainedCost } from '../support/sustained-cost.js';
import {
  bystanders,
  fifo,
  grid,
  hubs,
  insert,
  pinned,
  range,
  remove,
  replacing,
  rotate,
  swing,
  wide,
  roundsFor,
} from '../support/workloads.js';

/** A larger set rises while a workload is being set up, which spoils some of them. */
const BELOW_A_RISE = 1000;

// The benchmark runs the same workloads for longer, up to d = 100,000 and f = 64.
describe('counted steps per update', () => {
  const variants = [
    { cover: 'matching' },
    { cover: 'matching', algorithm: 'cubic' },
    {},
    { offline: true },
  ];

  test.each([hubs, fifo, pinned].map((workload) => [workload.name, workload] as const))(
    'do not grow with d on %s',
    (_name, workload) => {
      for (const variant of variants) {
        const [small, ...larger] = [300, BELOW_A_RISE, 3000].map((d) =>
          stepsPerUpdate(workload(d), roundsFor(workload, d), variant),
        );
        expect(Math.max(...larger) / small, JSON.stringify(variant)).toBeLessThan(1.5);
      }
    },
  );

  const perSquare = (workload, f, algorithm = 'quadratic') =>
    stepsPerUpdate(workload(f), 6, { algorithm, cover: 'matching' }) / f ** 2;

  test.each([
    ['wide', wide],
    ['rotate', rotate],
    ['grid', grid],
    ['shuffle', (f) => lids(f, { ...SHUFFLE, blocks: [8, 0] })],
  ])('on %s grow as f²', (_name, workload) => {
    const [small, large] = [16, 32].map((f) => perSquare(workload, f));
    expect(small).toBeLessThan(3);
    expect(large / small).toBeLessThan(1.1);
  });

  test.each([
    ['brink', (f) => rotate(f, f, 16 * f - 1)],
    ['the dearest that the search found', dearest],
  ])('on %s stay a small multiple of f²', (_name, workload) => {
    const [small, large] = [16, 32].map((f) => {
      const meter = stepsOf(new DynamicCover({ cover: 'matching', seed: 'test' }));
      return sustainedCost(meter, workload(f), f).work / f ** 2;
    });
    // The lower limit shows that the workload is still a hard one.
    for (const steps of [small, large])
      expect(steps).toSatisfy((one: number) => one > 3 && one < 8);
    expect(large / small).toBeLessThan(1.25);
  });

  test('on grid grow faster than f² in the cubic engine', () => {
    expect(perSquare(grid, 48, 'cubic') / perSquare(grid, 16, 'cubic')).toBeGreaterThan(1.8);
  });

  test.each([400, 2000])('stay few on hubs of %i beside unrelated wide elements', (d) => {
    expect(stepsPerUpdate(bystanders(d), d)).toBeLessThan(2 * stepsPerUpdate(hubs(d), d));
  });

  test.each(['quadratic', 'cubic'])(
    'do not grow with d offline, when the longest-lived elements keep being replaced: %s',
    (algorithm) => {
      const [small, large] = [300, 3000].map((d) =>
        stepsPerUpdate(replacing(d), d, { algorithm, offline: true }),
      );
      expect(large / small).toBeLessThan(1.5);
    },
  );

  test('are the same for small elements beside one with 100,000 sets', () => {
    const workload = fifo(2000);
    const giant = insert(
      'giant',
      range(100_000).map((n) => `g${n}`),
    );
    const beside = { ...workload, setup: [giant, ...workload.setup] };
    expect(stepsPerUpdate(beside, 4000)).toBe(stepsPerUpdate(workload, 4000));
  });

  test('do not grow with d when r keeps rising and falling', () => {
    const [small, middle, large] = [100, BELOW_A_RISE, 10_000].map((d) =>
      stepsPerUpdate(swing(d), d / 100, { cover: 'matching' }),
    );
    expect(Math.max(middle / small, large / middle)).toBeLessThan(1.5);
  });

  test.each([
    [100_000, 1],
    [2000, 40],
  ])('are linear in deleting an element of %i sets that hold %i more each', (width, depth) => {
    const engine = new Engine(settings());
    engine.insert(
      'giant',
      range(width).map((n) => `g${n}`),
    );
    for (const n of range(width * depth)) engine.insert(`e${n}`, [`g${n % width}`]);
    const before = engine.inspect().matchingSteps;
    applyTo(engine, remove('giant'));
    expect(engine.inspect().matchingSteps - before).toBeLessThan(10 * width * depth);
    expect(engine.stats()).toMatchObject({ coverSize: width, maxFrequency: 1 });
  });
});
