import { countOf, lengthOf, type Lists } from './lists.js';
import type { Pace, Task } from '../pace.js';
import type { Problem } from './problem.js';

/** The elements or the sets that a walk has met, in that order. Those from `visited` on are its queue. */
class Met {
  readonly order: Int32Array;
  readonly isMet: Uint8Array;
  readonly lists: Lists;
  count = 0;
  visited = 0;

  constructor(lists: Lists, skipped?: Uint8Array) {
    this.lists = lists;
    this.order = new Int32Array(countOf(lists));
    this.isMet = skipped?.slice() ?? new Uint8Array(countOf(lists));
  }

  meet(item: number): void {
    if (this.isMet[item]) return;
    this.isMet[item] = 1;
    this.order[this.count++] = item;
  }

  /** Has the other side meet the members of the next in the queue. Returns the work. */
  visitNext(other: Met): number {
    const { offsets, members } = this.lists;
    const item = this.order[this.visited++];
    for (let at = offsets[item], end = offsets[item + 1]; at < end; at++) other.meet(members[at]);
    return 1 + lengthOf(this.lists, item);
  }
}

/** Finds the connected components of a problem, breadth first, as if the skipped items were not there. */
export class ComponentWalk {
  readonly #elements: Met;
  readonly #sets: Met;
  readonly #pace: Pace;
  /** Every element before this one has been met. */
  #first = 0;

  constructor(
    problem: Problem,
    pace: Pace,
    skippedElements?: Uint8Array,
    skippedSets?: Uint8Array,
  ) {
    this.#elements = new Met(problem.setsOf, skippedElements);
    this.#sets = new Met(problem.elementsOf, skippedSets);
    this.#pace = pace;
  }

  /** Those that `next` found last. They are valid until it is called again. */
  get elements(): Int32Array {
    return this.#elements.order.subarray(0, this.#elements.count);
  }

  get sets(): Int32Array {
    return this.#sets.order.subarray(0, this.#sets.count);
  }

  /** Finds whole components, until they have `leastElements` between them. False if none was left. */
  *next(leastElements = 1): Task<boolean> {
    const [elements, sets] = [this.#elements, this.#sets];
    elements.count = elements.visited = sets.count = sets.visited = 0;
    while (!this.#walkUntilPause(leastElements)) yield;
    return elements.count > 0;
  }

  /** True if it has finished. */
  #walkUntilPause(leastElements: number): boolean {
    const elements = this.#elements;
    const sets = this.#sets;
    const pace = this.#pace;
    while (!pace.pauseIsDue()) {
      if (sets.visited < sets.count) pace.spend(sets.visitNext(elements));
      else if (elements.visited < elements.count) pace.spend(elements.visitNext(sets));
      else if (elements.count >= leastElements || this.#first === elements.order.length)
        return true;
      else elements.meet(this.#first++);
    }
    return false;
  }
}
