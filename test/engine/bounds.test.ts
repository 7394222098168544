import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { applyTo, settings } from '../support/checked-engine.js';
import { stepsPerUpdate } from '../support/steps.js';
import {
  fifo,
  grid,
  hubs,
  insert,
  pinned,
  range,
  remove,
  rotate,
  wide,
} from '../support/workloads.js';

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
        const [small, large] = [300, 3000].map((d) => stepsPerUpdate(workload(d), d, variant));
        expect(large / small, JSON.stringify(variant)).toBeLessThan(1.5);
      }
    },
  );

  test.each([
    ['wide', wide, 20],
    ['rotate', (f) => rotate(f, 3), 200],
    ['grid', grid, 1000],
  ])(
    'on %s grow as f² in the quadratic engine, and as f³ in the cubic one',
    (_name, workload, rounds) => {
      const growth = (algorithm, length) => {
        const [small, large] = [16, 48].map(
          (f) =>
            stepsPerUpdate(workload(f), (length * f) / 16, { algorithm, cover: 'matching' }) /
            f ** 2,
        );
        return large / small;
      };
      expect(growth('quadratic', rounds)).toBeLessThan(1.6);
      expect(growth('cubic', 4)).toBeGreaterThan(2.5);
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

  test('stay linear when an element with 100,000 busy sets is deleted', () => {
    const engine = new Engine(settings());
    const sets = range(100_000).map((n) => `g${n}`);
    engine.insert('giant', sets);
    for (const [n, set] of sets.entries())
      engine.insert(`e${n}`, [set, sets[(n * 7 + 1) % sets.length]]);
    const before = engine.inspect().matchingSteps;
    applyTo(engine, remove('giant'));
    expect(engine.inspect().matchingSteps - before).toBeLessThan(10 * sets.length);
    expect(engine.stats()).toMatchObject({ elements: 100_000, maxFrequency: 2 });
  });
});
