import { describe, expect, test } from 'vitest';
import { CheckedEngine } from '../support/checked-engine.js';
import { seeded } from '../support/random.js';
import {
  grid,
  hostileHistory,
  hubs,
  insert,
  padded,
  range,
  remove,
  rotate,
  unroll,
} from '../support/workloads.js';

const quadratic = (overrides = {}) => new CheckedEngine({ cover: 'matching', ...overrides });
const casesRun = (run) => Object.keys(run.cases).filter((name) => run.cases[name] > 0);
const family = (name, size) => range(size).map((n) => `${name}${n}`);
const many = (name, count, sets) => range(count).map((n) => insert(`${name}${n}`, sets));

/** Each of a matched element's f sets owns 18 weak elements, which meet nowhere else. */
const fan = (f) => [
  insert('a', family('h', f)),
  ...range(18 * f).map((n) => padded(`e${n}`, [`h${n % f}`], f)),
];

/** Raising u brings up v, which would take 300 elements from p. */
const overloaded = [
  insert('a', ['u']),
  insert('b', ['p']),
  ...many('e', 40, ['u', 'v']),
  ...many('low', 300, ['p', 'v']),
];

describe('handle-hyperedge', () => {
  test('Case 1 settles a cheap group', () => {
    const run = quadratic().run([
      insert('a', ['u', 'v']),
      ...many('e', 5, ['u', 'w']),
      remove('a'),
    ]);
    expect(casesRun(run)).toEqual(['case1']);
    expect(run.topLevel).toBe(0);
  });

  test('Case 1 hands over strong elements in a few steps each, whatever their width', () => {
    const crossing = range(1000).map((n) => padded(`e${n}`, ['u', 'v'], 30));
    const run = quadratic().run([insert('a', ['u']), insert('b', ['v']), ...crossing], Infinity);
    const before = run.engine.inspect().matchingSteps;
    run.run([remove('a')]);
    expect(casesRun(run)).toEqual(['case1']);
    expect(run.engine.inspect().matchingSteps - before).toBeLessThan(2 * crossing.length);
  });

  test('Case 2 raises the set with most strong elements, and evicts the match below', () => {
    const run = quadratic().run([...hubs(200).setup, remove('a')]);
    expect(casesRun(run)).toEqual(['case2']);
    expect(run.engine.inspect().levels[2]).toEqual({
      level: 2,
      matched: 1,
      unmatched: 1,
      frozen: 199,
    });
  });

  test('Case 3(a) matches a conflicting element one level up, and freezes its neighbours', () => {
    const run = quadratic().run(unroll(rotate(8, 8, 160), 1), 20);
    expect(run.cases).toMatchObject({ case3a: 1, case3b: 0, refusals: 0 });
    expect(run.engine.inspect().levels[1].frozen).toBeGreaterThanOrEqual(4 * 8 - 1);
  });

  test('Case 3(a) also takes a strong element whose conflicts were overcounted', () => {
    const run = quadratic().run(unroll(grid(16), 1), 50);
    expect(run.cases).toMatchObject({ case3a: 1, case3b: 0 });
    expect(run.engine.inspect().levels[1].frozen).toBe(2 * 16 - 2);
  });

  test('Case 3(a) gives way to 3(b) for a weak element whose conflicts were overcounted', () => {
    const twins = range(150).map((n) =>
      insert(`e${n}`, [`h${n % 8}`, ...family(`row${n % 8}.`, 7)]),
    );
    const run = quadratic().run([insert('a', family('h', 8)), ...twins, remove('a')], 20);
    expect(casesRun(run)).toEqual(['case3b']);
    expect(run.engine.inspect().randomDraws).toBe(1 + 8);
  });

  test('Case 3(b) samples for each set, at the same level', () => {
    const run = quadratic().run([...fan(5), remove('a')]);
    expect(casesRun(run)).toEqual(['case3b']);
    expect(run.engine.inspect().levels).toEqual([
      { level: 0, matched: 5, unmatched: 0, frozen: 85 },
    ]);
  });

  test('Case 3(b) samples no element that has since become strong', () => {
    const late = range(5).map((n) => padded(`late${n}`, [`h${n}`, `z${n}`], 5));
    const rival = insert('b', family('z', 5));
    const run = quadratic().run([...fan(5), ...late, rival, remove('a')], Infinity);
    expect(run.engine.inspect().levels).toEqual([
      { level: 0, matched: 6, unmatched: 5, frozen: 85 },
    ]);
  });

  test('Case 3(b) leaves the few conflicting elements out of its samples', () => {
    const bridge = padded('bridge', ['h4', 'h3'], 5);
    const run = quadratic().run([...fan(5), bridge, remove('a')], Infinity);
    expect(run.engine.inspect().levels).toEqual([
      { level: 0, matched: 5, unmatched: 1, frozen: 85 },
    ]);
  });

  test('Case 4 raises a set with many weak elements', () => {
    const run = quadratic().run([insert('a', ['u']), ...many('e', 40, ['u', 'v']), remove('a')]);
    expect(casesRun(run)).toEqual(['case4']);
    expect(run.engine.inspect().levels[1]).toEqual({
      level: 1,
      matched: 1,
      unmatched: 0,
      frozen: 39,
    });
  });

  test('test-and-insert refuses a costly element, whose sets are handled at once', () => {
    const run = quadratic().run([...overloaded, remove('a')], 20);
    expect(run.cases).toMatchObject({ refusals: 1, case4: 2 });
    expect(run.topLevel).toBe(2);
  });
});

describe('the invariants', () => {
  test('hold after every update of skewed histories', () => {
    const runs = range(3).map((seed) => {
      const run = quadratic({
        seed: `${seed}`,
        offline: seed === 2,
        cover: seed ? 'compact' : 'matching',
      });
      const shape = { length: 200, live: 250, sets: 12, f: 2, skew: 4 };
      return run.run(hostileHistory(seed, () => run.engine.matching(), shape));
    });
    expect(runs.some((run) => run.topLevel >= 2 && run.frozenDeletes > 0)).toBe(true);
  });

  // The set-ups of the cases above, sharing some sets, so that groups meet and evict one another.
  test('hold when the cases interfere', () => {
    const reached = new Set<string>();
    for (const seed of range(process.env.COVERLOG_LONG ? 300 : 8)) {
      const random = seeded(seed);
      const shared = (set) =>
        random.chance((seed % 7) * 0.002) ? random.pick(['u', 'v', 'x', 'h0', 'f1.0']) : set;
      const parts = [
        [overloaded, [insert('a', ['x']), insert('b', ['y']), ...many('e', 80, ['x', 'y'])]],
        [fan(8), rotate(8, 8, 160).setup],
      ][seed % 2];
      const setup = parts.flatMap((part, at) =>
        part.map(({ element, sets }: any) => insert(`${at}${element}`, sets.map(shared))),
      );
      const run = quadratic({ seed: `${seed}`, cover: 'compact' }).run(setup, Infinity);
      const guards = ['0a', '1a', '1r0'];
      for (let step = 0; step < 25; step++) {
        const guard = guards.splice(0, 1).find((element) => run.engine.has(element));
        const victim = guard ?? random.pick(run.engine.matching().toSorted());
        run
          .run([remove(victim)], Infinity)
          .run([insert(victim, random.pick(setup).sets)], Infinity);
      }
      for (const name of casesRun(run)) reached.add(name);
    }
    expect([...reached].toSorted()).toEqual([
      'case1',
      'case2',
      'case3a',
      'case3b',
      'case4',
      'refusals',
    ]);
  });
});
