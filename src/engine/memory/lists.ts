import { Link, List } from './layout.js';

// Intrusive lists. Nodes live in `words`, with their `Link` at offset `link`. The `List` itself is
// at `heads[list]`, where `heads` is `words` for all but the upper levels' lists.

export function pushFront(
  words: Int32Array,
  heads: Int32Array,
  list: number,
  node: number,
  link: number,
): void {
  const next = heads[list + List.Head];
  words[node + link + Link.Previous] = 0;
  words[node + link + Link.Next] = next;
  if (next !== 0) words[next + link + Link.Previous] = node;
  heads[list + List.Head] = node;
  heads[list + List.Size]++;
}

/** Leaves the node's link zeroed. */
export function unlink(
  words: Int32Array,
  heads: Int32Array,
  list: number,
  node: number,
  link: number,
): void {
  const previous = words[node + link + Link.Previous];
  const next = words[node + link + Link.Next];
  if (previous === 0) heads[list + List.Head] = next;
  else words[previous + link + Link.Next] = next;
  if (next !== 0) words[next + link + Link.Previous] = previous;
  words[node + link + Link.Previous] = 0;
  words[node + link + Link.Next] = 0;
  heads[list + List.Size]--;
}

/** For a link that only this list uses. */
export function isListed(words: Int32Array, list: number, node: number, link: number): boolean {
  return words[node + link + Link.Previous] !== 0 || words[list + List.Head] === node;
}

/** A reusable stack of handles, so that hot paths allocate nothing. */
export class Handles {
  items = new Int32Array(64);
  length = 0;

  push(handle: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = handle;
  }

  /** Makes room for `count` more. */
  reserve(count: number): void {
    if (this.length + count <= this.items.length) return;
    const grown = new Int32Array((this.length + count) * 2);
    grown.set(this.items);
    this.items = grown;
  }

  toArray(): number[] {
    return Array.from(this.items.subarray(0, this.length));
  }
}
