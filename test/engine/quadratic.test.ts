import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import {
  applyTo,
  CheckedEngine,
  copyOf,
  fingerprint,
  settings,
} from '../support/checked-engine.js';
import { lids, SHUFFLE } from '../support/lids.js';
import { seeded } from '../support/random.js';
import {
  hostileHistory,
  hubs,
  insert,
  padded,
  randomHistory,
  range,
  remove,
  rotate,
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

/** As `fan`, but the elements all meet in x. */
const knot = [
  insert('a', family('h', 8)),
  ...range(150).map((n) => padded(`e${n}`, [`h${n % 8}`, 'x'], 8)),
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

  test('Case 1 takes a group down one level at a time', () => {
    const run = quadratic().run([insert('a', ['u']), ...many('e', 64, ['u']), remove('a')], 70);
    expect(run.topLevel).toBe(2);
    const [keeper] = run.engine.matching();
    const others = run.engine.elements().filter((element) => element !== keeper);
    run.run([...others.slice(3), keeper].map(remove), 70);
    expect(run.cases).toMatchObject({ case1: 3, case4: 1 });
    expect(run.engine.inspect().levels).toEqual([
      { level: 0, matched: 1, unmatched: 2, frozen: 0 },
    ]);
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

  test('Case 3(a) samples a level up, among elements that all conflict in one set', () => {
    const run = quadratic().run([...knot, remove('a')], 50);
    expect(run.cases).toMatchObject({ case3a: 1, case2: 0, case4: 0 });
    expect(run.engine.inspect().levels[1]).toEqual({
      level: 1,
      matched: 1,
      unmatched: 0,
      frozen: 149,
    });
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

  test('Case 3(b) leaves a set with only α^ℓ weak elements to Case 1', () => {
    const uneven = range(18 * 9).map((n) => padded(`e${n}`, [`h${n % 9}`], 10));
    const lid = insert('a', family('h', 10));
    const run = quadratic().run([lid, ...uneven, insert('lone', ['h9']), remove('a')], Infinity);
    expect(run.cases).toMatchObject({ case3b: 9, case1: 1 });
    expect(run.engine.matching()).toContain('lone');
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

  test('test-and-insert refuses an element whose other set can go higher', () => {
    const run = quadratic().run([...overloaded, remove('a')], 20);
    expect(run.cases).toMatchObject({ refusals: 1, case4: 1 });
    expect(run.topLevel).toBe(2);
  });
});

describe('a set that inserts have made large', () => {
  const hub = [insert('a', ['u', 'v']), ...many('e', 1023, ['u', 'w'])];

  test('rises at its 1,024th element, and evicts its match', () => {
    const run = quadratic().run(hub, Infinity);
    expect(run.topLevel).toBe(0);
    run.run([insert('under v', ['v']), insert('last', ['u'])]);
    expect(run.engine.unmatched).toEqual(['a']);
    expect(run.engine.matching()).toContain('under v');
    expect(run.engine.inspect().levels[3]).toMatchObject({ matched: 1, frozen: 1024 });
  });

  test('stays where it is in `cubic`, and while another matching is taken over', () => {
    const runs = [quadratic({ algorithm: 'cubic' }), quadratic()];
    runs[1].engine.keepsMatches = true;
    for (const run of runs) {
      expect(run.run([...hub, insert('last', ['u'])], Infinity).engine.matching()).toEqual(['a']);
    }
  });

  test('keeps the invariants, among others like it', () => {
    const shape = { length: 4400, live: 4000, sets: 30, f: 2, skew: 4 };
    for (const [seed, cover] of ['compact', 'matching'].entries()) {
      const run = quadratic({ cover, offline: seed === 1 });
      expect(run.run(randomHistory(seed, shape), 400).topLevel).toBeGreaterThan(2);
    }
  });

  test('spares the first deletes of a grown store from raising it all', () => {
    const engine = new Engine(settings({ cover: 'matching' }));
    const random = seeded('grown');
    for (const n of range(30_000)) {
      engine.insert(`e${n}`, [`s${random.below(12)}`, `t${random.below(12)}`]);
    }
    const before = engine.inspect().matchingSteps;
    for (const n of range(100)) engine.delete(`e${n}`);
    expect(engine.inspect().matchingSteps - before).toBeLessThan(10_000);
  });
});

describe('announcements', () => {
  /** The 400 elements under `a` have 20 heirs under `b`, each last of an element's 20 sets. */
  const crossing = range(400).map((n) =>
    insert(`e${n}`, [`h${n % 20}`, ...family(`e${n}/`, 18), `g${Math.floor(n / 20)}`]),
  );
  const [a, b] = [insert('a', family('h', 20)), insert('b', family('g', 20))];
  const candidatesOf = ({ engine }, element) => {
    const { candidates, elements, sets } = engine.parts.graph;
    return candidates.of(elements.find(element)).map((set) => sets.idOf(set));
  };

  test('let each heir be looked for once, and its other elements follow in a step', () => {
    const run = quadratic().run([a, ...crossing, b], Infinity);
    const before = run.engine.inspect().matchingSteps;
    run.run([remove('a')]);
    expect(casesRun(run)).toEqual(['case1']);
    // 20 looks at 20 sets, 400 entries pushed, 380 popped, and four visits to the 20 sets of `a`.
    expect(run.engine.inspect().matchingSteps - before).toBe(400 + 400 + 380 + 80);
  });

  test('reach an element that comes later, until the match ends', () => {
    const run = quadratic().run([a, ...crossing, b, remove('a')], Infinity);
    run.run([padded('late', ['g0', 'g1', 'h0'], 5)]);
    expect(candidatesOf(run, 'late')).toEqual(['g1']);
    run.run([a, remove('b'), b, padded('later', ['g0', 'g1'], 5)], Infinity);
    expect(candidatesOf(run, 'later')).toEqual([]);
  });

  test('are kept by a save, and by a repacking', () => {
    const setup = [insert('gone', ['gone']), a, b, ...crossing, remove('a'), remove('gone')];
    const run = quadratic().run([...setup, a, remove('b'), b, remove('a')], Infinity);
    run.run([padded('late', ['g0', 'g1', 'g2'], 5)]);
    const engine = copyOf(run.engine);
    expect(candidatesOf({ engine }, 'late')).toEqual(['g1', 'g2']);
    expect(fingerprint(engine)).toBe(fingerprint(run.engine));
    run.check();
  });

  test('do not pile up in a P(e) that is never probed', () => {
    const bystander = [insert('c', ['z']), padded('still', ['z', 'g0'], 5)];
    const run = quadratic().run([a, b, ...bystander, ...crossing], Infinity);
    const lengths = range(12).map(() => {
      for (const update of [remove('a'), a, remove('b'), b]) applyTo(run.engine, update);
      return candidatesOf(run, 'still').length;
    });
    expect(lengths).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 1, 2]);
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

  test('hold while lids come and go over sets that announce themselves', () => {
    const shape = {
      blocks: [2, 0],
      setSize: [17, 0],
      depth: 3,
      order: 'in turn',
      churn: 2,
    } as const;
    const workload = lids(6, { ...SHUFFLE, ...shape });
    const run = quadratic().run(workload.setup, Infinity);
    let listed = 0;
    for (const round of range(4)) {
      run.run(workload.round(round), 2);
      listed += run.engine.parts.graph.candidates.save().length;
    }
    expect(listed).toBeGreaterThan(100);
  });

  // The set-ups of the cases above, sharing some sets, so that groups meet and evict one another.
  test('hold when the cases interfere', () => {
    const reached = new Set<string>();
    for (const seed of range(process.env.COVERLOG_LONG ? 300 : 6)) {
      const random = seeded(seed);
      const shared = (set) =>
        random.chance((seed % 7) * 0.002) ? random.pick(['u', 'v', 'x', 'h0', 'f1.0']) : set;
      const parts = [
        [overloaded, [insert('a', ['x']), insert('b', ['y']), ...many('e', 80, ['x', 'y'])]],
        [fan(8), rotate(8, 8, 160).setup],
        [knot, rotate(8, 8, 160).setup],
      ][seed % 3];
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
