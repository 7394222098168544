import { beforeAll, describe, expect, it } from 'vitest';
import { checkProof } from '../../src/search/check/check-proof.js';
import { ProofChecker } from '../../src/search/check/proof.js';
import { needsOf } from '../../src/search/goal.js';
import { complete } from '../../src/search/pace.js';
import { proveExactly } from '../../src/search/prove.js';
import { runSearch } from '../../src/search/run.js';
import { IS_LONG } from '../support/long.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';
import {
  everySet,
  instanceOf,
  isAtMost,
  namedOf,
  type Rows,
  smallCase,
  steinerTriples,
  type Terms,
} from './instances.js';
import { type Plain, secondCheck } from './second-checker.js';

function plainOf(rows: Rows, { costs = [], pinned = [], banned = [] }: Terms = {}): Plain {
  return {
    setsOf: new Map(rows.map((row, element) => [`${element}`, row.map(String)])),
    costs: new Map(costs.map((cost, set) => [`${set}`, cost])),
    pinned: pinned.map(String),
    banned: banned.map(String),
  };
}

const viewOf = ({ setsOf, costs, pinned, banned }: Plain): any => ({
  has: (element) => setsOf.has(element),
  setsOf: (element) => setsOf.get(element),
  costOf: (set) => costs.get(set) ?? 1,
  rules: () => ({ pinned, banned }),
});

/** The bound, or undefined for a proof that is refused as it should be. */
function verdict(plain: Plain, proof: unknown) {
  try {
    return checkProof(viewOf(plain), proof);
  } catch (error: any) {
    if (error.code !== 'INVALID_PROOF') throw error;
    return undefined;
  }
}

function secondVerdict(plain: Plain, proof: unknown) {
  try {
    return secondCheck(plain, proof);
  } catch {
    return undefined;
  }
}

/** Dense with short elements, so that the relaxation is seldom enough. Costs are in hundredths. */
function hardCase(seed: number) {
  const random = seeded(`hard ${seed}`);
  const sets = range(random.between(7, 11));
  const size = random.between(2, 4);
  const rows = range(random.between(15, 45)).map(() => {
    const left = [...sets];
    return range(random.between(size, size + 1)).map(() => random.take(left));
  });
  // A dearer copy of the first set, for the reductions to replace.
  for (const row of rows) if (row.includes(0)) row.push(sets.length);
  const [least, most] = random.pick([
    [100, 100],
    [100, 103],
    [50, 200],
  ]);
  const cents = [...sets.map(() => random.between(least, most)), most];
  const [pinned, banned] = [0, 1].map(() => (random.chance(0.3) ? [random.take(sets)] : []));
  return { rows, cents, terms: { costs: cents.map((cost) => cost / 100), pinned, banned } };
}

function bruteForce({ rows, cents, terms: { pinned, banned } }, times = 1) {
  const maskOf = (sets) => sets.reduce((mask, set) => mask | (1 << set), 0);
  const bitsOf = (mask) => (mask === 0 ? 0 : 1 + bitsOf(mask & (mask - 1)));
  const [pins, bans] = [maskOf(pinned), maskOf(banned)];
  const masks = rows.map((row) => maskOf(row) & ~bans);
  const needs = masks.map((mask) => Math.min(times, bitsOf(mask)));
  let best = Infinity;
  for (let chosen = 0; chosen < 1 << cents.length; chosen++) {
    if ((chosen & pins) !== pins || !masks.every((mask, at) => bitsOf(mask & chosen) >= needs[at]))
      continue;
    best = Math.min(
      best,
      cents.reduce((sum, cost, set) => sum + ((chosen >> set) & 1) * cost, 0),
    );
  }
  return best / 100;
}

async function proofOf(rows: Rows, terms: Terms = {}, steps = 1e6) {
  const cover = [...new Set([...everySet(rows), ...(terms.pinned ?? [])])].filter(
    (set) => !terms.banned?.includes(set),
  );
  const result = await proveExactly({ ...namedOf(rows, terms), cover }, { steps });
  return { ...result, proof: JSON.parse(JSON.stringify(result.proof)) };
}

