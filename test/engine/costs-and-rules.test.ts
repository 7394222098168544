import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { DynamicCover } from '../../src/policy/index.js';
import { repack } from '../../src/engine/memory/repack.js';
import { View } from '../../src/policy/view.js';
import {
  applyTo,
  CheckedEngine,
  copyOf,
  fingerprint,
  setCredit,
  settings,
} from '../support/checked-engine.js';
import { cost, costsFor, repriced, rule, ruledHistory } from '../support/cover-workloads.js';
import { seedsToRun } from '../support/long.js';
import { stepsPerUpdate } from '../support/steps.js';
import { fifo, hubs, insert, pinned, range, remove, unroll } from '../support/workloads.js';

const coverOf = (updates) => new CheckedEngine().run(updates).engine.cover().toSorted();
const none = { added: [], removed: [] };

describe('with costs, pins and bans', () => {
  test('small instances stay valid and near their exact optimum, also when short of credit', () => {
    let [sum, count] = [0, 0];
    for (const seed of seedsToRun(10, 400)) {
      const run = new CheckedEngine({ seed: `${seed}` });
      const isPoor = Number(seed) % 2 === 1;
      for (const update of ruledHistory(seed, { length: 80, live: 14, sets: 10, skew: 1 })) {
        if (isPoor) setCredit(run.engine, run.engine.seq % 7 === 0 ? 260 : -100);
        const { cost: served, lowerBound, coverSize } = run.run([update]).engine.stats();
        const optimum = run.auditor.optimum();
        expect(served).toBeGreaterThanOrEqual(optimum - 1e-9);
        expect(lowerBound).toBeLessThanOrEqual(coverSize);
        if (isPoor || optimum === 0) continue;
        sum += served / optimum;
        count++;
      }
      run.auditor.checkLookUps(new View(() => run.engine));
    }
    expect(sum / count).toBeLessThan(1.02);
  });

  test('a snapshot, or a repacking, at any point changes nothing that follows', () => {
    const live = new Engine(settings());
    let restarted = copyOf(live);
    for (const update of ruledHistory('saved', { length: 1200, live: 200, sets: 90, f: 4 })) {
      for (const engine of [live, restarted]) applyTo(engine, update);
      expect(restarted.stats()).toEqual(live.stats());
      if (live.seq % 41 === 0) restarted = copyOf(restarted);
      if (live.seq % 13 === 0) repack(restarted.parts.graph);
    }
    expect(fingerprint(restarted)).toBe(fingerprint(live));
  });

  test('steps per event do not grow with d', () => {
    const ruling = (value) => (d) => ({
      setup: pinned(d).setup,
      round: () => [rule('h', value), rule('h', null)],
    });
    const nudged = (d) => ({
      ...repriced(d),
      round: () => [cost('h', 1.2 * d), cost('h', 0.8 * d)],
    });
    for (const make of [pinned, hubs, fifo, nudged, ruling('pinned'), ruling('banned')]) {
      const [small, large] = [200, 1600].map((d) => {
        const workload: any = make(d);
        const costs = make === nudged ? [] : costsFor(unroll(workload, d));
        const setup = [...costs, ...workload.setup];
        return stepsPerUpdate({ ...workload, setup }, d);
      });
      expect(large / small, make.name).toBeLessThan(1.5);
    }
  });
});

test('a sharp change of cost takes steps in proportion to the set', () => {
  const [small, large] = [100, 800].map((d) => stepsPerUpdate(repriced(d), 10) / d);
  expect(large / small).toBeLessThan(1.1);
});

