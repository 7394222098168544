import { describe, expect, test } from 'vitest';
import {
  fifo,
  hubs,
  insert,
  randomHistory,
  range,
  remove,
  rotate,
  unroll,
  wide,
} from '../support/workloads.js';
import { family, many, siege, spread } from './histories.js';
import { after, Watched } from './invariants.js';

const frozenIn = (network: Watched) =>
  [...network.processors.values()].reduce((total, { state }) => total + state.frozen.size, 0);

/** At f = 2, v rises to level 1 and draws an element that would bring up all those of x. */
const refusal = (elementsOfX: number) => [
  insert('a', ['v']),
  ...many('e', 32, () => ['v', 'x']),
  insert('b', ['x']),
  ...many('x', elementsOfX, () => ['x']),
  remove('a'),
];

/** Each element gains a second set at its level after it was filed as weak. */
const seeminglyWeak = spread(8, (n) => [`p${n}`]).toSpliced(
  -1,
  0,
  ...many('late', 128, (n) => [`p${n}`]),
);

describe('handle-edge', () => {
  test('Case 1 hands over strong elements and settles weak ones at level 0', () => {
    const network = after(2, [
      insert('a', ['u']),
      insert('b', ['v']),
      insert('strong', ['u', 'v']),
      insert('weak', ['u', 'w']),
      remove('a'),
    ]);
    expect(network.steps()).toEqual({ 1: 1 });
    expect(network.simulator.matching()).toEqual(['b', 'weak']);
    expect(network.state('v').strong.size).toBe(1);
  });

  test('a hand-over goes straight to the set last seen at the level', () => {
    const history = [insert('a', ['u']), insert('b', ['v']), insert('e', ['u', 'p', 'q', 'v'])];
    expect(after(4, history).apply(remove('a'))).toEqual({ messages: 2, rounds: 2 });
  });

  test('a second set inside the group does not make an element strong', () => {
    const history = [insert('a', ['u', 'v']), ...many('e', 32, () => ['u', 'v']), remove('a')];
    expect(after(2, history).steps()).toEqual({ 4: 1 });
  });

  test('Case 2 starts at α² strong elements, and evicts the lower match', () => {
    expect(after(3, [...hubs(143).setup, remove('a')]).steps()).toEqual({ 1: 1 });
    const network = after(3, [...hubs(144).setup, remove('a')]);
    expect(network.steps()).toEqual({ 2: 1, eviction: 1 });
    expect([network.state('v').level, frozenIn(network)]).toEqual([2, 143]);
  });

  test('Case 4 starts at α²/r weak elements', () => {
    expect(after(3, [...fifo(48).setup, remove('e0')]).steps()).toEqual({ 1: 1 });
    const network = after(3, [...fifo(49).setup, remove('e0')]);
    expect(network.steps()).toEqual({ 4: 1, 1: 1 });
    expect([network.state('u').level, frozenIn(network)]).toEqual([1, 47]);
  });

  test('Case 3(a) freezes exactly the neighbours of a conflicting element', () => {
    const network = after(
      8,
      spread(8, (n) => [`x${n % 2}`]),
    );
    expect(network.steps()).toEqual({ '3a': 1 });
    expect(frozenIn(network)).toBe(63);
  });

  test('Case 3(a) gives way to 3(b) when the conflicts were counted twice', () => {
    const network = after(
      8,
      spread(8, (n) => [`x${n % 8}`, `y${n % 8}`]),
    );
    expect(network.steps()).toEqual({ '3a missed': 1, '3b': 1 });
    expect(frozenIn(network)).toBe(8 * 15);
  });

  test('Case 3(a) tries an element with few neighbours if 3(b) would only hand it on', () => {
    const history = spread(8, (n) => [`x${n % 8}`, `y${n % 8}`]);
    const network = after(8, history.toSpliced(-1, 0, insert('late', family('x', 8))));
    expect(network.steps()).toMatchObject({ '3a': 1, eviction: 1 });
    expect(frozenIn(network)).toBe(15);
  });

  test('Case 3(b) matches each set at the same level', () => {
    const network = after(
      8,
      spread(8, (n) => [`p${n}`]),
    );
    expect(network.steps()).toEqual({ '3b': 1 });
    expect(family('h', 8).map((set) => network.state(set).level)).toEqual(range(8).fill(0));
    expect(frozenIn(network)).toBe(8 * 15);
  });

  test('Case 3(b) leaves a few conflicting elements out of its samples', () => {
    const network = after(
      8,
      spread(8, (n) => [n < 24 ? 'x' : `p${n}`]),
    );
    expect(network.steps()).toEqual({ '3b': 1 });
    expect([network.state('x').level, frozenIn(network)]).toEqual([-1, 8 * 12]);
  });

  test('Case 3(b) hands over elements that only seemed weak, and evicts no equal', () => {
    const network = after(8, seeminglyWeak);
    expect(network.steps()).toEqual({ '3b': 1 });
    expect(network.simulator.matching()).toHaveLength(128);
  });

  test('a second census does not count the elements of the first', () => {
    const network = after(8, seeminglyWeak);
    for (const update of spread(8, (n) => [`q${n}`], 'again')) network.apply(update);
    expect(network.steps()).toEqual({ '3b': 2 });
    expect(network.state('h0').census!.elements.size).toBe(16);
  });
});

