import { afterEach, describe, expect, test, vi } from 'vitest';
import { Engine } from '../../src/engine/engine.js';
import { Elements, Lane, Sets } from '../../src/engine/memory/layout.js';
import { declarationOf } from '../../src/engine/memory/fields.js';
import { HashIndex } from '../../src/engine/memory/hash-index.js';
import { IdBytes } from '../../src/engine/memory/ids.js';
import { Stack } from '../../src/engine/memory/lists.js';
import { IdCache } from '../../src/engine/memory/id-cache.js';
import { repack } from '../../src/engine/memory/repack.js';
import { MAX_INSTANCE_IDS } from '../../src/model/limits.js';
import { applyTo, copyOf, fingerprint, setCredit, settings } from '../support/checked-engine.js';
import { checkInvariants } from '../support/invariants.js';
import { seeded } from '../support/random.js';
import { hostileHistory, insert, range, remove } from '../support/workloads.js';

afterEach(() => vi.restoreAllMocks());

describe('a table', () => {
  // Around each length at which ids are handled differently, and with what padding could be taken for.
  const ids = range(30)
    .concat(4094)
    .flatMap((length) =>
      ['a', 'b', '\0', 'a\0', '\x7f', '\x80', 'é', '😀', '\ufeff'].map(
        (end) => 'x'.repeat(length) + end,
      ),
    );

  test('finds each id, and no other, through adds, removes and repacking', () => {
    const random = seeded('table');
    const table = new Sets('seed').open();
    const live = new Set<string>();
    for (let step = 0; step < 20_000; step++) {
      const id = random.pick(ids);
      const row = table.find(id);
      if ((row !== 0) !== live.has(id) || (row !== 0 && table.idOf(row) !== id)) {
        throw new Error(`${JSON.stringify(id)} is wrong at step ${step}`);
      }
      if (row === 0) table.add();
      else {
        if (random.chance(0.5)) table.find(random.pick(ids));
        table.remove(row);
      }
      if (!live.delete(id)) live.add(id);
      if (random.chance(0.01)) table.closeGaps(table.planRenumbering());
    }
    expect(table.rows().map((row) => table.idOf(row))).toEqual([...live]);
  });

  test('finds or adds many ids at once, also while its index is made afresh', () => {
    const random = seeded('many');
    const table = new Sets('seed').open();
    const [long, rowOf] = [new IdCache(table), new Map()];
    for (let round = 0; round < 400; round++) {
      const some = range(1 + random.below(70)).map(() =>
        random.chance(0.1) ? random.pick(ids) : `s${random.below(20_000)}`,
      );
      const rows = new Int32Array(3 + some.length);
      table.findOrAddAll(some, rows, 3, long);
      for (const id of some) if (!rowOf.has(id)) rowOf.set(id, (rowOf.size + 1) * table.stride);
      expect([...rows]).toEqual([0, 0, 0, ...some.map((id) => rowOf.get(id))]);
    }
    expect(table.rows().map((row) => table.idOf(row))).toEqual([...rowOf.keys()]);
  });

  test('is indexed afresh seldom, however many of its rows are dead', () => {
    const table = new Sets('seed').open();
    const renew = vi.spyOn(HashIndex.prototype, 'renew');
    for (const n of range(20_000)) table.remove(table.find(`s${n}`) || table.add());
    expect(renew.mock.calls.length).toBeLessThan(30);
  });

  test('refuses a row that its index could not number', () => {
    const table = new Sets('seed').open();
    table.deadRows = MAX_INSTANCE_IDS;
    table.find('one more');
    expect(() => table.add()).toThrow(/at most 67,108,863 elements/);
  });

  test('is as it was after it failed to grow', () => {
    const table = new Sets('seed').open();
    table.find('a');
    vi.spyOn(Int32Array.prototype, 'set').mockImplementationOnce(() => {
      throw new RangeError('no memory');
    });
    expect(() => table.add()).toThrow('no memory');
    for (const id of ['a', 'b']) if (table.find(id) === 0) table.add();
    expect(table.rows().map((row) => table.idOf(row))).toEqual(['a', 'b']);
  });

  test('tells apart long ids whose digests are the same', () => {
    const table = new Sets('seed').open();
    const seen = new Map<number, string>();
    let pair: string[] | undefined;
    for (let n = 0; pair === undefined; n++) {
      const id = `${(n * 2654435761).toString(36)} is long`.padEnd(24, '.');
      table.key.set(id);
      if (seen.has(table.key.low)) pair = [seen.get(table.key.low)!, id];
      seen.set(table.key.low, id);
    }
    const [first, second] = [table.stride, 2 * table.stride];
    expect(pair.map((id) => table.find(id) || -table.add())).toEqual([-first, -second]);
    table.remove(first);
    expect(pair.map((id) => table.find(id))).toEqual([0, second]);
  });
});

