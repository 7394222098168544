import { describe, expect, test } from 'vitest';
import { CheckedEngine } from '../support/checked-engine.js';
import { hostileHistory, insert, range, remove } from '../support/workloads.js';

const cubic = (overrides = {}) =>
  new CheckedEngine({ algorithm: 'cubic', cover: 'matching', ...overrides });
const spokes = (hub, count) => range(count).map((n) => insert(`${hub}${n}`, [hub, `${hub}/${n}`]));

describe('section 3', () => {
  test('deterministic-settle matches an element that the deleted one blocked', () => {
    const run = cubic().run([insert('a', ['u', 'v']), insert('b', ['v', 'w']), remove('a')]);
    expect(run.engine.matching()).toEqual(['b']);
    expect(run.cases).toMatchObject({ deterministicSettle: 1, randomSettleA: 0 });
  });

  test('random-settle (a) raises a crowded set and freezes the rest of the sample', () => {
    const run = cubic().run([insert('a', ['u']), ...spokes('u', 70), remove('a')]);
    expect(run.cases).toMatchObject({ randomSettleA: 1, randomSettleB: 0 });
    expect(run.engine.inspect().levels[2]).toEqual({
      level: 2,
      matched: 1,
      unmatched: 0,
      frozen: 69,
    });
    expect(run.engine.inspect().frozenLists).toEqual([{ minSize: 64, maxSize: 127, count: 1 }]);
  });

  test('random-settle (b) turns to a set that is more crowded still', () => {
    const shared = range(10).map((n) => insert(`e${n}`, ['u', 'v']));
    const run = cubic().run([
      insert('a', ['u']),
      insert('b', ['v']),
      ...shared,
      ...spokes('v', 70),
      remove('a'),
    ]);
    expect(run.cases).toMatchObject({ randomSettleA: 1, randomSettleB: 1 });
    expect(run.topLevel).toBe(2);
  });

  test('deleting a frozen element takes it out of D(e), and deleting e thaws the rest', () => {
    const run = cubic().run([insert('a', ['u']), ...spokes('u', 20), remove('a')]);
    const [keeper] = run.engine.matching();
    run.run([remove(keeper === 'u0' ? 'u1' : 'u0')]);
    expect(run.engine.inspect().levels[1].frozen).toBe(18);
    run.run([remove(keeper)]);
    expect(run.engine.inspect().levels).toEqual([
      { level: 0, matched: 1, unmatched: 17, frozen: 0 },
    ]);
  });

  test('the invariants hold after every update of histories that reach all of it', () => {
    const runs = range(4).map((seed) => {
      const run = cubic({
        seed: `${seed}`,
        offline: seed === 3,
        cover: seed % 2 ? 'compact' : 'matching',
      });
      const shape = { length: 200, live: 220, sets: 12, f: 2, skew: 4 };
      return run.run(hostileHistory(seed, () => run.engine.matching(), shape));
    });
    expect(Math.max(...runs.map((run) => run.topLevel))).toBeGreaterThanOrEqual(2);
    expect(runs.some((run) => run.mostFrozen > 0 && run.frozenDeletes > 0)).toBe(true);
    expect(runs.some((run) => run.cases.randomSettleA > 0 && run.cases.randomSettleB > 0)).toBe(
      true,
    );
  });
});