describe('test-and-insert', () => {
  test('refuses an element that brings up α^(ℓ+2)/r others', () => {
    expect(after(2, refusal(255)).steps()).not.toHaveProperty('refusal');
    const network = after(2, refusal(256));
    expect(network.steps()).toMatchObject({ refusal: 1, eviction: 1 });
    expect(network.state('x').level).toBe(2);
  });

  test('a refusal within Case 3(b) ends', () => {
    const sets = family('h', 5);
    const network = after(5, [insert('a', ['h0']), ...many('top', 80, () => sets), remove('a')]);
    const heavy = range(4).flatMap((x) => many(`x${x}.`, 1601, () => [`x${x}`]));
    const weak = many('e', 1600, (n) => [`h${n % 5}`, n % 5 === 0 ? `x${n % 4}` : `p${n}`]);
    const [top] = network.simulator.matching();
    for (const update of [...heavy, ...weak, remove(top)]) network.apply(update);
    network.check();
    expect(network.steps()).toMatchObject({ '3b': 1, refusal: 1 });
  });

  test('the draw depends on the seed alone', () => {
    const draw = (seed) => after(3, unroll(fifo(60), 1), seed).simulator.matching()[0];
    expect(draw('1')).toBe(draw('1'));
    expect(new Set(['1', '11', '111', '2', '3'].map(draw)).size).toBeGreaterThan(3);
  });
});

test('outputs and invariants hold after every update of histories that reach every case', () => {
  const reached = new Set<string>();
  const audit = (f: number, history, seed = 'audit') => {
    const network = new Watched(f, seed);
    const matching = () => network.simulator.matching();
    const updates = function* () {
      yield* Array.isArray(history) ? history : history(matching);
      // Bringing the matches down again thaws every D(e).
      for (const _ of range(8)) if (matching().length > 0) yield remove(matching()[0]);
    };
    for (const update of updates()) {
      network.apply(update);
      network.check();
    }
    for (const step of Object.keys(network.steps())) reached.add(step);
  };

  for (const f of [1, 2, 3, 5]) audit(f, randomHistory(f, { f, length: 200, sets: 10 }));
  for (const seed of ['a', 'b', 'c']) {
    audit(2, (matching) => siege(seed, matching, { f: 2, length: 60, burst: 100 }), seed);
  }
  audit(3, unroll(hubs(150), 3));
  audit(4, unroll(wide(4), 3));
  audit(6, unroll(rotate(6, 3, 110), 10));
  audit(2, refusal(256));
  for (const shared of [() => ['x'], (n) => [`p${n}`], (n) => [`x${n % 8}`, `y${n % 8}`]]) {
    audit(8, spread(8, shared));
  }
  expect([...reached].toSorted().join()).toBe('1,2,3a,3a missed,3b,4,eviction,refusal');
});
