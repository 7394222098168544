import { capacityFor, GARBAGE_SHARE, isTooLong, resized } from './columns.js';
import type { Graph } from './graph.js';
import type { Stack } from './lists.js';
import type { Renumbering } from './renumbering.js';

/** Each set has three words in `#runs`, which say where its run is in the pool. */
const enum Run {
  Start,
  End,
  /** The run may grow up to here. */
  Limit,
  Words,
}

/** The pool has this much more room than the runs take, for those that outgrow their place. */
const SPARE_SHARE = 0.125;
/** A small pool takes little memory, so it has more. */
const SMALL_SPARE = 1 << 18;

/**
 * N(v): each set's elements, oldest first, as an append-only run in one pool. A delete costs nothing
 * here: a run sheds its dead entries when it is read or full. All this is derived from the pins, and
 * brought up to date only when it is read. So it is never saved, and steers no choice.
 */
export class Members {
  readonly #graph: Graph;
  #pool: Int32Array = new Int32Array(0);
  #poolEnd = 0;
  #runs = new Int32Array(0);
  /** The elements from this one on are in no run yet. */
  #firstUnfiled = 1;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** Replaces the content of `into` with the set's elements. */
  gather(set: number, into: Stack): void {
    this.#catchUp();
    const run = set * Run.Words;
    if (this.#lengthOf(set) > this.#graph.sets.degree[set]) this.#shed(set);
    const pool = this.#pool;
    const start = this.#runs[run + Run.Start];
    const length = this.#runs[run + Run.End] - start;
    into.length = 0;
    into.reserve(length);
    const { items } = into;
    for (let at = 0; at < length; at++) items[at] = pool[start + at];
    into.length = length;
  }

  /** The same, for at most `limit` of the elements that are younger than `after`. */
  gatherAfter(set: number, after: number, limit: number, into: Stack): void {
    this.#catchUp();
    const { elements, sets } = this.#graph;
    const [pool, runs, run] = [this.#pool, this.#runs, set * Run.Words];
    if (this.#lengthOf(set) > 2 * sets.degree[set]) this.#shed(set);
    const end = runs[run + Run.End];
    let at = runs[run + Run.Start];
    for (let high = after === 0 ? at : end; at < high;) {
      const middle = (at + high) >>> 1;
      if (pool[middle] <= after) at = middle + 1;
      else high = middle;
    }
    into.length = 0;
    for (; at < end && into.length < limit; at++) {
      if (elements.isLive[pool[at]] !== 0) into.push(pool[at]);
    }
  }

  /** Follows a repacking. A table that kept its numbers is undefined. */
  renumber(ofElements: Renumbering | undefined, ofSets: Renumbering | undefined): void {
    const { sets, livePins } = this.#graph;
    if (this.#pool.length === 0) return;
    if (ofSets) this.#closeGaps(ofSets);
    this.#growRuns();
    if (ofElements) {
      this.#firstUnfiled = ofElements.newNumberOf(this.#firstUnfiled - 1) + 1;
      for (let set = 1; set < sets.end; set++) this.#renumberRun(set, ofElements);
    }
    if (this.#pool.length > 3 * (livePins + sets.end) + 2 * SMALL_SPARE) this.#layOut();
  }

  #closeGaps({ oldNumbers }: Renumbering): void {
    const runs = this.#runs;
    let to: number = Run.Words;
    for (let set = 1; set < oldNumbers.length; set++) {
      const from = oldNumbers[set] * Run.Words;
      // Sets that came after the last reading have no run yet.
      if (from + Run.Words > runs.length) break;
      for (let at = from; at < from + Run.Words; at++) runs[to++] = runs[at];
    }
    runs.fill(0, to);
    if (isTooLong(runs.length, to, runs.BYTES_PER_ELEMENT))
      this.#runs = resized(runs, capacityFor(to));
  }

  #renumberRun(set: number, renumbering: Renumbering): void {
    const pool = this.#pool;
    const run = set * Run.Words;
    let kept = this.#runs[run + Run.Start];
    for (let at = kept, end = this.#runs[run + Run.End]; at < end; at++) {
      const element = pool[at];
      pool[kept] = renumbering.newNumberOf(element);
      kept += renumbering.keeps(element);
    }
    this.#runs[run + Run.End] = kept;
  }

  #lengthOf(set: number): number {
    return this.#runs[set * Run.Words + Run.End] - this.#runs[set * Run.Words + Run.Start];
  }

  #growRuns(): void {
    const words = this.#graph.sets.end * Run.Words;
    if (words > this.#runs.length) this.#runs = resized(this.#runs, capacityFor(words));
  }

  #catchUp(): void {
    this.#growRuns();
    const { elements, pins } = this.#graph;
    const { firstPin, isLive, end } = elements;
    const runs = this.#runs;
    let pool = this.#pool;
    for (let element = this.#firstUnfiled; element < end; element++) {
      if (isLive[element] === 0) continue;
      for (let pin = firstPin[element], last = firstPin[element + 1]; pin < last; pin++) {
        const run = pins[pin] * Run.Words;
        if (runs[run + Run.End] === runs[run + Run.Limit] && !this.#makeRoom(pins[pin])) {
          pool = this.#layOut();
        }
        pool[runs[run + Run.End]++] = element;
      }
    }
    this.#firstUnfiled = end;
  }

  /** Moves the runs to a new pool, where each has room for all its elements and for some churn. */
  #layOut(): Int32Array {
    const { degree, end } = this.#graph.sets;
    const [old, runs] = [this.#pool, this.#runs];
    let needed = 0;
    for (let set = 1; set < end; set++) needed += roomFor(degree[set]);
    // Filling the spare room pays for the next laying out, which visits the empty sets too.
    const spare = Math.max((needed + end) * SPARE_SHARE, Math.min(8 * needed, SMALL_SPARE));
    const pool = new Int32Array(Math.ceil(needed + spare) + 64);
    let top = 0;
    for (let set = 1, run: number = Run.Words; set < end; set++, run += Run.Words) {
      if (this.#lengthOf(set) > degree[set]) this.#shed(set);
      const [start, length] = [runs[run + Run.Start], this.#lengthOf(set)];
      for (let at = 0; at < length; at++) pool[top + at] = old[start + at];
      runs[run + Run.Start] = top;
      runs[run + Run.End] = top + length;
      runs[run + Run.Limit] = top += roomFor(degree[set]);
    }
    this.#poolEnd = top;
    return (this.#pool = pool);
  }

  /** Sheds a full run, and moves it to a larger place if need be. False if the pool has none. */
  #makeRoom(set: number): boolean {
    const [runs, run] = [this.#runs, set * Run.Words];
    if (this.#lengthOf(set) >= this.#graph.sets.degree[set]) this.#shed(set);
    const [start, end] = [runs[run + Run.Start], runs[run + Run.End]];
    if (runs[run + Run.Limit] - end > (end - start) >> 3) return true;
    const room = 2 * this.#graph.sets.degree[set] + 2;
    const top = this.#poolEnd;
    if (top + room > this.#pool.length) return false;
    for (let at = start; at < end; at++) this.#pool[top + at - start] = this.#pool[at];
    runs[run + Run.Start] = top;
    runs[run + Run.End] = top + end - start;
    runs[run + Run.Limit] = this.#poolEnd = top + room;
    return true;
  }

  #shed(set: number): void {
    const { isLive } = this.#graph.elements;
    const [pool, runs, run] = [this.#pool, this.#runs, set * Run.Words];
    let kept = runs[run + Run.Start];
    for (let at = kept, end = runs[run + Run.End]; at < end; at++) {
      const element = pool[at];
      pool[kept] = element;
      kept += isLive[element];
    }
    runs[run + Run.End] = kept;
  }
}

function roomFor(degree: number): number {
  return degree === 0 ? 0 : degree + Math.ceil(degree * GARBAGE_SHARE) + 1;
}
