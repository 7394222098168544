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

/** The 64 elements under `a` have eight heirs, which came to their level after they did. */
const unannounced = [
  insert('a', family('h', 8)),
  ...many('e', 64, (n) => [`h${n % 8}`, `g${n >> 3}`]),
  insert('b', family('g', 8)),
  remove('a'),
];

describe('handle-hyperedge', () => {
  test('Case 1 hands over strong elements and settles weak ones at level 0', () => {
    const network = after(2, [
      insert('a', ['u']),
      insert('b', ['v']),
      insert('strong', ['u', 'v']),
      insert('weak', ['u', 'w']),
      remove('a'),
    ]);
    expect(network.cases()).toEqual({ 1: 1 });
    expect(network.simulator.matching()).toEqual(['b', 'weak']);
    expect(network.state('v').owned.size).toBe(1);
  });

  test('Case 1 takes a group down one level at a time', () => {
    const network = after(1, [insert('a', ['u']), ...many('e', 16, () => ['u']), remove('a')]);
    expect(network.state('u').level).toBe(2);
    const [keeper] = network.simulator.matching();
    const others = family('e', 16).filter((element) => element !== keeper);
    for (const element of [...others.slice(3), keeper]) network.apply(remove(element));
    network.check();
    expect([network.cases()[1], network.state('u').level]).toEqual([3, 0]);
  });

  test('Case 2 starts at α strong elements, and evicts the lower match', () => {
    expect(after(3, [...hubs(11).setup, remove('a')]).cases()).toEqual({ 1: 1 });
    const network = after(3, [...hubs(12).setup, remove('a')]);
    expect(network.cases()).toEqual({ '2 or 4': 1, eviction: 1 });
    expect([network.state('v').level, frozenIn(network)]).toEqual([1, 11]);
  });

  test('Case 4 raises a set to the lowest level that fits its weak elements', () => {
    const levelAfter = (d) => after(3, [...fifo(d).setup, remove('e0')]).state('u').level;
    expect([12, 13, 144, 145].map(levelAfter)).toEqual([0, 1, 1, 2]);
  });

  test('Case 3(a) samples a level up, among elements that all conflict in one set', () => {
    const network = after(
      8,
      spread(8, () => ['x']),
    );
    expect(network.cases()).toMatchObject({ '3a': 1, eviction: 1 });
    expect([network.state('x').level, frozenIn(network)]).toEqual([1, 127]);
  });

  test('Case 3(b) matches each set at the same level', () => {
    const network = after(
      8,
      spread(8, (n) => [`p${n}`]),
    );
    expect(network.cases()).toEqual({ '3b': 8 });
    expect(family('h', 8).map((set) => network.state(set).level)).toEqual(range(8).fill(0));
    expect(frozenIn(network)).toBe(8 * 15);
  });

  test('an heir announces itself once, and takes its elements with no other look', () => {
    const network = after(8, unannounced);
    expect(network.cases()).toEqual({ announcement: 8, 1: 1 });
    expect(family('g', 8).map((set) => network.state(set).owned.size)).toEqual(range(8).fill(8));
  });

  test('an heir that was there when the element came needs no announcement', () => {
    const [b] = unannounced.slice(-2);
    expect(after(8, [b, ...unannounced.toSpliced(-2, 1)]).cases()).toEqual({ 1: 1 });
  });
});

describe('test-and-insert', () => {
  test('refuses an element if one of its sets comes to own α^(ℓ+1)', () => {
    expect(after(2, refusal(62)).cases()).not.toHaveProperty('refusal');
    const network = after(2, refusal(63));
    expect(network.cases()).toMatchObject({ refusal: 1, eviction: 1 });
    expect(network.state('x').level).toBe(2);
  });

  test('a refusal within Case 3(b) goes on to a higher match', () => {
    const network = after(5, [
      insert('a', family('h', 5)),
      ...many('top', 20, () => ['h0', 'h1']),
      remove('a'),
    ]);
    const [top] = network.simulator.matching();
    const heavy = many('x', 400, () => ['x']);
    const weak = many('e', 30, () => ['h1', 'x']);
    const rest = family('top', 20).filter((element) => element !== top);
    for (const update of [...rest.map(remove), ...heavy, ...weak, remove(top)])
      network.apply(update);
    network.check();
    expect(network.cases()).toMatchObject({ refusal: 1 });
    expect(network.cases()['3b']).toBeGreaterThan(0);
    expect(network.state('x').level).toBe(2);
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
    for (const name of Object.keys(network.cases())) reached.add(name);
  };

  for (const f of [1, 2, 3, 5]) audit(f, randomHistory(f, { f, length: 200, sets: 10 }));
  for (const seed of ['a', 'b', 'c']) {
    audit(2, (matching) => siege(seed, matching, { f: 2, length: 60, burst: 100 }), seed);
  }
  audit(3, unroll(hubs(150), 3));
  audit(4, unroll(wide(4), 3));
  audit(6, unroll(rotate(6, 3, 110), 10));
  audit(2, refusal(63));
  audit(8, unannounced);
  for (const shared of [() => ['x'], (n) => [`p${n}`], (n) => [`x${n % 8}`, `y${n % 8}`]]) {
    audit(8, spread(8, shared));
  }
  expect([...reached].toSorted().join()).toBe('1,2 or 4,3a,3b,announcement,eviction,refusal');
});
