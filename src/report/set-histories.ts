import type { CoverEvent } from '../index.js';
import { LargeMap } from '../model/large-map.js';
import { OUT, type Sizes } from './data.js';

/** A set's line in the table at one point. */
export interface Row {
  set: string;
  /** Sets are numbered from 0, so that millions of rows can be merged without hashing. */
  handle: number;
  /** `OUT` if it is not in the cover. */
  enteredAt: number;
  elements: number;
  /** The elements that no other set of the cover holds. */
  alone: number;
}

interface TalliedSet extends Row {
  /** Whether its members count it as covering them. This lags the cover until `takeChanges`. */
  isCounted: boolean;
  isTouched: boolean;
  /** Deleted elements stay until a sweep. */
  members: TalliedElement[];
}

interface TalliedElement {
  isLive: boolean;
  covering: number;
  /** The XOR of the covering sets' handles, which is the handle itself when there is one. */
  handles: number;
}

/**
 * Follows a history from its first event, and knows each cover set's row. A set's members are
 * visited only when rows are asked for, so one that comes and goes in between costs nothing.
 */
export class SetHistories {
  readonly #sets = new LargeMap<TalliedSet>();
  readonly #byHandle: TalliedSet[] = [];
  readonly #elements = new LargeMap<TalliedElement>();
  #touched: TalliedSet[] = [];
  #coverSize = 0;
  #lowerBound = 0;

  sizes(): Sizes {
    return {
      coverSize: this.#coverSize,
      lowerBound: this.#lowerBound,
      elements: this.#elements.size,
    };
  }

  apply(event: CoverEvent): void {
    if (event.op === 'insert') this.#insert(event.element, event.sets);
    if (event.op === 'delete') this.#delete(event.element, event.sets);
    for (const id of event.removed) this.#touch(this.#setOf(id)).enteredAt = OUT;
    for (const id of event.added) this.#touch(this.#setOf(id)).enteredAt = event.seq;
    this.#coverSize += event.added.length - event.removed.length;
    this.#lowerBound += event.matched.length - event.unmatched.length;
  }

  /** The rows that may have changed since the last call. */
  takeChanges(): Row[] {
    // Recounting touches further sets, which this loop then passes over.
    for (const set of this.#touched) {
      if (set.isCounted !== (set.enteredAt !== OUT)) this.#recount(set);
    }
    const touched = this.#touched;
    this.#touched = [];
    for (const set of touched) set.isTouched = false;
    return touched.map(({ set, handle, enteredAt, elements, alone }) =>
      enteredAt === OUT
        ? { set, handle, enteredAt, elements: 0, alone: 0 }
        : { set, handle, enteredAt, elements, alone },
    );
  }

  #insert(id: string, sets: readonly string[]): void {
    const element = { isLive: true, covering: 0, handles: 0 };
    this.#elements.set(id, element);
    for (const name of sets) {
      const set = this.#setOf(name);
      set.elements++;
      set.members.push(element);
      if (!set.isCounted) continue;
      element.covering++;
      element.handles ^= this.#touch(set).handle;
    }
    this.#credit(element, 1);
  }

  #delete(id: string, sets: readonly string[]): void {
    const element = this.#elements.get(id);
    if (element === undefined) return;
    this.#elements.delete(id);
    this.#credit(element, -1);
    element.isLive = false;
    for (const name of sets) {
      const set = this.#setOf(name);
      if (set.isCounted) this.#touch(set);
      if (set.members.length > 2 * --set.elements) {
        set.members = set.members.filter((member) => member.isLive);
      }
    }
  }

  #recount(set: TalliedSet): void {
    set.isCounted = !set.isCounted;
    for (const element of set.members) {
      if (!element.isLive) continue;
      this.#credit(element, -1);
      element.covering += set.isCounted ? 1 : -1;
      element.handles ^= set.handle;
      this.#credit(element, 1);
    }
  }

  #credit(element: TalliedElement, sign: 1 | -1): void {
    if (element.covering === 1) this.#touch(this.#byHandle[element.handles]).alone += sign;
  }

  #touch(set: TalliedSet): TalliedSet {
    if (!set.isTouched) this.#touched.push(set);
    set.isTouched = true;
    return set;
  }

  #setOf(id: string): TalliedSet {
    const known = this.#sets.get(id);
    if (known !== undefined) return known;
    const set: TalliedSet = {
      set: id,
      enteredAt: OUT,
      elements: 0,
      alone: 0,
      handle: this.#byHandle.length,
      isCounted: false,
      isTouched: false,
      members: [],
    };
    this.#sets.set(id, set);
    this.#byHandle.push(set);
    return set;
  }
}
