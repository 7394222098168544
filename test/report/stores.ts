import { openStore } from '../../src/index.js';
import { describeRun } from '../../src/model/test-run.js';
import { seeded } from '../support/random.js';
import { insert, range, remove } from '../support/workloads.js';

/** Inserts and deletes over `sets` sets, with the live elements slowly growing. */
export function churning(events: number, sets: number) {
  const random = seeded(`report ${events}`);
  const live: string[] = [];
  return range(events).map((index) => {
    if (live.length > 0 && random.chance(0.42)) return remove(random.take(live));
    live.push(`e${index}`);
    return insert(
      `e${index}`,
      range(random.between(1, 3)).map(() => `s${random.below(sets)}`),
    );
  });
}

export async function storeOf(location: string, updates: ReturnType<typeof churning>) {
  const store = await openStore(location, { seed: 'report', durability: 'normal' });
  await store.apply(updates);
  return store;
}

/** The table at a point, worked out slowly from the store: id, elements, alone, entered at. */
export async function expectedRows(store: Awaited<ReturnType<typeof storeOf>>, seq: number) {
  const view = await store.at(seq);
  const enteredAt = new Map<string, number>();
  for await (const event of store.changes({ to: seq })) {
    for (const set of event.added) enteredAt.set(set, event.seq);
  }
  const covering = view.elements().map((element) => view.coveredBy(element));
  return view.cover().map((set) => {
    const held = covering.filter((sets) => sets.includes(set));
    const alone = held.filter((sets) => sets.length === 1);
    return [set, held.length, alone.length, enteredAt.get(set)!] as const;
  });
}

export const bySet = <Row extends readonly unknown[]>(rows: Row[]) =>
  rows.toSorted((one, other) => (String(one[0]) < String(other[0]) ? -1 : 1));

export const LONG_NAMES = ['mock', 'search', 'signals'].map(
  (last) => `tests/command.executableSubcommand.${last}.test.cjs`,
);

/**
 * Five commits of a small test suite: three syncs with costs, a pin, and a ban that leaves lines
 * uncovered. It ends on the tests `mock`, `search` and `slow`, which cost 13.3 of 23.8.
 */
export async function suiteOf(location: string) {
  const [mock, search, signals] = LONG_NAMES;
  const store = await openStore(location, { seed: 'report', durability: 'normal' });
  const lines = (file: string, numbers: number[], ...sets: string[]) =>
    numbers.map((line) => [`${file}:${line}`, sets] as const);
  const first = [
    ...lines('a.js', range(12), mock, 'wide'),
    ...lines('b.js', range(4), search, 'wide'),
    ...lines('c.js', [7], 'slow', mock),
  ];
  const second = [...first, ...lines('d.js', [8, 9, 10, 14], signals)];
  const third = [
    ...second.slice(12),
    ...lines('a.js', range(12), mock),
    ...lines('c.js', [7], 'slow', search),
  ];
  const costs = { [mock]: 1.1, [search]: 2.2, [signals]: 0.5, wide: 10, slow: 10 };
  await store.sync(new Map(first), { costs, optimize: true, note: 'Monday' });
  await store.tag('v1');
  await store.sync(new Map(second), { optimize: true, note: '<img src=x> Tuesday' });
  await store.sync(new Map(third), { optimize: true });
  await store.pin('slow');
  await store.ban(signals);
  return store;
}

/** Three runs as `coverlog test` logs them: of all tests, of one, and one with a failure. */
export async function testRunsOf(location: string) {
  const store = await openStore(location, { seed: 'report', durability: 'normal' });
  const run = (total: string, costs: Record<string, number>, figures: object) => {
    const none = { tests: 3, ran: 0, failed: 0, deferred: 0, seconds: 0, savedSeconds: 0 };
    const blocks = { [`cart.py::total@${total}`]: ['quick', 'slow'], 'pay.py::pay@1f': ['pay'] };
    return store.sync(blocks, { costs, note: describeRun({ ...none, ...figures }) });
  };
  await run('aa', { quick: 0.5, slow: 7.5, pay: 2 }, { ran: 3, seconds: 10 });
  await run('aa', { pay: 2.0004 }, { revision: '1a2b3c4', ran: 1, seconds: 2, savedSeconds: 8 });
  await run('bb', {}, { ran: 1, failed: 1, deferred: 1, seconds: 0.5, savedSeconds: 2 });
  return store;
}