describe('costs', () => {
  const pair = [insert('x', ['both', 'a']), insert('y', ['both', 'b'])];

  test('trade one dear set for several cheap ones, and back', () => {
    expect(coverOf([...pair, cost('both', 2.5)])).toEqual(['a', 'b']);
    expect(coverOf([...pair, cost('both', 2.5), cost('both', 1.5)])).toEqual(['both']);
  });

  test('are acted on by the event that raises one, with no review', () => {
    const run = new CheckedEngine().run([cost('both', 1.5), ...pair]);
    expect(run.engine.cover()).toEqual(['both']);
    const { engine } = run.run([cost('both', 2.5)]);
    expect([engine.added, engine.removed]).toEqual([['a', 'b'], ['both']]);
  });

  test('are acted on also if the rise is too small to be sharp, or to start a review', () => {
    const run = new CheckedEngine().run([cost('both', 1.9), ...pair]);
    expect(run.engine.cover()).toEqual(['both']);
    const { engine } = run.run([cost('both', 2.2)]);
    expect([engine.added, engine.removed]).toEqual([['a', 'b'], ['both']]);
  });

  test('move nothing for an equal total, even where floating point says otherwise', () => {
    const costs = [cost('a', 0.1), cost('b', 0.2), cost('both', 0.3)];
    expect(coverOf([...costs, insert('z', ['c']), ...pair])).toEqual(['a', 'b', 'c']);
    expect(coverOf([...pair, cost('both', 2)])).toEqual(['both']);
  });

  test('give a new element the set of lowest net price', () => {
    const costs = [cost('a', 5), cost('wide', 6), cost('own', 2)];
    const run = new CheckedEngine().run([...costs, insert('x', ['a', 'wide'])]);
    const { engine } = run.run([insert('y', ['own', 'wide'])]);
    expect([engine.added, engine.removed]).toEqual([['wide'], ['a']]);
  });

  test('may take the cover past the matched sets, until the last of them goes', () => {
    const star = range(5).map((n) => insert(`e${n}`, ['hub', `leaf${n}`]));
    const run = new CheckedEngine().run([cost('hub', 9), ...star]);
    expect(run.engine.stats()).toMatchObject({ coverSize: 5, matchedSets: 2, cost: 5 });
    // Too small a fall to bring the hub in by itself, with no credit to look for a gain.
    run.run([...range(5).map((n) => cost(`leaf${n}`, 0.2)), cost('hub', 1.5), cost('other', 2)]);
    for (const set of [...range(5).map((n) => `leaf${n}`), 'hub']) {
      setCredit(run.engine, -1e5);
      run.run([cost(set, null)]);
    }
    expect(run.engine.stats().coverSize).toBe(5);
    expect(run.run([cost('other', null)]).engine.stats().coverSize).toBe(2);
  });

  test('outlive their set, and add up exactly', () => {
    const cover = new DynamicCover();
    expect(cover.setCosts({ a: 0.1, b: 0.2, c: 1e15 })).toEqual(none);
    expect(cover.sets()).toEqual([]);
    for (const set of ['c', 'a', 'b']) cover.insert(set, [set]);
    cover.delete('c');
    expect(cover.stats()).toMatchObject({ cost: 0.3, sets: 2 });
    expect(cover.costOf('c')).toBe(1e15);
  });

  test('are set all or not at all, and only where they change', () => {
    const cover = new DynamicCover();
    cover.setCosts(new Map([['a', 2]]));
    expect(() => cover.setCosts({ a: 3, b: -1 })).toThrow('Invalid cost of set "b"');
    cover.setCosts({ a: 2, b: null });
    expect([cover.costOf('a'), cover.stats().seq]).toEqual([2, 1]);
  });
});

describe('rules', () => {
  test('a pinned set is in the cover even when empty, and makes others redundant at once', () => {
    const cover = new DynamicCover();
    expect(cover.pin('spare')).toEqual({ added: ['spare'], removed: [] });
    expect(cover.release('spare')).toEqual({ added: [], removed: ['spare'] });
    cover.setCosts({ hub: 1000 });
    for (const n of range(50)) cover.insert(n, ['hub', `leaf${n}`]);
    expect(cover.pin('hub').removed).toHaveLength(50);
    expect(cover.pin('hub')).toEqual(none);
    expect(cover.release('hub').added).toHaveLength(50);
  });

  test('a ban leaves elements uncovered until a set comes for them', () => {
    const cover = new DynamicCover();
    cover.insert('x', ['dead']);
    cover.insert('y', ['dead', 'other']);
    expect(cover.ban('dead')).toEqual({ added: ['other'], removed: ['dead'] });
    cover.insert('z', ['dead']);
    expect([cover.uncovered(), cover.matching()]).toEqual([['x', 'z'], ['y']]);
    expect(cover.put('x', ['dead', 'other'])).toEqual(none);
    expect(cover.stats().uncovered).toBe(1);
    expect(cover.release('dead')).toEqual({ added: ['dead'], removed: ['other'] });
    expect(cover.uncovered()).toEqual([]);
  });

  test.each([{}, { algorithm: 'cubic' }, { offline: true }])(
    'uncovered elements leave the matching from any level, and come back: %o',
    (variant) => {
      const run = new CheckedEngine(variant);
      const crowd = range(150).map((n) => insert(`e${n}`, n % 3 ? ['u', 'v'] : ['u', `own${n}`]));
      run.run([insert('first', ['u']), ...crowd, remove('first')], Infinity);
      expect(run.mostFrozen).toBeGreaterThan(0);
      for (const round of range(3)) {
        run.run([rule('u', 'banned'), rule('v', 'banned'), remove(`e${3 * round + 1}`)]);
        expect(run.engine.stats().uncovered).toBe(99 - round);
        run.engine = copyOf(run.engine);
        run.run([rule('v', null), rule('u', null)]);
      }
    },
  );

  test('amend and adopt refuse to break one, and then change nothing', () => {
    const { engine } = new CheckedEngine().run([
      rule('in', 'pinned'),
      rule('out', 'banned'),
      insert('x', ['a', 'b', 'out']),
      insert('gone', ['empty']),
      cost('empty', 2),
      remove('gone'),
    ]);
    const before = fingerprint(engine);
    for (const cover of [['a'], ['in', 'out'], ['in'], ['in', 'a', 'empty'], ['in', 'a', '?']]) {
      expect(engine.adopt(cover), String(cover)).toBe(false);
      expect(engine.amend(engine.shiftTo(cover))).toBe(false);
    }
    expect(fingerprint(engine)).toBe(before);
    expect(engine.amend({ added: ['b'], removed: ['a'] })).toBe(true);
    expect([engine.seq, engine.added, engine.removed]).toEqual([6, ['b'], ['a', 'empty']]);
  });

  test('are refused, like costs, where the cover is the matched sets', () => {
    const cover = new DynamicCover({ cover: 'matching' });
    for (const call of ['pin', 'ban', 'release', 'setCosts']) {
      expect(() => cover[call](call === 'setCosts' ? { a: 2 } : 'a')).toThrow('cover "compact"');
    }
    expect(cover.stats().seq).toBe(0);
  });
});
