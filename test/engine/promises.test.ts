import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { Auditor } from '../support/auditor.js';
import { applyTo, isCover, setCredit, settings } from '../support/checked-engine.js';
import { costsFor, ruledHistory } from '../support/cover-workloads.js';
import { seedsToRun } from '../support/long.js';
import { seeded } from '../support/random.js';
import { randomHistory } from '../support/workloads.js';

// One test for each promise of docs/cover.md, on small instances whose optimum can be found.

/** Yields each event of seeded histories. Half have costs and rules, and a third are short of credit. */
function* events() {
  for (const seed of seedsToRun(12, 600).map(Number)) {
    const [engine, auditor] = [new Engine(settings({ seed: `${seed}` })), new Auditor()];
    const shape = { length: 100, live: 14, sets: 10, f: 2 + ((seed % 5) % 2), skew: 1 };
    for (const update of (seed % 2 ? ruledHistory : randomHistory)(seed, shape)) {
      if (seed % 3 === 0) setCredit(engine, engine.seq % 7 === 0 ? 200 : -1e5);
      const [former, before] = [engine.cover(), auditor.clone()];
      applyTo(engine, update);
      auditor.apply(update);
      yield { engine, auditor, update, former, before };
    }
  }
}

function fewestSets({ live, rules }: Auditor): number {
  const bans = [...rules].filter(([, rule]) => rule === 'banned');
  return Object.assign(new Auditor(), { live, rules: new Map(bans) }).optimum();
}

describe('after every event', () => {
  test('every element is covered, unless all its sets are banned', () => {
    for (const { engine, auditor } of events()) {
      auditor.checkCover(engine.cover());
      expect(engine.uncovered().toSorted()).toEqual(auditor.uncovered());
    }
  });

  test('no cover has fewer sets than the lower bound', () => {
    for (const { engine, auditor } of events()) {
      expect(engine.stats().lowerBound).toBeLessThanOrEqual(fewestSets(auditor));
    }
  });

  test('with no costs or rules, cover ≤ matched sets ≤ f · optimum', () => {
    for (const { engine, auditor } of events()) {
      if (!auditor.isPlain) continue;
      const matchedSets = auditor.checkMatching(engine.matching()).length;
      expect(engine.cover().length).toBeLessThanOrEqual(matchedSets);
      expect(matchedSets).toBeLessThanOrEqual(engine.stats().maxFrequency * auditor.optimum());
    }
  });

  test('a set has moved only if it had to, to lower the cost, or as a redundant free set', () => {
    let gains = 0;
    for (const { engine, auditor, update, former } of events()) {
      const inUse = new Set([...[...auditor.live.values()].flat(), ...auditor.ruled('pinned')]);
      const kept = former.filter((set) => inUse.has(set));
      const rise = auditor.costOf(engine.cover()) - auditor.costOf(kept);
      if (auditor.isPlain && kept.length > engine.stats().matchedSets) expect(rise).toBeLessThan(0);
      else if (isCover(auditor, kept)) {
        const paidFor = engine.removed.filter((set) => inUse.has(set) && auditor.costOf([set]) > 0);
        if (engine.added.length + paidFor.length === 0) continue;
        expect(rise).toBeLessThan(-1e-9);
        gains++;
      } else if (update.rule !== 'banned') {
        // One set would have been enough: the one that the rule names, or the new element's cheapest.
        const usable = (update.sets ?? [update.set]).filter(
          (set) => auditor.rules.get(set) !== 'banned',
        );
        const least = Math.min(...usable.map((set) => auditor.costOf([set])));
        const isAtCap = auditor.isPlain && kept.length === engine.stats().matchedSets;
        expect(rise).toBeLessThanOrEqual(isAtCap ? 0 : least + 1e-9);
      }
    }
    expect(gains).toBeGreaterThan(20);
  });

  test('a set whose cost has just doubled is gone, if others hold its elements for half as much', () => {
    let evictions = 0;
    for (const { engine, auditor, update, former, before } of events()) {
      const { op, set } = update;
      if (op !== 'cost' || !former.includes(set) || auditor.rules.has(set)) continue;
      const cheapestOther = (sets: string[]) =>
        Math.min(
          ...sets
            .filter((one) => one !== set && auditor.rules.get(one) !== 'banned')
            .map((one) => auditor.costOf([one])),
        );
      const own = [...auditor.live.values()].filter((sets) => sets.includes(set));
      const others = own.reduce((sum, sets) => sum + cheapestOther(sets), 0);
      const half = auditor.costOf([set]) / 2;
      if (half < before.costOf([set]) || half <= others) continue;
      expect(engine.inCover(set)).toBe(false);
      evictions++;
    }
    expect(evictions).toBeGreaterThan(0);
  });
});

test('the steps so far stay within the budget, also where there is far more to try', () => {
  let busiest = 0;
  for (const seed of seedsToRun(6, 100)) {
    const random = seeded(seed);
    const shape = {
      length: 2500,
      live: 800,
      sets: random.pick([30, 100]),
      f: random.pick([3, 8, 20]),
      skew: 1,
    };
    const updates = randomHistory(seed, shape);
    const engine = new Engine(settings());
    if (Number(seed) % 2) for (const update of costsFor(updates)) applyTo(engine, update);
    let earned = 0;
    for (const update of updates) {
      const k = (update.op === 'insert' ? update.sets : engine.setsOf(update.element)).length;
      const isUncovered = update.op === 'insert' && !update.sets.some((set) => engine.inCover(set));
      applyTo(engine, update);
      const forMoves = 48 + 2 * k + (isUncovered ? k * Math.min(k, 64) : 0);
      earned += forMoves + 16 * (8 + k);
      // Credit at the start, a slow job, and a review may be spent ahead.
      const ahead = 2 * 16_384 + 8 * engine.memberships;
      if (engine.inspect().coverSteps > earned + ahead) throw new Error(`Seed ${seed} overspent.`);
    }
    busiest = Math.max(busiest, engine.inspect().coverSteps / earned);
  }
  expect(busiest).toBeGreaterThan(0.2);
});
