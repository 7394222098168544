import { LargeMap } from '../model/large-map.js';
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
  #setOf: Int32Array = new Int32Array(64);
  #previous: Int32Array = new Int32Array(64);

  readonly #elementNumbers = new Map<string, number>();
  readonly #elementIds: string[] = [];
  #lastMembership: Int32Array = new Int32Array(64);
  #line: Int32Array = new Int32Array(64);
  /** Each file, with the number of the first element that it brought. */
  readonly #files: { cursor: Cursor; from: number }[] = [];

  #setNumbers = new LargeMap<number>();
  readonly #setIds: string[] = [];
  // Files list pairs element by element, or set by set, so one side is often the same as last time.
  #latestElement = -1;
  #latestSet = -1;

  get size(): number {
    return this.#elementIds.length;
  }

  add(cursor: Cursor, elementId: string, setId: string): void {
    if (this.#latestElement < 0 || this.#elementIds[this.#latestElement] !== elementId)
      this.#latestElement =
        this.#elementNumbers.get(elementId) ?? this.#addElement(cursor, elementId);
    if (this.#latestSet < 0 || this.#setIds[this.#latestSet] !== setId)
      this.#latestSet = this.#setNumbers.get(setId) ?? this.#addSet(setId);
    const last = this.#lastMembership[this.#latestElement];
    if (last > 0 && this.#setOf[last] === this.#latestSet) return;

    const membership = ++this.memberships;
    if (membership === this.#setOf.length)
      [this.#setOf, this.#previous] = [doubled(this.#setOf), doubled(this.#previous)];
    this.#setOf[membership] = this.#latestSet;
    this.#previous[membership] = last;
    this.#lastMembership[this.#latestElement] = membership;
  }

  /** Gives all, with elements and sets in order of first mention. Nothing may be added afterwards. */
  *drain(): Generator<HeldElement> {
    this.#elementNumbers.clear();
    this.#setNumbers = new LargeMap();
    const givenTo = new Int32Array(this.#setIds.length).fill(-1);
    const backwards: number[] = [];
    for (const [file, { cursor, from }] of this.#files.entries()) {
      const end = this.#files.at(file + 1)?.from ?? this.size;
      for (let element = from; element < end; element++) {
        for (let at = this.#lastMembership[element]; at > 0; at = this.#previous[at])
          backwards.push(this.#setOf[at]);
        const sets: string[] = [];
        for (let set = backwards.pop(); set !== undefined; set = backwards.pop()) {
          if (givenTo[set] !== element) sets.push(this.#setIds[set]);
          givenTo[set] = element;
        }
        yield { element: this.#elementIds[element], sets, cursor, line: this.#line[element] };
      }
    }
  }

  #addElement(cursor: Cursor, id: string): number {
    const element = this.#elementIds.push(id) - 1;
    this.#elementNumbers.set(id, element);
    if (element === this.#line.length)
      [this.#line, this.#lastMembership] = [doubled(this.#line), doubled(this.#lastMembership)];
    this.#line[element] = cursor.line;
    if (this.#files.at(-1)?.cursor !== cursor) this.#files.push({ cursor, from: element });
    return element;
  }

  #addSet(id: string): number {
    this.#setNumbers.set(id, this.#setIds.length);
    return this.#setIds.push(id) - 1;
  }
}

function doubled(array: Int32Array): Int32Array {
  const longer = new Int32Array(2 * array.length);
  longer.set(array);
  return longer;
}
