import { DEFAULT_COST, type Rules } from '../../model/cost.js';
import { grown } from '../../model/grown.js';
import { IdNumbers } from '../../model/id-numbers.js';
import type { NamedInstance } from '../../model/instance.js';
import { MAX_INSTANCE_IDS } from '../../model/limits.js';
import { tooManyIds } from '../../model/refusals.js';

/** Deleted elements stay until they outnumber the live ones by this many. */
const DEAD_KEPT = 100_000;

/** Numbers an instance as it arrives, holding each id once and each membership as one integer. */
export class InstanceBuilder {
  /** The number of live elements. */
  size = 0;
  #elements = new IdNumbers();
  #sets = new IdNumbers();
  // Each insert has a place, from 1. Its sets are the members from `offsets[place - 1]` to `offsets[place]`.
  #places = 0;
  #offsets = new Int32Array(1);
  #members = new Int32Array(0);
  #elementAt = new Int32Array(0);
  /** By element: the place of its latest insert, or 0 if it was deleted. */
  #placeOf = new Int32Array(0);
  /** By set: the place of the last insert that named it, to notice one that names it twice. */
  #lastNamedAt = new Int32Array(0);

  /** This may count sets of deleted elements. */
  get setCount(): number {
    return this.#sets.size;
  }

  has(id: string): boolean {
    const element = this.#elements.find(id);
    return element >= 0 && this.#placeOf[element] > 0;
  }

  /** Adds an element that is not live. */
  set(id: string, sets: readonly string[]): void {
    const [element, place] = [this.#elements.numberOf(id), ++this.#places];
    if (Math.max(this.size + 1, this.setCount) > MAX_INSTANCE_IDS) throw tooManyIds();
    let end = this.#offsets[place - 1];
    this.#offsets = grown(this.#offsets, place + 1);
    this.#members = grown(this.#members, end + sets.length);
    this.#elementAt = grown(this.#elementAt, place + 1);
    this.#placeOf = grown(this.#placeOf, element + 1);
    this.#lastNamedAt = grown(this.#lastNamedAt, this.setCount + sets.length);
    for (const setId of sets) {
      const set = this.#sets.numberOf(setId);
      if (this.#lastNamedAt[set] !== place) this.#members[end++] = set;
      this.#lastNamedAt[set] = place;
    }
    this.#offsets[place] = end;
    this.#elementAt[place] = element;
    this.#placeOf[element] = place;
    this.size++;
  }

  /** Takes out a live element. */
  delete(id: string): void {
    this.#placeOf[this.#elements.find(id)] = 0;
    if (this.#places > 2 * --this.size + DEAD_KEPT) this.#sweep();
  }

  /** The live elements in order of arrival, and their sets. Nothing may be changed afterwards. */
  build(): NamedInstance {
    if (this.#places > this.size) this.#sweep();
    const elements = this.#elements;
    const offsets = this.#offsets.subarray(0, this.size + 1);
    const members = this.#members.subarray(0, offsets[this.size]);
    return {
      instance: { setCount: this.setCount, offsets, members },
      setIds: this.#sets.all(),
      elementId: (element) => elements.idOf(element),
    };
  }

  /** Starts again with only the live elements. */
  #sweep(): void {
    const [elements, setIds, places] = [this.#elements, this.#sets.all(), this.#places];
    const [offsets, members] = [this.#offsets, this.#members];
    const [elementAt, placeOf] = [this.#elementAt, this.#placeOf];
    [this.#elements, this.#sets] = [new IdNumbers(), new IdNumbers()];
    [this.#offsets, this.#members] = [new Int32Array(1), new Int32Array(0)];
    [this.#elementAt, this.#placeOf] = [new Int32Array(0), new Int32Array(0)];
    this.#lastNamedAt.fill(0);
    this.size = this.#places = 0;
    for (let place = 1; place <= places; place++) {
      if (placeOf[elementAt[place]] !== place) continue;
      const sets = members.subarray(offsets[place - 1], offsets[place]);
      this.set(
        elements.idOf(elementAt[place]),
        Array.from(sets, (set) => setIds[set]),
      );
    }
  }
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
