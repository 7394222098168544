import type { Renumbering } from './renumbering.js';

/** P(e): for each element, sets that may be at its level. Only the few that have any pay for it. */
export class Candidates {
  #setsOf = new Map<number, number[]>();

  of(element: number): readonly number[] {
    return this.#setsOf.get(element) ?? [];
  }

  /** `set` must be one of the element's own. */
  push(element: number, set: number): void {
    const sets = this.#setsOf.get(element);
    if (sets === undefined) this.#setsOf.set(element, [set]);
    else sets.push(set);
  }

  /** The set that was pushed last, or 0. */
  pop(element: number): number {
    return this.#setsOf.size === 0 ? 0 : (this.#setsOf.get(element)?.pop() ?? 0);
  }

  clear(element: number): void {
    if (this.#setsOf.size > 0) this.#setsOf.delete(element);
  }

  /** Follows a repacking. A table that kept its numbers is undefined. */
  renumber(ofElements: Renumbering | undefined, ofSets: Renumbering | undefined): void {
    const old = this.#setsOf;
    this.#setsOf = new Map();
    for (const [element, sets] of old) {
      if (sets.length === 0) continue;
      this.#setsOf.set(
        ofElements?.newNumberOf(element) ?? element,
        ofSets ? sets.map((set) => ofSets.newNumberOf(set)) : sets,
      );
    }
  }

  /** Pairs of element and set. */
  save(): Int32Array {
    const pairs: number[] = [];
    for (const element of Int32Array.from(this.#setsOf.keys()).sort()) {
      for (const set of this.of(element)) pairs.push(element, set);
    }
    return Int32Array.from(pairs);
  }

  load(pairs: Int32Array): void {
    for (let at = 0; at < pairs.length; at += 2) this.push(pairs[at], pairs[at + 1]);
  }
}
