import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { DynamicCover } from '../../src/policy/index.js';
import { steadyChange } from '../../src/policy/steady/steady.js';
import { NetChange } from '../../src/model/net-change.js';
import { Auditor } from '../support/auditor.js';
import { applyTo, isCover, settings } from '../support/checked-engine.js';
import { cost, idle, room, ruledHistory } from '../support/cover-workloads.js';
import { checkInvariants } from '../support/invariants.js';
import { seedsToRun } from '../support/long.js';
import { seeded } from '../support/random.js';
import { insert, randomHistory, range, remove } from '../support/workloads.js';

const none = { added: [], removed: [] };
const replace = (element, sets) => [remove(element), insert(element, sets)];

/** Runs one write of several events, as the store does, and gives its net change. */
function write(engine, updates, options = {}) {
  const net = new NetChange();
  for (const update of updates) {
    applyTo(engine, update);
    net.record(engine.added, engine.removed);
  }
  const inserted = updates.filter(({ op }) => op === 'insert').map(({ element }) => element);
  const change = steadyChange(engine, net.result(), { inserted, ...options });
  expect(engine.amend(change)).toBe(true);
  net.record(change.added, change.removed);
  return net.result();
}

function engineAfter(updates) {
  const engine = new Engine(settings());
  for (const update of updates) applyTo(engine, update);
  return engine;
}

describe('put', () => {
  test('keeps a cover that is still valid, and later updates leave it alone', () => {
    const cover = new DynamicCover();
    expect(cover.put('a', ['A'])).toEqual({ added: ['A'], removed: [] });
    expect(cover.put('a', new Set(['B', 'A']))).toEqual(none);
    for (const n of range(300)) {
      cover.insert(n, ['other']);
      cover.delete(n);
    }
    expect([cover.cover(), cover.setsOf('a')]).toEqual([['A'], ['B', 'A']]);
  });

  test('takes a cheaper cover, and does nothing for the same sets', () => {
    const cover = new DynamicCover();
    cover.setCosts({ B: 0.5 });
    cover.put('a', ['A']);
    expect(cover.put('a', ['A', 'B'])).toEqual({ added: ['B'], removed: ['A'] });
    const { seq } = cover.stats();
    expect(cover.put('a', ['B', 'A', 'B'])).toEqual(none);
    expect(cover.stats().seq).toBe(seq);
  });

  test('takes steps that do not grow with the sets that it keeps', () => {
    const [small, large] = [100, 1000].map((d) => {
      const own = range(d).map((n) => insert(`e${n}`, ['A', 'B', 'all']));
      const engine = engineAfter([insert('must', ['all']), insert('a', ['A']), ...own]);
      const before = engine.inspect().coverSteps;
      for (const n of range(d)) {
        expect(write(engine, replace('a', n % 2 ? ['B', 'A'] : ['B', 'A', 'C']))).toEqual(none);
      }
      return (engine.inspect().coverSteps - before) / d;
    });
    expect(large / small).toBeLessThan(1.5);
  });
});

describe('a write of several events', () => {
  const twins = range(10).map((n) => insert(`e${n}`, [`a${n}`, `b${n}`]));
  const reordered = twins.flatMap(({ element, sets }) => replace(element, sets.toReversed()));

  test('changes only the sets that it must', () => {
    const engine = engineAfter(twins);
    const change = write(engine, [...reordered, ...replace('e0', ['b0'])]);
    expect(change).toEqual({ added: ['b0'], removed: ['a0'] });
  });

  test('takes from a cheaper rival only the parts that gain', () => {
    const engine = engineAfter([...room(2), ...twins, ...idle(2)]);
    applyTo(engine, cost('b3', 0.5));
    engine.adopt([...engine.cover().filter((set) => set !== 'b3'), 'a3']);
    const rival = engine.cover().map((set) => set.replace(/^a/, 'b'));
    expect(write(engine, [], { rival })).toEqual({ added: ['b3'], removed: ['a3'] });
  });

  test('replaces a valid cover only for a gain above the tolerance', () => {
    const engine = engineAfter(twins);
    expect(write(engine, [cost('b0', 0.9)], { tolerance: 0.02 })).toEqual(none);
    const change = write(engine, [cost('b1', 0.5)], { tolerance: 0.02 });
    expect(change.added).toContain('b1');
  });

  test('on random instances moves a valid cover only for a gain, and is never dearer than its rival', () => {
    let [kept, moved] = [0, 0];
    for (const seed of seedsToRun(16, 600)) {
      const random = seeded(seed);
      const history = Number(seed) % 2 ? ruledHistory : randomHistory;
      const setup = history(seed, { length: 60, live: 25, sets: 16, skew: 1 });
      const [engine, auditor] = [engineAfter(setup), new Auditor()];
      for (const update of setup) auditor.apply(update);
      for (const round of range(20)) {
        const former = engine.cover();
        const updates = range(random.between(1, 6)).flatMap(() =>
          replace(
            random.pick([...auditor.live.keys()]),
            range(3).map(() => `s${random.below(16)}`),
          ),
        );
        for (const update of updates) auditor.apply(update);
        const rival = round % 2 ? auditor.greedy() : undefined;
        const change = write(engine, updates, { rival });
        checkInvariants(engine);
        auditor.check(engine);
        const { cost: served } = engine.stats();
        if (rival) expect(served).toBeLessThanOrEqual(auditor.costOf(rival) + 1e-9);
        if (!isCover(auditor, former) || former.length > engine.sizeLimit) continue;
        if (change.added.length + change.removed.length === 0) kept++;
        else {
          expect(served).toBeLessThan(auditor.costOf(former) - 1e-9);
          moved++;
        }
      }
    }
    expect(Math.min(kept, moved)).toBeGreaterThan(10);
  });
});
