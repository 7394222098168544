import { afterEach, describe, expect, test, vi } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { RowSet } from '../../src/engine/memory/row-set.js';
import { DynamicCover } from '../../src/policy/index.js';
import { applyTo, setCredit, settings } from '../support/checked-engine.js';
import { cost, rule, write } from '../support/cover-workloads.js';
import { bundle, contracts, discount, hike, strays } from '../support/hard-covers.js';
import { LURES, type Market, market } from '../support/market.js';
import { insert, range } from '../support/workloads.js';

const create = () => new DynamicCover({ seed: 'test' });

// The benchmark runs the same workloads at larger sizes.
describe('a change of cost', () => {
  test('takes a set that became far dearer out in that write', () => {
    const { isServed, overBan } = hike(create, 4000);
    expect(isServed).toBe(false);
    expect(overBan).toBeLessThan(1.05);
  });

  test('brings a set that became far cheaper in, in that write', () => {
    expect(discount(create, 4000)).toEqual(['all']);
  });

  test.each([
    ['rises', 'old', (step) => 1.1 ** step],
    ['falls', 'new', (step) => 1.5 / 1.1 ** step],
  ])('needs no credit once it has doubled or halved by small steps: it %s', (_, set, costAt) => {
    const engine = new Engine(settings());
    applyTo(engine, cost('new', 1.5));
    for (const n of range(50)) applyTo(engine, insert(`e${n}`, ['old', 'new']));
    const covers = range(9).map((step) => {
      setCredit(engine, -1e4);
      applyTo(engine, cost(set, costAt(step)));
      return engine.cover().join();
    });
    expect(covers).toEqual([...Array(8).fill('old'), 'new']);
  });

  test('moves nothing, however sharp, where no other cover is cheaper', () => {
    const cover = create();
    cover.setCosts({ other: 1e7 });
    for (const n of range(2500)) cover.insert(n, ['needed', 'other']);
    for (const costs of [{ needed: 1e6 }, { other: 2e6 }]) {
      expect(cover.setCosts(costs)).toEqual({ added: [], removed: [] });
    }
  });
});

test('the cap moves only the sets that gain, in steps that do not grow with the store', () => {
  // At these sizes no regular review falls among the writes that are counted.
  const [small, large] = [150, 1500].map((parts) => strays(create, parts));
  expect([small.movedByDelete, large.movedByDelete]).toEqual([5, 5]);
  expect(large.stepsPerPut).toBe(small.stepsPerPut);
});

test.each([
  { base: 10_000, customers: 500, perRegion: 500 },
  { base: 10_000, customers: 1500, perRegion: 30 },
  { base: 11_000, width: 100, customers: 1500, perRegion: 30 },
])('a cover whose cost has grown is reviewed soon: %o', (shape) => {
  expect(contracts(create, shape)).toBeLessThan(1.3);
});

test('so is one with no costs, where the sets that would do better are not far larger', () => {
  const shape = { customers: 8, needs: 4, services: 4, background: 4, width: 2 };
  const [cover, workload] = [
    create(),
    market(800, { ...shape, ratio: null, lure: 'none', order: 'by region' }),
  ];
  for (const update of workload.setup) write(cover, update);
  const background = cover.cover().filter((set) => set.startsWith('~')).length;
  expect(cover.stats().cost / (background + 100)).toBeLessThan(1.3);
});

test.each([300, 3000])('no write moves %i sets to save a half', (items) => {
  expect(bundle(create, items)).toBeLessThanOrEqual(2);
});

describe('beside cheap sets that take all the credit, a dear choice goes when its reason does', () => {
  const shape = { customers: 8, needs: 16, services: 4, background: 2, width: 8 };
  const markets = [
    ...LURES.map((lure, at) => ({ ...shape, lure, ratio: at % 2 ? 1000 : 0.001 })),
    { ...shape, lure: 'put', ratio: 0.1, customers: 100, needs: 2 },
    { ...shape, lure: 'anchor', ratio: 10, customers: 200, needs: 1, services: 1, background: 8 },
    { ...shape, lure: 'ban', ratio: null, customers: 30, services: 2 },
  ];

  test.each(markets)('$lure, at a ratio of $ratio', (one) => {
    const [cover, workload] = [create(), market(1000, { ...one, order: 'by region' } as Market)];
    for (const update of [...workload.setup, ...workload.background.take(500)])
      write(cover, update);
    expect(workload.overOptimum(cover)).toBeLessThan(1.3);
  });
});

test('lifting a ban lets a set rise for its elements, as inserting them would', () => {
  const crowd = range(1100).map((n) => insert(`e${n}`, ['hub']));
  const levelsAfter = (updates) => {
    const cover = create();
    for (const update of updates) write(cover, update);
    return cover.inspect().levels;
  };
  expect(levelsAfter([rule('hub', 'banned'), ...crowd, rule('hub', null)])).toEqual(
    levelsAfter(crowd),
  );
});

describe('work that no step counts does not grow with the store', () => {
  afterEach(() => {
    Int32Array.prototype.constructor = RealInt32Array;
    vi.unstubAllGlobals();
    vi.restoreAllMocks();
  });
  const RealInt32Array = Int32Array;

  /** The words allocated and the rows looked at, which is all that a pass over a table can do. */
  function touchedBy(writes: () => void): number {
    let words = 0;
    const counting = new Proxy(RealInt32Array, {
      construct(target, given) {
        if (typeof given[0] === 'number') words += given[0];
        return Reflect.construct(target, given);
      },
    });
    RealInt32Array.prototype.constructor = counting;
    vi.stubGlobal('Int32Array', counting);
    const looks = vi.spyOn(RowSet.prototype, 'count').mockClear();
    writes();
    return words + looks.mock.calls.length;
  }

  test('in `setCosts`, beside priced empty sets', () => {
    const [small, large] = [100, 10_000].map((empties) => {
      const cover = create();
      cover.setCosts(range(empties).map((n) => [`s${n}`, 2]));
      cover.pin('kept');
      for (const n of range(20)) cover.insert(n, ['all', `s${n}`]);
      const writes = () => [100, 1].forEach((all) => cover.setCosts({ all }));
      writes();
      return () => touchedBy(writes);
    });
    expect(large()).toBe(small());
  });

  test('in a `put` that changes the cover', () => {
    const [small, large] = [100, 10_000].map((elements) => {
      const cover = create();
      cover.setCosts({ B: 0.5 });
      for (const n of range(elements)) cover.insert(n, [`s${n % 50}`]);
      const writes = () => [['A'], ['A', 'B']].map((sets) => cover.put('e', sets));
      expect(writes()[1]).toEqual({ added: ['B'], removed: ['A'] });
      writes();
      return () => touchedBy(writes);
    });
    expect(large()).toBe(small());
  });
});
