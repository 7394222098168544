import { expect, test } from 'vitest';
import { DynamicCover } from '../../src/policy/index.js';
import { open } from '../store/helpers.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

function coverOf(elements: Record<string, string[]>, costs = {}) {
  const cover = new DynamicCover({ seed: 'rank' });
  cover.setCosts(costs);
  for (const [element, sets] of Object.entries(elements)) cover.insert(element, sets);
  return cover;
}

/** Rounds of greedy, with every gain worked out afresh at each choice. */
function plainRounds(view, elements: string[]) {
  const held = (set) => view.elementsOf(set).filter((element) => elements.includes(element));
  const left = view
    .sets()
    .filter((set) => held(set).length > 0 && !view.rules().banned.includes(set))
    .sort((one, other) => held(other).length - held(one).length);
  const ranked: string[] = [];
  for (let covered = new Set(); left.length > 0;) {
    const prices = left.map((set) => {
      const gain = held(set).filter((element) => !covered.has(element)).length;
      return gain === 0 ? Infinity : view.costOf(set) / gain;
    });
    const least = Math.min(...prices);
    if (least === Infinity) covered = new Set();
    else {
      ranked.push(...left.splice(prices.indexOf(least), 1));
      for (const element of held(ranked.at(-1))) covered.add(element);
    }
  }
  return ranked;
}

test('a dear set that alone holds an element goes before a second cheap one', () => {
  const cover = coverOf(
    { a: ['quick', 'twin', 'banned'], b: ['slow'], other: ['unrelated'] },
    { quick: 1, twin: 2, slow: 50, banned: 0 },
  );
  cover.ban('banned');
  expect(cover.rank(['a', 'b', 'a', 'gone'])).toEqual(['quick', 'slow', 'twin']);
  expect(cover.rank([])).toEqual([]);
  expect(() => cover.rank('a' as never)).toThrow('Invalid elements');
});

test('it is rounds of greedy, under any costs and bans', () => {
  const random = seeded('rounds');
  for (const _ of range(150)) {
    const cover = coverOf(
      Object.fromEntries(range(14).map((n) => [n, range(3).map(() => `s${random.below(10)}`)])),
      Object.fromEntries(range(10).map((set) => [`s${set}`, random.below(5)])),
    );
    cover.ban(`s${random.below(20)}`);
    const elements = cover.elements().filter(() => random.chance(0.7));
    expect(cover.rank(elements)).toEqual(plainRounds(cover, elements));
  }
});

test('when every round would read every set, it still lists each once', () => {
  const named = (kind: string) => range(3000).map((n) => `${kind}${n}`);
  const [cheap, dear] = [named('cheap'), named('dear')];
  const cover = coverOf({ a: cheap, b: dear }, Object.fromEntries(dear.map((set) => [set, 9])));
  const ranked = cover.rank(['a', 'b']);
  expect(ranked.slice(0, 4)).toEqual(['cheap0', 'dear0', 'cheap1', 'dear1']);
  expect(ranked.slice(-1000).every((set) => set.startsWith('dear'))).toBe(true);
  expect(ranked.toSorted()).toEqual([...cheap, ...dear].toSorted());
});

test('a store and its past views rank too', async () => {
  const { store } = await open();
  const { seq } = await store.sync({ a: ['A', 'B'] }, { costs: { A: 2, B: 3 } });
  await store.setCosts({ A: 4 });
  expect([(await store.at(seq)).rank(['a']), store.rank(['a'])]).toEqual([
    ['A', 'B'],
    ['B', 'A'],
  ]);
});
