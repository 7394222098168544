import type { Graph } from '../memory/graph.js';
import { State } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';

/** A set with no more elements than this is simply read whole. */
const SMALL_SET = 64;

/** One large set's elements, by level. */
interface Buckets {
  /** Each unmatched element is in the bucket of its level, or of a lower one. It may be in several. */
  byLevel: Stack[];
  /** The set's elements up to this one have been put in. */
  youngest: number;
  /** How many entries have been added for elements that fell. */
  falls: number;
}

/**
 * A(v, ℓ): finds a set's unmatched elements below a level, in time that depends on how many there
 * are. Few sets are ever asked, so a set gets its buckets only then, and they are kept lazily: an
 * element that rose, froze or was deleted is moved or dropped only when it is next met. That work was
 * counted when the element changed. Answers are sorted, so the buckets steer no choice.
 */
export class LevelIndex {
  readonly #graph: Graph;
  readonly #bucketsOf = new Map<number, Buckets>();
  /** No bucket holds an element younger than this. */
  #youngest = 0;

  constructor(graph: Graph) {
    this.#graph = graph;
    graph.onRepack.push(() => {
      this.#bucketsOf.clear();
      this.#youngest = 0;
    });
  }

  /** Replaces the content of `into` with those elements, oldest first. */
  collect(set: number, level: number, into: Stack): void {
    if (this.#graph.sets.degree[set] <= SMALL_SET) return this.#readWhole(set, level, into);
    this.#search(set, level, Infinity, into);
    into.sort();
  }

  /** How many there are, or `limit` if that is fewer. It uses `scratch`. */
  count(set: number, level: number, limit: number, scratch: Stack): number {
    if (this.#graph.sets.degree[set] <= SMALL_SET) this.#readWhole(set, level, scratch);
    else this.#search(set, level, limit, scratch);
    return Math.min(scratch.length, limit);
  }

  /** Must be called for each element that is placed anew, or lower than it was. */
  noteFall(element: number): void {
    if (element > this.#youngest) return;
    const { elements, sets, setLists } = this.#graph;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      const buckets = this.#bucketsOf.get(set);
      if (buckets === undefined || element > buckets.youngest) continue;
      // Buckets that keep growing unread are dropped. Making them again costs no more than filling them did.
      if (++buckets.falls > sets.degree[set]) this.#bucketsOf.delete(set);
      else this.#file(buckets, element);
    }
  }

  #readWhole(set: number, level: number, into: Stack): void {
    const { elements, members } = this.#graph;
    members.gather(set, into);
    const { items, length } = into;
    into.length = 0;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      if (elements.state[element] === State.Owned && elements.level[element] < level) {
        items[into.length++] = element;
      }
    }
  }

  #search(set: number, level: number, limit: number, into: Stack): void {
    const { elements } = this.#graph;
    const buckets = this.#bucketsUpToDate(set, into);
    const found = elements.marked;
    into.length = 0;
    for (const bucket of buckets.byLevel.slice(0, level)) {
      while (bucket.length > 0 && into.length < limit) {
        const element = bucket.items[--bucket.length];
        if (found.has(element) || elements.state[element] !== State.Owned) continue;
        if (elements.level[element] >= level) {
          this.#file(buckets, element);
        } else {
          found.toggle(element);
          into.push(element);
        }
      }
    }
    for (let at = 0; at < into.length; at++) {
      found.toggle(into.items[at]);
      this.#file(buckets, into.items[at]);
    }
  }

  #bucketsUpToDate(set: number, scratch: Stack): Buckets {
    const { elements, members } = this.#graph;
    let buckets = this.#bucketsOf.get(set);
    if (buckets === undefined) {
      this.#bucketsOf.set(set, (buckets = { byLevel: [], youngest: 0, falls: 0 }));
    }
    members.gatherAfter(set, buckets.youngest, scratch);
    for (let at = 0; at < scratch.length; at++) {
      if (elements.state[scratch.items[at]] === State.Owned) this.#file(buckets, scratch.items[at]);
    }
    this.#youngest = buckets.youngest = elements.end - elements.stride;
    return buckets;
  }

  #file({ byLevel }: Buckets, element: number): void {
    const level = this.#graph.elements.level[element];
    while (byLevel.length <= level) byLevel.push(new Stack());
    byLevel[level].push(element);
  }
}