test("a walk over a set's elements resumes rightly after deletes, inserts and repacking", () => {
  const engine = new Engine(settings());
  const { graph } = engine.parts;
  for (const n of range(100)) engine.insert(`e${n}`, ['all']);
  const found = new Stack();
  const walked: string[] = [];
  let cursor = 0;
  for (let round = 0; round === 0 || found.length > 0; round++) {
    graph.members.gatherAfter(graph.sets.find('all'), cursor, found);
    for (const element of found.toArray().slice(0, 10)) {
      walked.push(graph.elements.idOf((cursor = element)));
    }
    if (round > 2) continue;
    // The element at the cursor goes, and so does the one after it.
    const last = Number(walked.at(-1)!.slice(1));
    for (const n of [last, last + 1]) engine.delete(`e${n}`);
    engine.insert(`late${round}`, ['all']);
    if (round === 0) continue;
    cursor = graph.elements.planRenumbering().newNumberOf(cursor);
    repack(graph);
  }
  const kept = range(100).filter((n) => ![10, 21, 32].includes(n));
  expect(walked).toEqual([...kept.map((n) => `e${n}`), 'late0', 'late1', 'late2']);
});

test('repacking forgets no field', () => {
  const [packed, plain] = [new Engine(settings()), new Engine(settings())];
  const both = (update, credit = 1000) => {
    for (const engine of [packed, plain]) setCredit(engine, credit);
    for (const engine of [packed, plain]) applyTo(engine, update);
  };
  // These are the oldest elements and sets. One goes before each repacking, so all numbers change.
  const ballast = range(450).map((n) => insert(`ballast${n}`, [`ballast set${n}`]));
  for (const update of ballast) both(update);

  const { graph } = packed.parts;
  const referencesOf = (name, fresh) =>
    Object.keys(fresh)
      .filter((field) => ['elements', 'sets'].includes(declarationOf(fresh[field])?.holding ?? ''))
      .map((field) => [field, () => graph[name][field].some((row) => row !== 0)]);
  const neverUsed = new Map<any, any>([
    ...referencesOf('elements', new Elements('')),
    ...referencesOf('sets', new Sets('')),
    ...[Lane.Free, Lane.Quick, Lane.Slow].map((lane) => [
      `lane ${lane}`,
      () => graph.totals.firstInLane[lane] !== 0,
    ]),
  ] as any);

  const step = (update, credit) => {
    both(update, credit);
    expect([packed.added, packed.removed]).toEqual([plain.added, plain.removed]);
    for (const [field, isUsed] of neverUsed) if (isUsed()) neverUsed.delete(field);
    both(remove(ballast.pop()!.element), credit);
    repack(graph);
  };

  // Starved of credit now and then, so that sets are left waiting.
  const shape = { live: 250, sets: 30, f: 2, skew: 4, length: 100 };
  const matched = () => plain.matching().filter((id) => !id.startsWith('ballast'));
  for (const update of hostileHistory(2, matched, shape)) {
    if (plain.seq < 800) both(update);
    else step(update, plain.seq % 64 < 32 ? -1000 : 1000);
  }
  // A set that is too large to count at once, and then makes too many redundant for one update.
  both(
    insert(
      'slack',
      range(400).map((n) => `slack${n}`),
    ),
  );
  for (const n of range(400)) {
    both(insert(`own${n}`, [`leaf${n}`]));
    both(insert(`shared${n}`, [`leaf${n}`, 'hub']));
  }
  for (const n of range(400)) both(remove(`own${n}`), -Infinity);
  both(insert('needs the hub', ['hub']), 0);
  step(insert('waits for it', ['hub']), 0);
  for (const n of range(30)) step(insert(`idle${n}`, ['hub']), 300);
  checkInvariants(packed);
  expect(plain.parts.graph.elements.deadRows).toBeGreaterThan(400);
  expect(fingerprint(packed)).toBe(fingerprint(plain));
  checkInvariants(copyOf(packed));
  expect([...neverUsed.keys()]).toEqual([]);
});

