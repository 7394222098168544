import { grown } from '../../model/grown.js';
import { capacityFor, resized } from './arrays.js';
import { Stack } from './lists.js';
import type { Renumbering } from './renumbering.js';
import type { Rows } from './rows.js';

/** An entry has three words in the pool. */
const enum Entry {
  Set,
  /** The entry that was pushed before it, or the next free one. */
  Below,
  /** How many entries its stack has from it down. */
  Height,
  Words,
}

/**
 * An element with no more sets than this has them all as its P(e), and stores none: looking at them
 * costs no more than a push and a pop.
 */
export const NARROW_WIDTH = 4;

/** P(e): for each element, a stack of sets that may be at its level. It takes no room until used. */
export class Candidates {
  readonly #elements: Rows;
  /** Each element's last entry, by `indexOf`. Entry 0 is none, and has height 0. */
  #tops = new Int32Array(0);
  #pool = new Int32Array(Entry.Words);
  #poolEnd: number = Entry.Words;
  #firstFree = 0;

  constructor(elements: Rows) {
    this.#elements = elements;
  }

  /** In the order of pushing. */
  of(element: number): number[] {
    const pool = this.#pool;
    const sets: number[] = [];
    for (let entry = this.#topOf(element); entry !== 0; entry = pool[entry + Entry.Below]) {
      sets.push(pool[entry + Entry.Set]);
    }
    return sets.reverse();
  }

  countOf(element: number): number {
    return this.#pool[this.#topOf(element) + Entry.Height];
  }

  /** `set` must be one of the element's own. */
  push(element: number, set: number): void {
    const index = this.#elements.indexOf(element);
    if (index >= this.#tops.length) this.#tops = resized(this.#tops, capacityFor(index + 1));
    const entry = this.#allocate();
    const pool = this.#pool;
    const below = this.#tops[index];
    pool[entry + Entry.Set] = set;
    pool[entry + Entry.Below] = below;
    pool[entry + Entry.Height] = pool[below + Entry.Height] + 1;
    this.#tops[index] = entry;
  }

  /** The set that was pushed last, or 0. */
  pop(element: number): number {
    const entry = this.#topOf(element);
    if (entry === 0) return 0;
    const pool = this.#pool;
    this.#tops[this.#elements.indexOf(element)] = pool[entry + Entry.Below];
    pool[entry + Entry.Below] = this.#firstFree;
    this.#firstFree = entry;
    return pool[entry + Entry.Set];
  }

  clear(element: number): void {
    while (this.#topOf(element) !== 0) this.pop(element);
  }

  /** Pairs of element and set, by the new numbers of the tables whose renumbering is given. */
  save(ofElements?: Renumbering, ofSets?: Renumbering): Int32Array {
    const pairs = new Stack();
    for (let index = 1; index < this.#tops.length; index++) {
      if (this.#tops[index] === 0) continue;
      const element = this.#elements.rowAt(index);
      for (const set of this.of(element)) {
        pairs.push(ofElements?.newNumberOf(element) ?? element);
        pairs.push(ofSets?.newNumberOf(set) ?? set);
      }
    }
    return pairs.view();
  }

  /** Replaces all the stacks with those that `save` gave. */
  load(pairs: Int32Array): void {
    this.#tops = new Int32Array(0);
    this.#pool = new Int32Array((1 + pairs.length / 2) * Entry.Words);
    this.#poolEnd = Entry.Words;
    this.#firstFree = 0;
    for (let at = 0; at < pairs.length; at += 2) this.push(pairs[at], pairs[at + 1]);
  }

  #topOf(element: number): number {
    if (this.#tops.length === 0) return 0;
    const index = this.#elements.indexOf(element);
    return index < this.#tops.length ? this.#tops[index] : 0;
  }

  #allocate(): number {
    const free = this.#firstFree;
    if (free !== 0) {
      this.#firstFree = this.#pool[free + Entry.Below];
      return free;
    }
    const entry = this.#poolEnd;
    this.#poolEnd += Entry.Words;
    this.#pool = grown(this.#pool, this.#poolEnd);
    return entry;
  }
}
