import { BestCover } from './best-cover.js';
import { countOf, lengthOf, type Bipartite, type Lists } from './lists.js';
import type { Pace, Task } from './pace.js';
import { RemovalHeap } from './removal-heap.js';

const NONE = -1;
/** Drifting ends after this many moves without a gain, or one for each set if that is fewer. */
const MAX_IDLE_DRIFTS = 20_000;
/** A large instance leaves hundreds of elements uncovered; raising all would slow every step. */
const MAX_RAISES_PER_STEP = 4;

/**
 * Row-weighting local search. It holds one set fewer than the best cover and swaps sets until
 * nothing is uncovered. Elements gain weight while uncovered, which drives it out of local optima.
 *
 * Weights make a cover worse before they make it better, for many seconds on a very large instance.
 * So the search first drifts among full covers, for as long as that pays.
 */
export class WeightingSearch {
  readonly best: BestCover;
  readonly #setsOf: Lists;
  readonly #elementsOf: Lists;
  readonly #random: () => number;
  readonly #pace: Pace;

  // Per element. Weights, their sums and step numbers are doubles: a long run outgrows 32 bits.
  readonly #weight: Float64Array;
  readonly #coverCount: Int32Array;
  /** The xor of the chosen sets that hold the element: the set itself, when there is one. */
  readonly #coverXor: Int32Array;
  readonly #uncovered: Int32Array;
  readonly #uncoveredAt: Int32Array;
  #uncoveredCount = 0;

  // Per set.
  readonly #chosen: Uint8Array;
  /** For a chosen set, the weight that only it covers; for another, the weight it would cover. */
  readonly #score: Float64Array;
  readonly #movedAt: Float64Array;
  /** Configuration checking: a set that left may not return until one of its elements changes. */
  readonly #barred: Uint8Array;

  /** Every chosen set but `#newest`. */
  readonly #removable: RemovalHeap;
  /** The set added last. It is tabu, and sits out one removal. */
  #newest = NONE;
  #step = 0;
  /** While this is positive, nothing is uncovered and every weight is 1. */
  #driftsLeft: number;

  private constructor({ setsOf, elementsOf }: Bipartite, random: () => number, pace: Pace) {
    const [elementCount, setCount] = [countOf(setsOf), countOf(elementsOf)];
    this.#setsOf = setsOf;
    this.#elementsOf = elementsOf;
    this.#random = random;
    this.#pace = pace;
    this.#weight = new Float64Array(elementCount);
    this.#coverCount = new Int32Array(elementCount);
    this.#coverXor = new Int32Array(elementCount);
    this.#uncovered = new Int32Array(elementCount);
    this.#uncoveredAt = new Int32Array(elementCount);
    this.#chosen = new Uint8Array(setCount);
    this.#score = new Float64Array(setCount);
    this.#movedAt = new Float64Array(setCount);
    this.#barred = new Uint8Array(setCount);
    this.#removable = new RemovalHeap(this.#score, this.#movedAt);
    this.best = new BestCover(setCount);
    this.#driftsLeft = this.#patience;
  }

  /** A search whose best cover is the one that `chosen` marks, less its redundant sets. */
  static *from(
    incidence: Bipartite,
    chosen: Uint8Array,
    random: () => number,
    pace: Pace,
  ): Task<WeightingSearch> {
    const search = new WeightingSearch(incidence, random, pace);
    yield* search.#load(chosen);
    return search;
  }

