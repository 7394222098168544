import { DEFAULT_COST, type Rules } from './cost.js';
import type { NamedInstance } from './instance.js';
import { LargeMap } from './large-map.js';

/** Deleted elements stay until they outnumber the live ones by this many. */
const DEAD_KEPT = 100_000;

/** Numbers an instance as it arrives, holding each id once and each membership as one integer. */
export class InstanceBuilder {
  #elementNumbers = new LargeMap<number>();
  /** Undefined where the element was deleted. */
  #elementIds: (string | undefined)[] = [];
  #setNumbers = new LargeMap<number>();
  #setIds: string[] = [];
  /** By set, the last element that named it, so that one that names it twice is noticed. */
  #lastElement: number[] = [];
  #offsets: Int32Array = new Int32Array(64);
  #members: Int32Array = new Int32Array(64);

  /** The number of live elements. */
  get size(): number {
    return this.#elementNumbers.size;
  }

  has(element: string): boolean {
    return this.#elementNumbers.get(element) !== undefined;
  }

  /** Adds an element that is not live. */
  set(element: string, sets: readonly string[]): void {
    const number = this.#elementIds.push(element) - 1;
    this.#elementNumbers.set(element, number);
    let end = this.#offsets[number];
    this.#offsets = withRoom(this.#offsets, number + 2);
    this.#members = withRoom(this.#members, end + sets.length);
    for (const id of sets) {
      const set = this.#setNumbers.get(id) ?? this.#addSet(id);
      if (this.#lastElement[set] !== number) this.#members[end++] = set;
      this.#lastElement[set] = number;
    }
    this.#offsets[number + 1] = end;
  }

  /** Takes out a live element. */
  delete(element: string): void {
    this.#elementIds[this.#elementNumbers.get(element)!] = undefined;
    this.#elementNumbers.delete(element);
    if (this.#elementIds.length > 2 * this.size + DEAD_KEPT) this.#sweep();
  }

  /** The live elements in order of arrival, and their sets. Nothing may be changed afterwards. */
  build(): NamedInstance {
    if (this.#elementIds.length > this.size) this.#sweep();
    const [elementIds, setIds] = [this.#elementIds, this.#setIds];
    const offsets = this.#offsets.subarray(0, this.size + 1);
    const members = this.#members.subarray(0, offsets[this.size]);
    const instance = { setCount: setIds.length, offsets, members };
    return { instance, setIds, elementId: (element) => elementIds[element]! };
  }

  #addSet(id: string): number {
    this.#setNumbers.set(id, this.#setIds.length);
    this.#lastElement.push(-1);
    return this.#setIds.push(id) - 1;
  }

  /** Starts again with only the live elements. */
  #sweep(): void {
    const [elementIds, setIds] = [this.#elementIds, this.#setIds];
    const [offsets, members] = [this.#offsets, this.#members];
    [this.#elementNumbers, this.#setNumbers] = [new LargeMap(), new LargeMap()];
    [this.#elementIds, this.#setIds, this.#lastElement] = [[], [], []];
    [this.#offsets, this.#members] = [new Int32Array(64), new Int32Array(64)];
    for (const [number, element] of elementIds.entries()) {
      if (element === undefined) continue;
      const sets: string[] = [];
      for (let at = offsets[number]; at < offsets[number + 1]; at++) sets.push(setIds[members[at]]);
      this.set(element, sets);
    }
  }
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
