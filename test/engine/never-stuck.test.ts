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
import { market } from '../support/market.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';

function engineAfter(updates) {
  const engine = new Engine(settings());
  for (const update of updates) applyTo(engine, update);
  checkInvariants(engine);
  return engine;
}

const sizeOf = (engine) => outsideRoom(engine.cover()).length;

/** Leaves all improving to reviews. */
const stopMoves = (engine) => Object.assign(engine.parts.graph.totals, { credit: -1e9, debt: 1e9 });

/** Serves `sets` small sets, where `large` crossing ones would do. */
function makeStuck(engine, { elements, sets, large }) {
  const crossings = range(elements).map((n) => insert(`e${n}`, [`s${n % sets}`, `c${n % large}`]));
  for (const update of [...room(sets / 5), ...crossings]) applyTo(engine, update);
  const small = range(sets).map((n) => `s${n}`);
  expect(engine.adopt([...engine.cover().filter((set) => set[0] === '~'), ...small])).toBe(true);
  stopMoves(engine);
}

describe('in a large store, a review', () => {
  /** An engine that takes itself to have so many more memberships, at a fraction of the time. */
  function largeEngine(memberships: number) {
    const engine = new Engine(settings());
    engine.parts.graph.memberships += memberships;
    return engine;
  }

  test('reads only a part of it', () => {
    const [engine, random] = [largeEngine(2 ** 24), seeded('dense')];
    stopMoves(engine);
    for (const n of range(10_000))
      engine.insert(
        `e${n}`,
        range(4).map(() => `s${random.below(3000)}`),
      );
    const before = engine.inspect().coverSteps;
    Object.assign(engine.parts.graph.totals, { reviewWait: 0, reviewCredit: 0 });
    engine.delete('e0');
    expect(engine.inspect().coverSteps - before).toSatisfy(
      (steps: number) => steps > 1000 && steps < 20_000,
    );
  });

  test('still frees a cover that is stuck, from a sample of each set', () => {
    const engine = largeEngine(2 ** 20);
    makeStuck(engine, { elements: 5000, sets: 50, large: 7 });
    engine.parts.graph.totals.reviewWait = 0;
    for (const update of idle(20)) applyTo(engine, update);
    expect(sizeOf(engine)).toBe(7);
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

  test('where the cost never grew: a regular review comes in time', () => {
    const shape = { customers: 8, needs: 16, services: 16, background: 0, width: 2 };
    const workload = market(512, { ...shape, ratio: null, lure: 'anchor', order: 'by region' });
    const engine = engineAfter([...room(), ...workload.setup]);
    expect(sizeOf(engine)).toBe(4 * 16);
    for (const update of idle(20_000)) applyTo(engine, update);
    expect(sizeOf(engine)).toBe(4 * 8);
  });

  test('on unpinned', () => {
    expect(sizeOf(engineAfter([...room(), ...unpinned(100, 50), ...idle(5000)]))).toBe(1);
  });

  test('with no local moves: a review takes it to greedy by moves that each gain, across restarts', () => {
    const engine = new Engine(settings());
    makeStuck(engine, { elements: 2000, sets: 400, large: 19 });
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