  /** One move. Call it only while the best cover has two sets or more. */
  step(): void {
    this.#step++;
    if (this.#driftsLeft > 0) this.#drift();
    else this.#swap();
  }

  /** Adds a random set and drops what is then redundant: at worst that set, as it is the newest. */
  #drift(): void {
    this.#driftsLeft--;
    const set = Math.floor(this.#random() * this.#chosen.length);
    this.#pace.spend(1);
    if (this.#chosen[set]) return;
    this.#add(set);
    this.#removable.push(set);
    const before = this.best.size;
    this.#pruneAndSave();
    if (this.best.size < before) this.#driftsLeft = this.#patience;
  }

  get #patience(): number {
    return Math.min(this.#chosen.length, MAX_IDLE_DRIFTS);
  }

  #swap(): void {
    // A full cover is saved already, so aim one lower.
    if (this.#uncoveredCount === 0) this.#remove(this.#removable.pop());
    if (this.#removable.size === 0) this.#liftTabu();
    this.#remove(this.#removable.pop());
    this.#liftTabu();
    this.#raiseWeights();
    this.#newest = this.#bestSetOf(this.#randomUncovered());
    this.#add(this.#newest);
    if (this.#uncoveredCount > 0) return;

    this.#liftTabu();
    this.#pruneAndSave();
  }

  #pruneAndSave(): void {
    while (this.#hasRedundantSet()) this.#remove(this.#removable.pop());
    this.best.save(this.#chosen);
  }

  *#load(chosen: Uint8Array): Task {
    const pace = this.#pace;
    const { offsets, members } = this.#setsOf;
    this.#chosen.set(chosen);
    yield* pace.each(this.#weight.length, (element) => {
      for (let at = offsets[element]; at < offsets[element + 1]; at++) {
        if (!chosen[members[at]]) continue;
        this.#coverCount[element]++;
        this.#coverXor[element] ^= members[at];
      }
      this.#weight[element] = 1;
      if (this.#coverCount[element] === 1) this.#score[this.#coverXor[element]]++;
      return lengthOf(this.#setsOf, element);
    });
    yield* pace.each(chosen.length, (set) => {
      if (!chosen[set]) return;
      this.#removable.push(set);
      this.best.noteMove(set);
    });
    while (this.#hasRedundantSet()) {
      this.#remove(this.#removable.pop());
      if (pace.pauseIsDue()) yield;
    }
    this.best.save(this.#chosen);
  }

  #hasRedundantSet(): boolean {
    return this.#score[this.#removable.first] === 0;
  }

  #liftTabu(): void {
    if (this.#newest !== NONE) this.#removable.push(this.#newest);
    this.#newest = NONE;
  }

  #randomUncovered(): number {
    return this.#uncovered[Math.floor(this.#random() * this.#uncoveredCount)];
  }

  /**
   * The set of an uncovered element that gains most; of equals, the one out longest. If all are
   * barred, the first.
   */
  #bestSetOf(element: number): number {
    const { offsets, members } = this.#setsOf;
    const score = this.#score;
    const movedAt = this.#movedAt;
    let best = members[offsets[element]];
    let bestGain = 0;
    for (let at = offsets[element], end = offsets[element + 1]; at < end; at++) {
      const set = members[at];
      const gain = score[set];
      if (gain < bestGain || this.#barred[set]) continue;
      if (gain > bestGain || movedAt[set] < movedAt[best]) {
        best = set;
        bestGain = gain;
      }
    }
    this.#pace.spend(lengthOf(this.#setsOf, element));
    return best;
  }

  // A set's gain before it is added is its loss afterwards, so a move leaves its own score alone.
  #add(set: number): void {
    const { offsets, members } = this.#elementsOf;
    const coverCount = this.#coverCount;
    const coverXor = this.#coverXor;
    const gain = this.#score[set];
    for (let at = offsets[set], end = offsets[set + 1]; at < end; at++) {
      const element = members[at];
      const count = ++coverCount[element];
      if (count === 1) {
        const last = this.#uncovered[--this.#uncoveredCount];
        this.#uncovered[this.#uncoveredAt[element]] = last;
        this.#uncoveredAt[last] = this.#uncoveredAt[element];
        this.#changeGains(element, -this.#weight[element]);
      } else if (count === 2) {
        this.#score[coverXor[element]] -= this.#weight[element];
        this.#removable.lossFell(coverXor[element]);
      }
      coverXor[element] ^= set;
    }
    this.#score[set] = gain;
    this.#noteMove(set, 1);
  }

  #remove(set: number): void {
    const { offsets, members } = this.#elementsOf;
    const coverCount = this.#coverCount;
    const coverXor = this.#coverXor;
    const loss = this.#score[set];
    for (let at = offsets[set], end = offsets[set + 1]; at < end; at++) {
      const element = members[at];
      const count = --coverCount[element];
      coverXor[element] ^= set;
      if (count === 0) {
        this.#uncoveredAt[element] = this.#uncoveredCount;
        this.#uncovered[this.#uncoveredCount++] = element;
        this.#changeGains(element, this.#weight[element]);
      } else if (count === 1) {
        this.#score[coverXor[element]] += this.#weight[element];
        this.#removable.lossRose(coverXor[element]);
      }
    }
    this.#score[set] = loss;
    this.#barred[set] = 1;
    this.#noteMove(set, 0);
  }

  #noteMove(set: number, chosen: 0 | 1): void {
    this.#chosen[set] = chosen;
    this.#movedAt[set] = this.#step;
    this.best.noteMove(set);
    this.#pace.spend(lengthOf(this.#elementsOf, set));
  }

  /** Tells the sets of an element that it has become covered or uncovered. */
  #changeGains(element: number, change: number): void {
    const { offsets, members } = this.#setsOf;
    const score = this.#score;
    const barred = this.#barred;
    for (let at = offsets[element], end = offsets[element + 1]; at < end; at++) {
      score[members[at]] += change;
      barred[members[at]] = 0;
    }
    this.#pace.spend(lengthOf(this.#setsOf, element));
  }

  #raiseWeights(): void {
    const { offsets, members } = this.#setsOf;
    const score = this.#score;
    const raisesAll = this.#uncoveredCount <= MAX_RAISES_PER_STEP;
    for (let index = 0; index < Math.min(this.#uncoveredCount, MAX_RAISES_PER_STEP); index++) {
      const element = raisesAll ? this.#uncovered[index] : this.#randomUncovered();
      this.#weight[element]++;
      for (let at = offsets[element], end = offsets[element + 1]; at < end; at++) {
        score[members[at]]++;
      }
      this.#pace.spend(lengthOf(this.#setsOf, element));
    }
  }
}
