import type { CoverEvent, CoverView } from '../index.js';
import { CostTotal, DEFAULT_COST } from '../model/cost.js';
import { LargeMap } from '../model/large-map.js';
import { unhandled } from '../model/unhandled.js';
import { OUT, type Sizes, UNKNOWN } from './data.js';

/** What the page's table says of a set at one point. */
export interface Entry {
  set: string;
  /** Sets are numbered from 0, so that millions of entries can be merged without hashing. */
  handle: number;
  /** A commit's number or a seq. `OUT` if it is not in the cover, `UNKNOWN` if that is archived. */
  enteredAt: number;
  elements: number;
  /** The elements that no other set of the cover holds. */
  alone: number;
  cost: number;
  /** 1 or 0. */
  pinned: number;
}

interface FollowedSet extends Entry {
  /** When it last left the cover, and its `enteredAt` until then. */
  leftAt: number;
  formerEntry: number;
  /** Whether its members' `covering` includes this set. That lags until `takeChanges` is called. */
  isCounted: boolean;
  /** Whether its entry may have changed since then. */
  isTouched: boolean;
  /** Its elements. Deleted ones are cleared out once they are half of the list. */
  members: FollowedElement[];
}

interface FollowedElement {
  isLive: boolean;
  /** How many sets of the cover hold it. */
  covering: number;
  /** The XOR of the covering sets' handles, which is the handle itself when there is one. */
  handles: number;
}

/**
 * Follows the recorded changes, with no engine, and knows each cover set's entry. A set's members are
 * visited only when entries are asked for, so one that comes and goes in between costs nothing.
 */
export class SetHistories {
  /** Whether any set has had a cost of its own. */
  hasCosts = false;
  readonly #sets = new LargeMap<FollowedSet>();
  readonly #byHandle: FollowedSet[] = [];
  readonly #elements = new LargeMap<FollowedElement>();
  readonly #cost = new CostTotal();
  readonly #costOfAll = new CostTotal();
  #touched: FollowedSet[] = [];
  #coverSize = 0;
  #lowerBound = 0;
  #uncovered = 0;

  /** Starts from an empty store, or from the state at which its archive ends. */
  constructor(start?: CoverView) {
    if (start === undefined) return;
    for (const [set, cost] of start.costs()) this.#change(set, { cost });
    for (const set of start.rules().pinned) this.#change(set, { pinned: 1 });
    for (const element of start.elements()) this.#insert(element, start.setsOf(element));
    for (const set of start.cover()) this.#enter(set, UNKNOWN);
    this.#lowerBound = start.stats().lowerBound;
  }

  sizes(): Sizes {
    return {
      coverSize: this.#coverSize,
      lowerBound: this.#lowerBound,
      elements: this.#elements.size,
      cost: this.#cost.value,
      costOfAll: this.#costOfAll.value,
    };
  }

  /** `when` is the number of the event's commit, or its seq. */
  apply(event: CoverEvent, when: number): void {
    this.#applyCause(event);
    for (const id of event.removed) this.#leave(id, when);
    for (const id of event.added) this.#enter(id, when);
    this.#lowerBound += event.matched.length - event.unmatched.length;
  }

  /** The entries that may have changed since the last call, and how many elements are uncovered. */
  takeChanges(): { entries: Entry[]; uncovered: number } {
    // Recounting adds sets to this list as it is walked. Their `isCounted` is right already.
    for (const set of this.#touched) {
      if (set.isCounted !== (set.enteredAt !== OUT)) this.#recount(set);
    }
    const touched = this.#touched;
    this.#touched = [];
    for (const set of touched) set.isTouched = false;
    const entries = touched.map(({ set, handle, enteredAt, elements, alone, cost, pinned }) =>
      enteredAt === OUT
        ? { set, handle, enteredAt, elements: 0, alone: 0, cost: 0, pinned: 0 }
        : { set, handle, enteredAt, elements, alone, cost, pinned },
    );
    return { entries, uncovered: this.#uncovered };
  }

  #applyCause(event: CoverEvent): void {
    switch (event.op) {
      case 'insert':
        return this.#insert(event.element, event.sets);
      case 'delete':
        return this.#delete(event.element, event.sets);
      case 'cost':
        return this.#change(event.set, { cost: event.cost ?? DEFAULT_COST });
      case 'pin':
      case 'ban':
      case 'release':
        return this.#change(event.set, { pinned: Number(event.op === 'pin') });
      case 'adopt':
      case 'rebuild':
        return;
      default:
        return unhandled(event);
    }
  }

