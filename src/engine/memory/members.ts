import { capacityFor, GARBAGE_SHARE, isTooLong, resized } from './columns.js';
import type { Graph } from './graph.js';
import type { Stack } from './lists.js';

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

/**
 * N(v): each set's elements, oldest first, as an append-only run in one pool. A delete costs nothing
 * here: a run sheds its dead entries when it is read or full. All this is derived from the pins, and
 * brought up to date only when it is read. So it is never saved, and steers no choice.
 */
export class Members {
  readonly #graph: Graph;
  #pool = new Int32Array(0);
  #poolEnd = 0;
  #runs = new Int32Array(0);
  /** The elements from this one on are in no run yet. 0 if the runs must be laid out afresh. */
  #firstUnfiled = 0;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** Replaces the content of `into` with the set's elements. */
  gather(set: number, into: Stack): void {
    this.#catchUp();
    const run = set * Run.Words;
    this.#shed(set);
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
    if (runs[run + Run.End] - runs[run + Run.Start] > 2 * sets.degree[set]) this.#shed(set);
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

  /** After a repacking. */
  forget(): void {
    this.#firstUnfiled = 0;
    if (isTooLong(this.#pool.length, 2 * this.#graph.livePins)) this.#pool = new Int32Array(0);
    if (isTooLong(this.#runs.length, this.#graph.sets.end * Run.Words))
      this.#runs = new Int32Array(0);
  }

  #catchUp(): void {
    const { elements, sets, pins } = this.#graph;
    const runWords = sets.end * Run.Words;
    if (runWords > this.#runs.length) this.#runs = resized(this.#runs, capacityFor(runWords));
    const { firstPin, isLive, end } = elements;
    if (this.#firstUnfiled === end) return;
    if (this.#firstUnfiled * 2 < end) this.#layOut();

    const [pool, runs] = [this.#pool, this.#runs];
    for (let element = this.#firstUnfiled; element < end; element++) {
      if (isLive[element] === 0) continue;
      for (let pin = firstPin[element], last = firstPin[element + 1]; pin < last; pin++) {
        const run = pins[pin] * Run.Words;
        if (runs[run + Run.End] === runs[run + Run.Limit] && !this.#makeRoom(pins[pin])) {
          this.#firstUnfiled = 0;
          return this.#catchUp();
        }
        pool[runs[run + Run.End]++] = element;
      }
    }
    this.#firstUnfiled = end;
  }

  /** Gives each set an empty run with room for its elements, and for some churn. */
  #layOut(): void {
    const { degree, end } = this.#graph.sets;
    const runs = this.#runs.fill(0);
    let top = 0;
    for (let set = 1, run = Run.Words; set < end; set++, run += Run.Words) {
      runs[run + Run.Start] = runs[run + Run.End] = top;
      if (degree[set] > 0) top += degree[set] + Math.ceil(degree[set] * GARBAGE_SHARE) + 1;
      runs[run + Run.Limit] = top;
    }
    // The spare room also pays for the next laying out, which visits the dead rows too.
    const spare = Math.max(
      (top + end + this.#graph.elements.end) * SPARE_SHARE,
      Math.min(2 * top, 1 << 18),
    );
    if (top + spare * 0.75 > this.#pool.length)
      this.#pool = new Int32Array(Math.ceil(top + spare) + 64);
    this.#poolEnd = top;
    this.#firstUnfiled = 1;
  }

  /** Sheds a full run, and moves it to a larger place if need be. False if the pool has none. */
  #makeRoom(set: number): boolean {
    const [runs, run] = [this.#runs, set * Run.Words];
    this.#shed(set);
    const [start, end] = [runs[run + Run.Start], runs[run + Run.End]];
    if (runs[run + Run.Limit] - end > (end - start) >> 3) return true;
    const room = 2 * this.#graph.sets.degree[set] + 2;
    const top = this.#poolEnd;
    if (top + room > this.#pool.length) return false;
    this.#pool.copyWithin(top, start, end);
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