describe('the arrays', () => {
  const reservedBytes = ({ parts: { graph } }) =>
    graph.elements.idLow.byteLength + graph.sets.idLow.byteLength + graph.setLists.byteLength;
  const add = (engine, n) => engine.insert(`e${n}`.padEnd(200, '.'), [`s${n}`, `s${n + 1}`]);
  const drop = (engine, n) => engine.delete(`e${n}`.padEnd(200, '.'));

  test('stop growing under churn with new ids', () => {
    const engine = new Engine(settings());
    const sizes = range(15_000).map((n) => {
      add(engine, n);
      if (n >= 500) drop(engine, n - 500);
      return n % 1000 === 0 ? reservedBytes(engine) : 0;
    });
    expect(Math.max(...sizes.slice(10_000))).toBeLessThanOrEqual(Math.max(...sizes.slice(0, 6000)));
    expect(engine.parts.graph.elements.deadRows).toBeLessThan(5000);
  });

  test('shrink after mass deletion', () => {
    const engine = new Engine(settings());
    for (const n of range(80_000)) engine.insert(`e${n}`, ['all']);
    const full = reservedBytes(engine);
    for (const n of range(79_950)) engine.delete(`e${n}`);
    repack(engine.parts.graph);
    expect(reservedBytes(engine)).toBeLessThan(full / 5);
    checkInvariants(engine);
  });

  test('of long ids shrink too', () => {
    const table = new Sets('seed').open();
    for (const n of range(1000)) {
      table.find(`${n}`.padEnd(4000, '.'));
      table.add();
    }
    const resized = vi.spyOn(IdBytes.prototype, 'resized');
    for (const row of table.rows().slice(10)) table.remove(row);
    table.closeGaps(table.planRenumbering());
    expect(resized.mock.results.at(-1)!.value.capacity).toBeLessThan(100_000);
    expect(table.rows().map((row) => parseInt(table.idOf(row)))).toEqual(range(10));
  });
});

test('a read while every element is dead does not hide later ones, after a repacking', () => {
  const engine = new Engine(settings());
  engine.setRule('off', 'banned');
  for (const n of range(5)) engine.insert(`gone${n}`, ['off']);
  for (const n of range(5)) engine.delete(`gone${n}`);
  expect(engine.elementsOf('off')).toEqual([]);
  repack(engine.parts.graph);
  engine.insert('a', ['s', 't']);
  expect(engine.elementsOf('t')).toEqual(['a']);
});

test('long set names are found after their set has gone and come back, and after repacking', () => {
  const engine = new Engine(settings());
  const [one, other] = ['one', 'other'].map((name) => name.padEnd(60, ' é'));
  for (const round of range(4)) {
    const sets = round % 2 ? [one, other] : [other, one];
    for (const id of ['a', 'b']) engine.insert(id, sets);
    expect(engine.stats().sets).toBe(2);
    expect(engine.take('a')).toEqual(sets);
    expect(engine.take('b')).toEqual(sets);
    if (round > 0) repack(engine.parts.graph);
  }
});

test('a stack sorts rows of any size', () => {
  const random = seeded('sort');
  const stack = new Stack();
  for (const n of range(2000)) stack.push(random.below(2 ** (1 + (n % 31))));
  const sorted = stack.toArray().sort((one, other) => one - other);
  stack.sort();
  expect(stack.toArray()).toEqual(sorted);
});
