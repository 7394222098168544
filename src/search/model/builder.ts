import { Table } from '../../engine/memory/table.js';
import { DEFAULT_COST, type Rules } from '../../model/cost.js';
import type { NamedInstance } from '../../model/instance.js';

/** Deleted elements stay until they outnumber the live ones by this many. */
const DEAD_KEPT = 100_000;

/** Numbers an instance as it arrives, holding each id once and each membership as one integer. */
export class InstanceBuilder {
  // Tables index their rows from 1, and an instance from 0.
  #elements = newTable();
  #sets = newTable();
  #offsets: Int32Array = new Int32Array(64);
  #members: Int32Array = new Int32Array(64);
  /** By set, the index of the last element that named it, to notice one that names it twice. */
  #lastNamedBy: Int32Array = new Int32Array(64);

  /** The number of live elements. */
  get size(): number {
    return this.#elements.size;
  }

  /** This may count sets of deleted elements. */
  get setCount(): number {
    return this.#sets.size;
  }

  has(element: string): boolean {
    return this.#elements.find(element) !== 0;
  }

  /** Adds an element that is not live. */
  set(element: string, sets: readonly string[]): void {
    const index = this.#elements.indexOf(this.#elements.find(element) || this.#elements.add());
    let end = this.#offsets[index - 1];
    this.#offsets = withRoom(this.#offsets, index + 1);
    this.#members = withRoom(this.#members, end + sets.length);
    this.#lastNamedBy = withRoom(this.#lastNamedBy, this.setCount + sets.length);
    for (const id of sets) {
      const set = this.#sets.indexOf(this.#sets.find(id) || this.#sets.add()) - 1;
      if (this.#lastNamedBy[set] !== index) this.#members[end++] = set;
      this.#lastNamedBy[set] = index;
    }
    this.#offsets[index] = end;
  }

  /** Takes out a live element. */
  delete(element: string): void {
    this.#elements.remove(this.#elements.find(element));
    if (this.#elements.deadRows > this.size + DEAD_KEPT) this.#sweep();
  }

  /** The live elements in order of arrival, and their sets. Nothing may be changed afterwards. */
  build(): NamedInstance {
    if (this.#elements.deadRows > 0) this.#sweep();
    const elements = this.#elements;
    const offsets = this.#offsets.subarray(0, this.size + 1);
    const members = this.#members.subarray(0, offsets[this.size]);
    return {
      instance: { setCount: this.setCount, offsets, members },
      setIds: this.#sets.rows().map((row) => this.#sets.idOf(row)),
      elementId: (element) => elements.idOf(elements.rowAt(element + 1)),
    };
  }

  /** Starts again with only the live elements. */
  #sweep(): void {
    const [elements, sets] = [this.#elements, this.#sets];
    const [offsets, members] = [this.#offsets, this.#members];
    [this.#elements, this.#sets] = [newTable(), newTable()];
    [this.#offsets, this.#members] = [new Int32Array(64), new Int32Array(64)];
    this.#lastNamedBy.fill(0);
    for (const row of elements.rows()) {
      const ids: string[] = [];
      const index = elements.indexOf(row);
      for (let at = offsets[index - 1]; at < offsets[index]; at++) {
        ids.push(sets.idOf(sets.rowAt(members[at] + 1)));
      }
      this.set(elements.idOf(row), ids);
    }
  }
}

/** The seed only salts the hashes, so nothing that is built depends on it. */
function newTable(): Table {
  return new Table(String(Math.random())).open();
}

function withRoom(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  const longer = new Int32Array(Math.max(length, 2 * array.length));
  longer.set(array);
  return longer;
}

/** Checked costs and rules, by set id. No set is both pinned and banned. */
export interface Terms extends Partial<Rules> {
  costs?: { get(set: string): number | null | undefined; size: number };
}

/** The instance under these costs and rules alone. A pinned set that it lacks is added, empty. */
export function withTerms(named: NamedInstance, { costs, ...rules }: Terms): NamedInstance {
  const [unseen, isBanned] = [new Set(rules.pinned), new Set(rules.banned)];
  const [pinned, banned]: number[][] = [[], []];
  named.setIds.forEach((id, set) => {
    if (unseen.size > 0 && unseen.delete(id)) pinned.push(set);
    else if (isBanned.size > 0 && isBanned.has(id)) banned.push(set);
  });
  const setIds = [...named.setIds];
  for (const id of unseen) pinned.push(setIds.push(id) - 1);
  const instance = {
    ...named.instance,
    setCount: setIds.length,
    costs: costs?.size
      ? Float64Array.from(setIds, (id) => costs.get(id) ?? DEFAULT_COST)
      : undefined,
    pinned,
    banned,
  };
  return { ...named, instance, setIds };
}
