import { grown } from '../model/grown.js';
import { IdNumbers } from '../model/id-numbers.js';
import type { Cursor } from './cursor.js';

/** An element with its distinct sets, and where it was first named. */
export interface HeldElement {
  element: string;
  sets: string[];
  cursor: Cursor;
  line: number;
}

/**
 * Elements that more sets may yet join. Each id is held once, and each membership as two integers:
 * its set, and the element's membership before it.
 */
export class HeldElements {
  /** Memberships are numbered from 1, so that 0 can end a list. */
  memberships = 0;
  #setOf = new Int32Array(0);
  #previous = new Int32Array(0);

  readonly #elements = new IdNumbers();
  readonly #sets = new IdNumbers();
  #lastMembership = new Int32Array(0);
  #line = new Int32Array(0);
  /** Each file, with the number of the first element that it brought. */
  readonly #files: { cursor: Cursor; from: number }[] = [];

  // Files list pairs element by element, or set by set, so one side is often the same as last time.
  readonly #latest = { elementId: '', element: 0, setId: '', set: 0 };

  get size(): number {
    return this.#elements.size;
  }

  add(cursor: Cursor, elementId: string, setId: string): void {
    const latest = this.#latest;
    if (latest.elementId !== elementId) latest.element = this.#numberOf(cursor, elementId);
    if (latest.setId !== setId) latest.set = this.#sets.numberOf(setId);
    latest.elementId = elementId;
    latest.setId = setId;
    const last = this.#lastMembership[latest.element];
    if (last > 0 && this.#setOf[last] === latest.set) return;

    const membership = ++this.memberships;
    this.#setOf = grown(this.#setOf, membership + 1);
    this.#previous = grown(this.#previous, membership + 1);
    this.#setOf[membership] = latest.set;
    this.#previous[membership] = last;
    this.#lastMembership[latest.element] = membership;
  }

  /** Gives all, with elements and sets in order of first mention. */
  *drain(): Generator<HeldElement> {
    const setIds = this.#sets.all();
    const givenTo = new Int32Array(setIds.length).fill(-1);
    const backwards: number[] = [];
    for (const [file, { cursor, from }] of this.#files.entries()) {
      const end = this.#files.at(file + 1)?.from ?? this.size;
      for (let element = from; element < end; element++) {
        for (let at = this.#lastMembership[element]; at > 0; at = this.#previous[at])
          backwards.push(this.#setOf[at]);
        const sets: string[] = [];
        for (let set = backwards.pop(); set !== undefined; set = backwards.pop()) {
          if (givenTo[set] !== element) sets.push(setIds[set]);
          givenTo[set] = element;
        }
        yield { element: this.#elements.idOf(element), sets, cursor, line: this.#line[element] };
      }
    }
  }

  #numberOf(cursor: Cursor, id: string): number {
    const known = this.size;
    const element = this.#elements.numberOf(id);
    if (element < known) return element;
    this.#line = grown(this.#line, element + 1);
    this.#lastMembership = grown(this.#lastMembership, element + 1);
    this.#line[element] = cursor.line;
    if (this.#files.at(-1)?.cursor !== cursor) this.#files.push({ cursor, from: element });
    return element;
  }
}
