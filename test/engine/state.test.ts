import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { planOffline } from '../../src/policy/index.js';
import {
  applyTo,
  CheckedEngine,
  copyOf,
  fingerprint,
  settings,
} from '../support/checked-engine.js';
import { seeded } from '../support/random.js';
import {
  hostileHistory,
  hubs,
  insert,
  padded,
  randomHistory,
  range,
  remove,
  unroll,
} from '../support/workloads.js';

const skewed = { live: 250, sets: 12, f: 2, skew: 4 };
const history = randomHistory('state', {
  length: 3000,
  live: 400,
  sets: 12,
  f: 2,
  skew: 4,
  oldestFirst: 0.2,
});
const engineAfter = (updates, overrides = {}) => {
  const engine = new Engine(settings(overrides));
  for (const update of updates) applyTo(engine, update);
  return engine;
};

describe('state is a function of the seed and the updates', () => {
  test.each([
    { algorithm: 'quadratic', offline: false },
    { algorithm: 'quadratic', offline: true },
    { algorithm: 'cubic', offline: false },
    { algorithm: 'cubic', offline: true },
  ])('a saved engine carries on byte for byte: %o', (variant) => {
    const updates = variant.offline ? planOffline(history) : history;
    const straight = new Engine(settings(variant));
    let restored = copyOf(straight);
    updates.forEach((update, index) => {
      applyTo(straight, update);
      applyTo(restored, update);
      if (index % 97 !== 0) return;
      expect(fingerprint(restored)).toBe(fingerprint(straight));
      restored = copyOf(restored);
    });
    const { cases, randomDraws } = straight.inspect();
    expect(cases.randomSettleA + cases.case2 + cases.case3b + cases.case4).toBeGreaterThan(1);
    expect(randomDraws > 0).toBe(!variant.offline);
  });

  test('reads and refused updates change nothing', () => {
    const engine = engineAfter(history);
    const before = fingerprint(engine);
    const [element] = engine.elements();
    for (const read of ['cover', 'matching', 'stats', 'inspect']) engine[read]();
    for (const read of ['has', 'inCover', 'setsOf', 'elementsOf'])
      for (const id of [element, 's0', '?']) engine[read](id);
    expect(() => engine.insert(element, ['new set'])).toThrow(/already live/);
    expect(() => engine.insert('new', ['new set'], 5)).toThrow(/offline/);
    expect(() => engine.delete('missing')).toThrow(/not live/);
    engine.parts.graph.maxLiveBytes = 4000;
    expect(() => engine.insert('new', ['new set'])).toThrow(
      expect.objectContaining({ code: 'LIMIT_EXCEEDED' }),
    );
    expect(fingerprint(engine)).toBe(before);
  });

  test('seeds that repeat one another choose differently', () => {
    const choices = ['1', '11', '111'].map(
      (seed) => engineAfter(unroll(hubs(5000), 1), { seed }).matching()[0],
    );
    expect(new Set(choices).size).toBe(3);
  });
});

describe('offline mode', () => {
  const spokes = (deleteAt) => [
    insert('a', ['u']),
    ...range(60).map((n) => ({ ...padded(`e${n}`, ['u'], 2), deleteAt: deleteAt(n) })),
    remove('a'),
  ];

  test.each(['quadratic', 'cubic'])(
    '%s picks the last to be deleted; never is last; then the newest',
    (algorithm) => {
      const pick = (deleteAt) =>
        engineAfter(spokes(deleteAt), { algorithm, offline: true }).matching();
      expect(pick((n) => (n === 17 ? 2.5 : -n))).toEqual(['e17']);
      expect(pick((n) => (n === 3 ? undefined : 1e300))).toEqual(['e3']);
      expect(pick((n) => (n < 40 ? 7 : 6))).toEqual(['e39']);
    },
  );

  test('does not depend on the seed', () => {
    const [one, other] = ['x', 'y'].map((seed) => new Engine(settings({ seed, offline: true })));
    for (const update of planOffline(history)) {
      applyTo(one, update);
      applyTo(other, update);
      expect(other.served.journal.joined).toEqual(one.served.journal.joined);
      expect(other.served.journal.left).toEqual(one.served.journal.left);
    }
    expect(other.inspect()).toEqual({ ...one.inspect(), randomDraws: 0 });
  });

  test('turns to random picks for good once a pick goes first, also after a save', () => {
    const offline = { offline: true };
    const trusting = engineAfter([...spokes((n) => n), remove('e0')], offline);
    expect([trusting.matching(), trusting.inspect().randomDraws]).toEqual([['e59'], 0]);
    for (const engine of [copyOf(trusting), trusting]) {
      engine.delete('e59');
      const restored = copyOf(engine);
      restored.delete(restored.matching()[0]);
      expect(restored.inspect().randomDraws).toBe(2);
    }
  });

  test('stays correct under a forecast that means nothing', () => {
    const run = new CheckedEngine({ offline: true });
    const random = seeded('forecast');
    for (const update of hostileHistory(1, () => run.engine.matching(), {
      ...skewed,
      length: 200,
    })) {
      run.run([{ ...update, deleteAt: random.next() }], Infinity);
    }
    expect(run.cases.case2 + run.cases.case3b + run.cases.case4).toBeGreaterThan(5);
  });
});
