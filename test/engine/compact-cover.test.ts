import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import {
  applyTo,
  CheckedEngine,
  copyOf,
  fingerprint,
  setCredit,
  settings,
} from '../support/checked-engine.js';
import { insert, pinned, randomHistory, range, remove, unroll } from '../support/workloads.js';

const coverOf = (updates) => new CheckedEngine().run(updates).engine.cover().toSorted();

describe('the compact cover', () => {
  test('tries a set again only when it loses one of two elements that nothing else holds both of', () => {
    const own = range(12).map((n) => insert(`e${n}`, ['wide', `leaf${n}`]));
    // The triangle keeps the cover from being known optimal, and the wide element leaves it room.
    const triangle = ['xy', 'yz', 'zx'].map((pair) => insert(pair, pair.split('')));
    const others = [
      ...triangle,
      insert('room', 'abcdefgh'.split('')),
      insert('p', ['rival', 'both']),
    ];
    const shared = ['q', 'r'].map((element) => insert(element, ['wide', 'both']));
    const run = new CheckedEngine();
    run.run([...others, insert('first', ['wide']), ...shared, ...own, remove('first')]);
    // A regular review would take steps too.
    run.engine.parts.graph.totals.reviewWait = 1e9;
    const stepsOf = (element) => {
      const before = run.engine.inspect().coverSteps;
      return run.run([remove(element)]).engine.inspect().coverSteps - before;
    };
    expect(run.engine.cover()).toContain('wide');
    expect(range(12).map((n) => stepsOf(`e${n}`) > 0)).toEqual(range(12).map((n) => n >= 10));
    expect(run.engine.cover()).not.toContain('wide');
  });

  test('keeps lower bound ≤ optimum ≤ cover ≤ matched sets ≤ f · lower bound after every update', () => {
    for (const seed of range(24)) {
      const run = new CheckedEngine({
        seed: `${seed}`,
        algorithm: seed % 2 ? 'cubic' : 'quadratic',
      });
      for (const update of randomHistory(seed, {
        length: 80,
        live: 16,
        sets: 12,
        f: 2 + (seed % 3),
        skew: 1,
      })) {
        const { lowerBound, coverSize, matchedSets, maxFrequency } = run
          .run([update], Infinity)
          .engine.stats();
        const chain = [
          lowerBound,
          run.auditor.optimum(),
          coverSize,
          matchedSets,
          maxFrequency * lowerBound,
        ];
        expect(chain).toEqual(chain.toSorted((one, other) => one - other));
      }
    }
  });

  test('covers a star with its centre', () => {
    expect(coverOf(range(50).map((n) => insert(`e${n}`, [`leaf${n}`, 'centre'])))).toEqual([
      'centre',
    ]);
  });

  test('covers a clique with a tail, as closed neighbourhoods, with one set', () => {
    const clique = range(8).map((n) => `v${n}`);
    const updates = clique.map((vertex) =>
      insert(vertex, vertex === 'v7' ? [...clique, 'tail'] : clique),
    );
    expect(coverOf([...updates, insert('tail', ['tail', 'v7'])])).toEqual(['v7']);
  });

  test('takes the only set of an element', () => {
    expect(coverOf([insert('edge', ['a', 'b']), insert('loop', ['b', 'b'])])).toEqual(['b']);
  });

  test('makes no swap that would leave an element uncovered', () => {
    const held = [insert('keepX', ['x']), insert('keepY', ['y']), insert('both', ['x', 'y'])];
    const reachable = [insert('x1', ['x', 'z']), insert('y1', ['y', 'z'])];
    expect(coverOf([...held, ...reachable, remove('keepX'), remove('keepY')])).toEqual(['x', 'y']);
  });

  // No single set can replace two of y0, y1 and y2, though b and d together replace all three.
  const ys = ['y0', 'y1', 'y2'];
  const localOptimum = [
    insert('ab', ['a', 'b']),
    insert('cd', ['c', 'd']),
    ...['a', 'c', ...ys].map((set) => insert(`own-${set}`, [set])),
    ...ys.flatMap((y) => [insert(`${y}b`, [y, 'b']), insert(`${y}d`, [y, 'd'])]),
    ...ys.map((y) => remove(`own-${y}`)),
  ];

  test('is forced out of a local optimum by the upper bound', () => {
    const slack = insert('slack', ['s', 't']);
    expect(coverOf([slack, ...localOptimum])).toEqual(['a', 'c', 's', ...ys]);
    expect(coverOf(localOptimum)).toEqual(['a', 'b', 'c', 'd']);
  });

  test('queues what it cannot pay for, stays valid, and catches up', () => {
    const run = new CheckedEngine().run(pinned(300).setup, Infinity);
    setCredit(run.engine, 0);
    run.run([insert('pin', ['h'])]);
    expect(run.engine.inspect().queuedSets).toBe(1);
    run.run(
      range(100).map((n) => insert(`filler${n}`, ['p0'])),
      25,
    );
    expect(run.engine.inspect().queuedSets).toBe(0);
    run.run(unroll({ ...pinned(0), setup: [remove('pin')] }, 40), 10);
  });

  test('saves up for a large set while small ones take all they can, across a restart', () => {
    const background = pinned(200);
    const spokes = range(3000).flatMap((n) => [
      insert(`own-q${n}`, [`q${n}`]),
      insert(`x${n}`, [`q${n}`, 'hub']),
    ]);
    const engine = new Engine(settings());
    const rounds = (count) => unroll({ ...background, setup: [] }, count);
    const slack = insert(
      'slack',
      range(10).map((n) => `s${n}`),
    );
    for (const update of [
      slack,
      ...spokes,
      ...background.setup,
      ...rounds(500),
      insert('need', ['hub']),
      ...rounds(5),
    ]) {
      applyTo(engine, update);
    }
    const restored = copyOf(engine);
    const later = range(3000).flatMap((n) => [remove(`own-q${n}`), ...rounds(2)]);
    for (const update of later) for (const one of [engine, restored]) applyTo(one, update);
    expect(engine.stats().coverSize).toBe(200 + 2);
    expect(fingerprint(restored)).toBe(fingerprint(engine));
  });

  test('spreads a large change over several updates', () => {
    const leaves = range(100).map((n) => `leaf${n}`);
    const spread = new CheckedEngine().run(
      [
        insert(
          'slack',
          range(200).map((n) => `s${n}`),
        ),
        ...leaves.flatMap((leaf) => [insert(`own-${leaf}`, [leaf]), insert(leaf, [leaf, 'hub'])]),
      ],
      Infinity,
    );
    setCredit(spread.engine, -Infinity);
    spread.run(
      leaves.map((leaf) => remove(`own-${leaf}`)),
      Infinity,
    );
    setCredit(spread.engine, 10_000);
    for (const n of range(10)) {
      const { journal } = spread.run([insert(`later${n}`, ['s0'])]).engine.served;
      expect(journal.joined.length + journal.left.length).toBeLessThanOrEqual(18);
    }
    expect(spread.engine.cover().toSorted()).toEqual(['hub', 's0']);
  });

  test('adopts a cover, and refuses what is not one', () => {
    const build = () =>
      new CheckedEngine().run([insert('slack', ['s', 't']), ...localOptimum]).engine;
    const engine = build();
    expect(engine.adopt(['a', 'b', 'c', 'd', 't'])).toBe(true);
    expect([engine.added, engine.removed]).toEqual([
      ['b', 'd', 't'],
      ['s', ...ys],
    ]);
    expect(build().adopt(['a', 'b', 'c', 's'])).toBe(false);
    expect(build().adopt(['a', 'b', 'c', 'd', 's', 'no such set'])).toBe(false);
  });
});
