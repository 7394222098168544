import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { Auditor } from '../support/auditor.js';
import { applyTo, copyOf, fingerprint, setCredit, settings } from '../support/checked-engine.js';
import {
  cores,
  cost,
  idle,
  outsideRoom,
  room,
  ruledHistory,
  sensors,
  unpinned,
} from '../support/cover-workloads.js';
import { checkInvariants } from '../support/invariants.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';

function engineAfter(updates) {
  const engine = new Engine(settings());
  for (const update of updates) applyTo(engine, update);
  checkInvariants(engine);
  return engine;
}

const sizeOf = (engine) => outsideRoom(engine.cover()).length;

describe('in a large store, greedy', () => {
  /** An engine that takes itself to be large, at a fraction of the time. */
  function largeEngine() {
    const engine = new Engine(settings());
    engine.parts.graph.memberships += 2 ** 20;
    return engine;
  }

  test('is not run at every review while it keeps losing', () => {
    const [engine, random] = [largeEngine(), seeded('dense')];
    let runs = 0;
    for (const n of range(100_000)) {
      const before = engine.inspect().coverSteps;
      engine.insert(
        `e${n}`,
        range(4).map(() => `s${Math.floor(300 * random.next() ** 3)}`),
      );
      if (n > 10_000 && engine.inspect().coverSteps - before > 6 * n) runs++;
    }
    expect(runs).toBeLessThanOrEqual(1);
  });

  test('still frees a cover that is stuck', () => {
    const engine = largeEngine();
    const crossings = range(2000).map((n) => insert(`e${n}`, [`s${n % 400}`, `c${n % 19}`]));
    for (const update of [...room(), ...crossings]) applyTo(engine, update);
    const small = range(400).map((n) => `s${n}`);
    expect(engine.adopt([...engine.cover().filter((set) => set[0] === '~'), ...small])).toBe(true);
    for (const update of idle(2000)) applyTo(engine, update);
    expect(sizeOf(engine)).toBe(19);
  });
});

// The benchmark runs these workloads at full size.
describe('the cover does not stay stuck', () => {
  test('on sensors', () => {
    const [updates, auditor] = [sensors(4, 30), new Auditor()];
    for (const update of updates) auditor.apply(update);
    const engine = engineAfter([...updates, ...idle(updates.length)]);
    expect(sizeOf(engine)).toBeLessThanOrEqual(auditor.greedy().length);
  });

  test('on cores', () => {
    const { setup, turnover } = cores({ window: 2000, small: 100 });
    expect(sizeOf(engineAfter([...room(), ...setup, ...turnover(1), ...turnover(2)]))).toBe(2);
  });

  test('on unpinned', () => {
    expect(sizeOf(engineAfter([...room(), ...unpinned(100, 50), ...idle(5000)]))).toBe(1);
  });

  test('where no move gains: it goes over to greedy by moves, each cheaper, across restarts', () => {
    const crossings = range(2000).map((n) => insert(`e${n}`, [`s${n % 400}`, `c${n % 19}`]));
    const engine = engineAfter([...room(), ...crossings]);
    const small = range(400).map((n) => `s${n}`);
    expect(engine.adopt([...engine.cover().filter((set) => set[0] === '~'), ...small])).toBe(true);
    let restarted = copyOf(engine);
    for (const update of idle(2000)) {
      for (const one of [engine, restarted]) applyTo(one, update);
      const [added, removed] = [engine.added, engine.removed].map((sets) => outsideRoom([...sets]));
      if (added.length + removed.length === 0) continue;
      expect(removed.length).toBeGreaterThan(added.length);
      expect(added.length + removed.length).toBeLessThanOrEqual(2 * 19 + 1);
      restarted = copyOf(restarted);
    }
    expect(sizeOf(engine)).toBe(19);
    expect(fingerprint(restarted)).toBe(fingerprint(engine));
  });

  test('a move that cannot be afforded waits, and is made without greedy', () => {
    const elements = range(2000).map((n) => insert(`e${n}`, ['old', 'new']));
    const engine = engineAfter([cost('new', 1.2), ...elements]);
    setCredit(engine, 0);
    engine.parts.graph.totals.reviewCredit = -1e9;
    applyTo(engine, cost('new', 0.8));
    for (const update of idle(20)) applyTo(engine, update);
    expect([engine.cover(), engine.inspect().queuedSets]).toEqual([['old'], 1]);
    for (const update of idle(400)) applyTo(engine, update);
    expect([engine.cover(), engine.inspect().queuedSets]).toEqual([['new'], 0]);
  });
});

test("the engine's greedy cover keeps the rules, has no redundant set, and is as cheap as the textbook's", () => {
  let [ours, textbook] = [0, 0];
  for (const seed of range(12)) {
    const auditor = new Auditor();
    const updates = ruledHistory(seed, { length: 300, live: 120, sets: 40, f: 4, skew: 1 });
    for (const update of updates) auditor.apply(update);
    const cover = engineAfter(updates).greedyCover();
    auditor.checkCover(cover);
    expect(auditor.redundantSets(cover)).toEqual([]);
    ours += auditor.costOf(cover);
    textbook += auditor.costOf(auditor.greedy());
  }
  expect(ours).toBeLessThanOrEqual(textbook);
});
