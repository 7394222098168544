import { openStore } from '../../src/index.js';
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
