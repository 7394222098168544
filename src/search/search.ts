import seedrandom from 'seedrandom';
import type { NumberedInstance } from '../model/instance.js';
import { countOf } from './lists.js';
import { Pace, type Task } from './pace.js';
import { packingBound } from './packing.js';
import { reduce } from './reduce.js';
import { split } from './split.js';
import { WeightingSearch } from './weighting.js';

interface PartSearch {
  search: WeightingSearch;
  originalSets: Int32Array;
  lowerBound: number;
  /** Its share of each round, in steps. */
  turnSteps: number;
}

/**
 * The whole search, with no clock: reduce, split, bound, then improve the parts in turn. Its
 * answers are valid at every pause of `run`.
 */
export class Search {
  steps = 0;
  lowerBound: number;
  readonly #instance: NumberedInstance;
  readonly #start: readonly number[];
  readonly #random: () => number;
  readonly #pace = new Pace();
  #forced: readonly number[] = [];
  readonly #parts: PartSearch[] = [];
  /** The forced sets plus the best cover of each part, once every part has one. */
  #foundSize = Infinity;

  constructor(
    instance: NumberedInstance,
    start: readonly number[],
    lowerBound: number,
    seed: string,
  ) {
    this.#instance = instance;
    this.#start = start;
    this.lowerBound = lowerBound;
    this.#random = seedrandom.alea(seed);
  }

  get coverSize(): number {
    return Math.min(this.#start.length, this.#foundSize);
  }

  get isOptimal(): boolean {
    return this.coverSize <= this.lowerBound;
  }

  /** The start, unless a smaller cover was found: an equal one would be change for no gain. */
  cover(): number[] {
    if (this.#foundSize >= this.#start.length) return [...this.#start];
    const cover = [...this.#forced];
    for (const { search, originalSets } of this.#parts) {
      const { chosen } = search.best;
      for (let set = 0; set < chosen.length; set++) if (chosen[set]) cover.push(originalSets[set]);
    }
    return cover;
  }

  /** Ends when the cover is optimal or the steps are spent. */
  *run(maxSteps: number): Task {
    if (this.isOptimal) return;
    yield* this.#prepare();
    const isOver = (): boolean => this.isOptimal || this.steps >= maxSteps;
    for (let open = this.#parts; !isOver(); open = open.filter(mayImprove)) {
      for (const part of open) {
        for (let left = part.turnSteps; left > 0 && mayImprove(part) && !isOver(); left--) {
          this.#step(part.search);
          if (this.#pace.pauseIsDue()) yield;
        }
      }
    }
  }

  *#prepare(): Task {
    const pace = this.#pace;
    const kernel = yield* reduce(this.#instance, this.#start, pace);
    this.#forced = kernel.forced;
    let size = kernel.forced.length;
    let bound = kernel.forced.length;
    for (const part of yield* split(kernel, pace)) {
      const lowerBound = yield* packingBound(part, pace);
      const search = yield* WeightingSearch.from(part, part.chosen, this.#random, pace);
      const turnSteps = countOf(part.setsOf);
      this.#parts.push({ search, originalSets: part.originalSets, lowerBound, turnSteps });
      size += search.best.size;
      bound += lowerBound;
    }
    this.#foundSize = size;
    this.lowerBound = Math.max(this.lowerBound, bound);
  }

  #step(search: WeightingSearch): void {
    const before = search.best.size;
    search.step();
    this.steps++;
    this.#foundSize -= before - search.best.size;
  }
}

function mayImprove(part: PartSearch): boolean {
  return part.search.best.size > part.lowerBound;
}