describe('an exact proof', () => {
  it('reaches the optimum of brute force, both checkers agree, and a higher claim fails', async () => {
    const used = new Set<string>();
    for (const seed of range(IS_LONG ? 1200 : 20)) {
      const { rows, terms } = hardCase(seed);
      const [optimum, plain] = [bruteForce(hardCase(seed)), plainOf(rows, terms)];
      const { bound, cheapest, stopped, proof } = await proofOf(rows, terms);
      expect([bound, cheapest, stopped], `${seed}`).toEqual([optimum, optimum, 'optimal']);
      expect([verdict(plain, proof), secondVerdict(plain, proof)]).toEqual([optimum, optimum]);
      expect(verdict(plain, { ...proof, bound: optimum + 0.01 })).toBeUndefined();
      for (const word of JSON.stringify(proof).match(/halve|clique|replaced":\[\[/g) ?? [])
        used.add(word);
    }
    expect(used.size).toBe(3);
  });

  it('is sound with costs of every kind, pins and bans', async () => {
    for (const { rows, terms, auditor, kind } of range(IS_LONG ? 3000 : 1000).map(smallCase)) {
      const [{ bound, proof }, optimum] = [await proofOf(rows, terms, 3000), auditor.optimum()];
      expect(verdict(plainOf(rows, terms), proof), kind).toBe(bound);
      expect(isAtMost(bound, optimum), kind).toBe(true);
      if (kind !== 'spread' && kind !== 'huge') expect(isAtMost(optimum, bound), kind).toBe(true);
    }
  });

  it('proves the optimum where elements need several sets', async () => {
    for (const seed of range(IS_LONG ? 1000 : 12)) {
      const { rows, terms } = hardCase(seed);
      const [instance, times] = [instanceOf(rows, terms), 2 + (seed % 2)];
      const { needs } = needsOf(instance, times);
      const { cost, bound } = await runSearch({ ...instance, needs }, [], 0, {
        seed: 'k',
        steps: 1e6,
      });
      const optimum = bruteForce(hardCase(seed), times);
      expect([cost, bound], `${seed}`).toEqual([optimum, optimum]);
    }
  });

  it('settles for less where a cover costs too much to add up exactly', async () => {
    const rows = steinerTriples(3);
    const terms = { costs: range(27).map((set) => 1e15 - set) };
    const { bound, cheapest, proof } = await proofOf(rows, terms, 20_000);
    expect([verdict(plainOf(rows, terms), proof), bound < cheapest]).toEqual([bound, true]);
  });

  it('holds for what it claims wherever it is stopped, and is the same on every run', async () => {
    const rows = steinerTriples(3);
    const bounds: number[] = [];
    for (const steps of [0, 3000, 12_000]) {
      const { bound, proof, stopped } = await proofOf(rows, {}, steps);
      expect([verdict(plainOf(rows), proof), stopped]).toEqual([bound, 'steps']);
      if (steps === 3000) expect((await proofOf(rows, {}, steps)).proof).toEqual(proof);
      bounds.push(bound);
    }
    // The relaxation gives 9, and cuts give more.
    expect(bounds.at(-1)).toBeGreaterThan(9);
  });
});

describe('an untrusted proof', () => {
  // Every 3 of 7 sets are an element, so a cover needs 5. Cuts alone do not show that.
  const rows = range(7).flatMap((a) => range(a).flatMap((b) => range(b).map((c) => [a, b, c])));
  for (const row of rows) if (row.includes(0)) row.push(7);
  rows.push([8, 9], [9, 10], [8, 10], [8, 11], [9, 11], [10, 11], [12]);
  const terms = { costs: [...range(7).map(() => 2), 3, 1.5, 1.5, 1.5, 1.5, 4] };
  const [plain, optimum] = [plainOf(rows, terms), 18.5];
  let proof;
  beforeAll(async () => ({ proof } = await proofOf(rows, terms)) && undefined);

  /** A copy of the value for each way to change or remove one thing in it. */
  function* spoiled(value: any): Generator<unknown> {
    if (typeof value === 'number') yield* [value + 1, value * 2, value - 1e6, 0, 0.5, 2 ** 53];
    if (typeof value === 'string') yield* ['0', '12', 'unknown'];
    yield* [null, {}];
    if (typeof value !== 'object') return;
    for (const key of Object.keys(value)) {
      const { [key]: old, ...rest } = value;
      const isList = Array.isArray(value);
      yield isList ? value.toSpliced(+key, 1) : rest;
      if (isList) yield [...value, old];
      for (const next of spoiled(old))
        yield isList ? value.with(+key, next) : { ...value, [key]: next };
    }
  }

  it('with any one thing spoiled is refused or still true, and the second checker agrees', () => {
    expect(JSON.stringify(proof)).toMatch(/branch/);
    expect(verdict(plain, proof)).toBe(optimum);
    const random = seeded('spoiled');
    let refused = 0;
    for (const other of spoiled(proof)) {
      if (!IS_LONG && !random.chance(0.01)) continue;
      const bound = verdict(plain, other);
      expect(bound ?? 0).toBeLessThanOrEqual(optimum);
      if (bound === undefined) refused++;
      else expect(secondVerdict(plain, other), JSON.stringify(other)).toBe(bound);
    }
    expect(refused).toBeGreaterThan(30);
  }, 600_000);

  it('is refused once the instance has a cheaper cover', () => {
    const cheaper = [
      ...range(13).map((set) => plainOf(rows, { costs: terms.costs.with(set, 1) })),
      ...rows.map((row, at) =>
        plainOf(rows.with(at, [...row, 13]), { costs: [...terms.costs, 0] }),
      ),
      plainOf(rows.with(0, [...rows[0], 12]), terms),
      plainOf(
        rows.map((row) => (row.includes(1) ? [...new Set([...row, 7])] : row)),
        terms,
      ),
      plainOf(rows.slice(1), terms),
    ];
    for (const other of cheaper) expect(verdict(other, proof)).toBeUndefined();
  });

  // The middle set alone covers both elements, for a cost of 2.
  const path = plainOf(
    [
      [0, 1],
      [1, 2],
    ],
    { costs: [2, 2, 2] },
  );
  const part = { elements: ['0', '1'], sets: ['0', '1', '2'], costs: [2, 2, 2], replaced: [] };
  const node = (target, prices, more = {}) => ({ target, prices, ...more });
  it.each([
    ['a target between two multiples of the unit', { nodes: [node(3, [2, 0])] }],
    ['a target that rises', { nodes: [node(4, [0, 0]), node(6, [0, 0])] }],
    ['a set paid above its cost for nothing', { nodes: [node(4, [2, 2])] }],
    [
      'a clique of sets that are not joined',
      { nodes: [node(4, [0, 0], { cuts: [{ clique: [0, 1, 2] }] }), node(4, [0, 0, 2])] },
    ],
    [
      'cuts under a branch',
      { nodes: [node(6, [0, 0], { branch: 0 }), node(6, [0], { cuts: [] })] },
    ],
    [
      'a branch on a fixed set',
      { nodes: [node(6, [0, 0], { branch: 0 }), node(6, [0], { branch: 0 })] },
    ],
    [
      'a replacement that lacks an element',
      { sets: ['0', '2'], costs: [2, 2], replaced: [['1', 0]], nodes: [] },
    ],
    ['a set left out', { sets: ['0', '2'], costs: [2, 2], elements: ['0'], nodes: [] }],
    ['a cost that is too high', { costs: [2, 4, 2], nodes: [] }],
  ])('is refused by both checkers for %s', (name, change) => {
    const bound = name.includes('paid above') ? 4 : 0;
    const other = { scale: 1, prices: {}, bound, parts: [{ ...part, ...change }] };
    expect([verdict(path, other), secondVerdict(path, other)]).toEqual([undefined, undefined]);
    const sound = { ...other, bound: 2, parts: [{ ...part, nodes: [node(2, [2, 0])] }] };
    expect([verdict(path, sound), secondVerdict(path, sound)]).toEqual([2, 2]);
  });

  it('cannot count a part twice, or be cut off', () => {
    const [part, ...rest] = proof.parts.toSorted((a, b) => b.nodes.length - a.nodes.length);
    expect(verdict(plain, { ...proof, parts: [part, part, ...rest] })).toBeUndefined();
    const priced = { ...proof.prices, [part.elements[0]]: 1 };
    expect(verdict(plain, { ...proof, prices: priced })).toBeUndefined();
    for (const length of range(part.nodes.length)) {
      const parts = [{ ...part, nodes: part.nodes.slice(0, length) }, ...rest];
      expect(verdict(plain, { ...proof, parts })).toBeUndefined();
    }
  });

  it('cannot share a set between two parts by giving them one list of costs', () => {
    // Set 0 alone covers both elements, for a cost of 1.
    const shared = { costs: [1], replaced: [], nodes: [node(1, [1])] };
    const parts = ['0', '1'].map((id) => ({ ...shared, elements: [id], sets: [id] }));
    expect(verdict(plainOf([[0], [0, 1]]), { scale: 1, prices: {}, parts })).toBeUndefined();
  });

  it('is refused at its first unknown element, however many follow', () => {
    let read = 0;
    const elements = new Proxy(range(1000).map(String), {
      get: (list, key) => (read++, list[key]),
    });
    expect(verdict(path, { scale: 1, prices: {}, parts: [{ ...part, elements }] })).toBeUndefined();
    expect(read).toBeLessThan(20);
  });

  it('is refused, and is no crash, whatever its shape', () => {
    const deep = range(100_000).reduce((inner) => ({ proof: [inner] }), {});
    const circle: any = { ...proof };
    circle.parts = [circle];
    const sparse = { ...proof, parts: Object.assign([], { length: 4e9 }) };
    const sparsePart = { ...proof, parts: [{ ...proof.parts[0], sets: sparse.parts }] };
    for (const other of [
      undefined,
      null,
      7,
      'proof',
      [],
      {},
      { scale: 1, prices: [0] },
      deep,
      circle,
      sparse,
      sparsePart,
    ]) {
      expect(verdict(plain, other)).toBeUndefined();
    }
  });

  it('is refused once checking it has taken too much work', () => {
    const checker = new ProofChecker(instanceOf([[0, 1]]), 1, 1e5);
    const tree = complete(
      checker.open({ elements: [0], sets: [0, 1], costs: [1, 1], replaced: [] }),
    );
    const idle = () => range(1000).forEach(() => complete(tree.read({ target: 9, prices: [0] })));
    expect(idle).toThrow(/larger than any proof may be/);
  });
});