  #enter(id: string, when: number): void {
    const set = this.#touch(this.#setOf(id));
    // A set that left and came back within one commit was served all along.
    set.enteredAt = set.leftAt === when ? set.formerEntry : when;
    this.#coverSize++;
    this.#cost.add(set.cost);
  }

  #leave(id: string, when: number): void {
    const set = this.#touch(this.#setOf(id));
    [set.leftAt, set.formerEntry, set.enteredAt] = [when, set.enteredAt, OUT];
    this.#coverSize--;
    this.#cost.subtract(set.cost);
  }

  #change(id: string, terms: { cost: number } | { pinned: number }): void {
    const set = this.#setOf(id);
    this.#countCost(set, -1);
    Object.assign(set, terms);
    this.#countCost(set, 1);
    this.hasCosts ||= set.cost !== DEFAULT_COST;
  }

  #countCost(set: FollowedSet, sign: 1 | -1): void {
    if (set.enteredAt !== OUT) this.#cost.add(sign * this.#touch(set).cost);
    if (set.elements > 0 || set.pinned) this.#costOfAll.add(sign * set.cost);
  }

  #insert(id: string, sets: readonly string[]): void {
    const element = { isLive: true, covering: 0, handles: 0 };
    this.#elements.set(id, element);
    for (const name of sets) {
      const set = this.#setOf(name);
      if (++set.elements === 1 && !set.pinned) this.#costOfAll.add(set.cost);
      set.members.push(element);
      if (!set.isCounted) continue;
      element.covering++;
      element.handles ^= this.#touch(set).handle;
    }
    this.#countElement(element, 1);
  }

  #delete(id: string, sets: readonly string[]): void {
    const element = this.#elements.get(id);
    if (element === undefined) return;
    this.#elements.delete(id);
    this.#countElement(element, -1);
    element.isLive = false;
    for (const name of sets) {
      const set = this.#setOf(name);
      if (set.isCounted) this.#touch(set);
      if (--set.elements === 0 && !set.pinned) this.#costOfAll.subtract(set.cost);
      if (set.members.length > 2 * set.elements) {
        set.members = set.members.filter((member) => member.isLive);
      }
    }
  }

  #recount(set: FollowedSet): void {
    set.isCounted = !set.isCounted;
    for (const element of set.members) {
      if (!element.isLive) continue;
      this.#countElement(element, -1);
      element.covering += set.isCounted ? 1 : -1;
      element.handles ^= set.handle;
      this.#countElement(element, 1);
    }
  }

  #countElement(element: FollowedElement, sign: 1 | -1): void {
    if (element.covering === 0) this.#uncovered += sign;
    if (element.covering === 1) this.#touch(this.#byHandle[element.handles]).alone += sign;
  }

  #touch(set: FollowedSet): FollowedSet {
    if (!set.isTouched) this.#touched.push(set);
    set.isTouched = true;
    return set;
  }

  #setOf(id: string): FollowedSet {
    const known = this.#sets.get(id);
    if (known !== undefined) return known;
    const set: FollowedSet = {
      set: id,
      handle: this.#byHandle.length,
      enteredAt: OUT,
      elements: 0,
      alone: 0,
      cost: DEFAULT_COST,
      pinned: 0,
      leftAt: OUT,
      formerEntry: OUT,
      isCounted: false,
      isTouched: false,
      members: [],
    };
    this.#sets.set(id, set);
    this.#byHandle.push(set);
    return set;
  }
}
