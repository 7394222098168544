import { GARBAGE_SHARE } from './arrays.js';
import type { Hypergraph } from './layout.js';
import type { Stack } from './lists.js';
import type { Renumbering } from './renumbering.js';

/** The pool has this much more room than the runs take, for those that outgrow their place. */
const SPARE_SHARE = 0.125;
/** A small pool takes little memory, so it may have up to this many spare entries. */
const SMALL_SPARE = 1 << 18;

/**
 * N(v): each set's elements, oldest first, as an append-only run in one pool. A delete costs nothing
 * here: a run sheds its dead entries when it is read or full. All this is derived from the set lists, and
 * brought up to date only when it is read. So it is never saved, and steers no choice.
 */
export class Members {
  readonly #graph: Hypergraph;
  #pool: Int32Array = new Int32Array(0);
  #poolEnd = 0;
  /** The elements after this one are in no run yet. */
  #lastFiled = 0;

  constructor(graph: Hypergraph) {
    this.#graph = graph;
  }

  /** Replaces the content of `into` with the set's elements, and brings their rows into the cache. */
  gather(set: number, into: Stack): void {
    const { elements, sets } = this.#graph;
    if (this.#lastFiled + elements.stride < elements.end) this.#catchUp();
    const start = sets.runStart[set];
    const length = sets.degree[set];
    if (sets.runEnd[set] - start > length) this.#shed(set);
    into.length = 0;
    into.reserve(length);
    const pool = this.#pool;
    const { items } = into;
    const { covers } = elements;
    let read = 0;
    for (let at = 0; at < length; at++) read ^= covers[(items[at] = pool[start + at])];
    elements.prefetched = read;
    into.length = length;
  }

  /** Replaces the content of `into` with the set's elements that came after `after`. */
  gatherAfter(set: number, after: number, into: Stack): void {
    this.#catchUp();
    const { elements, sets } = this.#graph;
    const pool = this.#pool;
    let at = sets.runStart[set];
    if (sets.runEnd[set] - at > 2 * sets.degree[set]) this.#shed(set);
    const end = sets.runEnd[set];
    for (let high = after === 0 ? at : end; at < high;) {
      const middle = (at + high) >>> 1;
      if (pool[middle] <= after) at = middle + 1;
      else high = middle;
    }
    into.length = 0;
    for (; at < end; at++) {
      if (elements.live.has(pool[at])) into.push(pool[at]);
    }
  }

  /** Follows a repacking of the elements. */
  renumber(renumbering: Renumbering): void {
    const { runStart, runEnd, stride, end } = this.#graph.sets;
    const pool = this.#pool;
    this.#lastFiled = renumbering.newNumberOf(this.#lastFiled);
    if (pool.length === 0) return;
    for (let set = stride; set < end; set += stride) {
      runEnd[set] = renumbering.applyToKept(pool, runStart[set], runEnd[set]);
    }
  }

  /** Gives memory back, if the pool is far larger than it need be. */
  trim(): void {
    const { sets, memberships } = this.#graph;
    if (this.#pool.length > 3 * (memberships + sets.size) + 2 * SMALL_SPARE) this.#layOut();
  }

  #catchUp(): void {
    const { elements, sets, setLists } = this.#graph;
    const { listStart, listEnd, live, stride, end } = elements;
    const { runEnd, runLimit } = sets;
    let pool = this.#pool;
    for (let element = this.#lastFiled + stride; element < end; element += stride) {
      if (!live.has(element)) continue;
      for (let entry = listStart[element], last = listEnd[element]; entry < last; entry++) {
        const set = setLists[entry];
        if (runEnd[set] === runLimit[set] && !this.#makeRoom(set)) pool = this.#layOut();
        pool[runEnd[set]++] = element;
      }
    }
    this.#lastFiled = end - stride;
  }

  /** Moves the runs to a new pool, where each has room for all its elements and for some churn. */
  #layOut(): Int32Array {
    const { degree, runStart, runEnd, runLimit, stride, end, size } = this.#graph.sets;
    const old = this.#pool;
    let needed = 0;
    for (let set = stride; set < end; set += stride) needed += roomFor(degree[set]);
    // Laying out visits the empty sets too. The spare room grows with them, to keep that rare.
    const spare = Math.max((needed + size) * SPARE_SHARE, Math.min(8 * needed, SMALL_SPARE));
    const pool = new Int32Array(Math.ceil(needed + spare) + 64);
    let top = 0;
    for (let set = stride; set < end; set += stride) {
      const start = runStart[set];
      if (runEnd[set] - start > degree[set]) this.#shed(set);
      const length = runEnd[set] - start;
      for (let at = 0; at < length; at++) pool[top + at] = old[start + at];
      runStart[set] = top;
      runEnd[set] = top + length;
      runLimit[set] = top += roomFor(degree[set]);
    }
    this.#poolEnd = top;
    return (this.#pool = pool);
  }

  /** Sheds a full run, and moves it to a larger place if need be. False if the pool has none. */
  #makeRoom(set: number): boolean {
    const { degree, runStart, runEnd, runLimit } = this.#graph.sets;
    const start = runStart[set];
    if (runEnd[set] - start >= degree[set]) this.#shed(set);
    const length = runEnd[set] - start;
    if (runLimit[set] - runEnd[set] > length >> 3) return true;
    const room = 2 * degree[set] + 2;
    const pool = this.#pool;
    const top = this.#poolEnd;
    if (top + room > pool.length) return false;
    for (let at = 0; at < length; at++) pool[top + at] = pool[start + at];
    runStart[set] = top;
    runEnd[set] = top + length;
    runLimit[set] = this.#poolEnd = top + room;
    return true;
  }

  #shed(set: number): void {
    const { elements, sets } = this.#graph;
    const { live } = elements;
    const pool = this.#pool;
    let kept = sets.runStart[set];
    for (let at = kept, end = sets.runEnd[set]; at < end; at++) {
      const element = pool[at];
      pool[kept] = element;
      kept += live.count(element);
    }
    sets.runEnd[set] = kept;
  }
}

function roomFor(degree: number): number {
  return degree === 0 ? 0 : degree + Math.ceil(degree * GARBAGE_SHARE) + 1;
}
