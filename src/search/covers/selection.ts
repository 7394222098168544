import { addOver, countOf, lengthOf, type Lists } from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import type { Problem } from '../model/problem.js';
import { NONE, SetHeap } from './set-heap.js';

const enum Cell {
  /** How many chosen sets hold the element, beyond those that it needs. Below 0, it is uncovered. */
  Spare,
  /**
   * While it is uncovered, its place in `#uncovered`. Otherwise, unless the problem has `needs`, the
   * xor of its chosen sets, which names the set when there is just one.
   */
  Link,
  PerElement,
}

/**
 * Some sets of a problem, with counts of what they cover. Every search counts coverage here.
 * Each element has a weight, which is 1 unless a search raises it.
 */
export class Selection {
  readonly problem: Problem;
  readonly pace: Pace;
  /** In ticks. */
  cost = 0;
  uncoveredCount = 0;
  uncoveredWeight = 0;

  // By set.
  readonly chosen: Uint8Array;
  /**
   * For a chosen set its loss: the weight of its elements that have no set to spare. For another its
   * gain: the weight of its uncovered elements.
   */
  readonly score: Float64Array;
  /** The number of the move that last took it in or out. */
  readonly movedAt: Float64Array;
  /** 1 if it was taken out, and none of its elements has been covered or uncovered since. */
  readonly justLeft: Uint8Array;

  // By element. Weights and their sums are doubles, since a long run outgrows 32 bits.
  readonly #weight: Float64Array;
  /** Each element's `Cell`s, side by side so that one read from memory brings both. */
  readonly #cells: Int32Array;
  readonly #uncovered: Int32Array;

  readonly #setsOf: Lists;
  readonly #elementsOf: Lists;
  /** The chosen sets, in the order that they should leave. */
  readonly #members: SetHeap;
  #moves = 0;

  private constructor(problem: Problem, pace: Pace, weights?: Float64Array) {
    const [elementCount, setCount] = [countOf(problem.setsOf), countOf(problem.elementsOf)];
    this.problem = problem;
    this.pace = pace;
    this.chosen = new Uint8Array(setCount);
    this.score = new Float64Array(setCount);
    this.movedAt = new Float64Array(setCount);
    this.justLeft = new Uint8Array(setCount);
    this.#weight = weights?.slice() ?? new Float64Array(elementCount).fill(1);
    this.#cells = new Int32Array(elementCount * Cell.PerElement);
    this.#uncovered = new Int32Array(elementCount);
    this.#setsOf = problem.setsOf;
    this.#elementsOf = problem.elementsOf;
    this.#members = new SetHeap(setCount);
  }

  /** The sets that `chosen` marks, or none. Weights must be whole numbers. */
  static *of(
    problem: Problem,
    pace: Pace,
    chosen?: Uint8Array,
    weights?: Float64Array,
  ): Task<Selection> {
    const selection = new Selection(problem, pace, weights);
    if (chosen !== undefined) selection.chosen.set(chosen);
    yield* pace.each(countOf(problem.setsOf), (element) => selection.#count(element));
    yield* pace.each(selection.chosen.length, (set) => {
      if (selection.chosen[set]) selection.#enter(set);
    });
    return selection;
  }

  get size(): number {
    return this.#members.size;
  }

  /** A chosen set. `fraction` is at least 0 and below 1, and says which. */
  chosenAt(fraction: number): number {
    return this.#members.at(Math.floor(fraction * this.size));
  }

  /** An uncovered element, for an `index` below `uncoveredCount`. */
  uncoveredAt(index: number): number {
    return this.#uncovered[index];
  }

  isCovered(element: number): boolean {
    return this.missingFrom(element) <= 0;
  }

  /** How many more sets the element needs. It is negative if there are some to spare. */
  missingFrom(element: number): number {
    return -this.#cells[element * Cell.PerElement + Cell.Spare];
  }

  /**
   * The chosen set, other than `spared`, that loses least for what it saves, or `NONE`. Redundant
   * sets come first, the dearest of them first. Of equals, it is the one chosen longest ago.
   */
  weakest(spared: number = NONE): number {
    return this.#members.first(spared);
  }

  /** The weakest set, if it covers no element alone; otherwise `NONE`. */
  redundant(spared: number = NONE): number {
    const set = this.#members.first(spared);
    return set !== NONE && this.score[set] === 0 ? set : NONE;
  }

  /** The total cost of the chosen sets that would each be redundant if this set were added. Not for `needs`. */
  displacedBy(set: number): number {
    const { offsets, members } = this.#elementsOf;
    const { score, problem } = this;
    const cells = this.#cells;
    let displaced = 0;
    // Take this set's elements off the losses, to see which reach 0, and then put them back.
    for (let sign = -1; sign <= 1; sign += 2) {
      for (let at = offsets[set], end = offsets[set + 1]; at < end; at++) {
        const cell = members[at] * Cell.PerElement;
        if (cells[cell + Cell.Spare] !== 0) continue;
        const holder = cells[cell + Cell.Link];
        score[holder] += sign * this.#weight[members[at]];
        if (score[holder] === 0) displaced += problem.costs[holder];
      }
    }
    this.pace.spend(lengthOf(this.#elementsOf, set));
    return displaced;
  }

  // A set's gain before it is added is its loss afterwards, so a move leaves its own score alone.
  add(set: number): void {
    const { offsets, members } = this.#elementsOf;
    const cells = this.#cells;
    const gain = this.score[set];
    for (let at = offsets[set], end = offsets[set + 1]; at < end; at++) {
      const element = members[at];
      const cell = element * Cell.PerElement;
      const spare = ++cells[cell + Cell.Spare];
      if (spare === 0) this.#cover(element);
      else if (spare === 1) this.#changeLosses(element, -this.#weight[element]);
      if (spare >= 0) cells[cell + Cell.Link] ^= set;
    }
    this.score[set] = gain;
    this.#noteMove(set, 1);
    this.#enter(set);
  }

  remove(set: number): void {
    const { offsets, members } = this.#elementsOf;
    const cells = this.#cells;
    const loss = this.score[set];
    this.#members.delete(set);
    this.#noteMove(set, 0);
    for (let at = offsets[set], end = offsets[set + 1]; at < end; at++) {
      const element = members[at];
      const cell = element * Cell.PerElement;
      const spare = --cells[cell + Cell.Spare];
      if (spare >= 0) cells[cell + Cell.Link] ^= set;
      if (spare === -1) this.#uncover(element);
      else if (spare === 0) this.#changeLosses(element, this.#weight[element]);
    }
    this.score[set] = loss;
    this.justLeft[set] = 1;
    this.cost -= this.problem.costs[set];
  }

  /** Adds 1 to the weight of an uncovered element. */
  raiseWeight(element: number): void {
    this.#weight[element]++;
    if (this.problem.needs) {
      this.#changeLosses(element, 1);
      return this.#changeGains(element, 1);
    }
    this.uncoveredWeight++;
    addOver(this.#setsOf, element, this.score, 1);
    this.pace.spend(lengthOf(this.#setsOf, element));
  }

  #count(element: number): number {
    const { offsets, members } = this.#setsOf;
    let count = 0;
    let link = 0;
    for (let at = offsets[element]; at < offsets[element + 1]; at++) {
      if (!this.chosen[members[at]]) continue;
      count++;
      link ^= members[at];
    }
    const spare = count - (this.problem.needs?.[element] ?? 1);
    this.#cells[element * Cell.PerElement + Cell.Spare] = spare;
    this.#cells[element * Cell.PerElement + Cell.Link] = link;
    if (spare < 0) this.#uncover(element);
    for (let at = offsets[element]; spare <= 0 && count > 0 && at < offsets[element + 1]; at++) {
      if (this.chosen[members[at]]) this.score[members[at]] += this.#weight[element];
    }
    return lengthOf(this.#setsOf, element);
  }

  #enter(set: number): void {
    this.cost += this.problem.costs[set];
    this.#members.push(set, this.#weakness(set), this.movedAt[set]);
  }

  #noteMove(set: number, chosen: 0 | 1): void {
    this.chosen[set] = chosen;
    this.movedAt[set] = ++this.#moves;
    this.pace.spend(lengthOf(this.#elementsOf, set));
  }

  #weakness(set: number): number {
    const loss = this.score[set];
    return loss === 0 ? -this.problem.costs[set] : loss / this.problem.costs[set];
  }

  /** Tells the chosen sets of an element that it has gained or lost its spare set. */
  #changeLosses(element: number, change: number): void {
    if (this.problem.needs === undefined) {
      return this.#changeLoss(this.#cells[element * Cell.PerElement + Cell.Link], change);
    }
    const { offsets, members } = this.#setsOf;
    for (let at = offsets[element], end = offsets[element + 1]; at < end; at++) {
      if (this.chosen[members[at]]) this.#changeLoss(members[at], change);
    }
    this.pace.spend(lengthOf(this.#setsOf, element));
  }

  #changeLoss(set: number, change: number): void {
    this.score[set] += change;
    this.#members.update(set, this.#weakness(set));
  }

  #cover(element: number): void {
    const link = element * Cell.PerElement + Cell.Link;
    const last = this.#uncovered[--this.uncoveredCount];
    this.#uncovered[this.#cells[link]] = last;
    this.#cells[last * Cell.PerElement + Cell.Link] = this.#cells[link];
    this.#cells[link] = 0;
    this.#changeGains(element, -this.#weight[element]);
  }

  #uncover(element: number): void {
    this.#cells[element * Cell.PerElement + Cell.Link] = this.uncoveredCount;
    this.#uncovered[this.uncoveredCount++] = element;
    this.#changeGains(element, this.#weight[element]);
  }

  /** Tells the unchosen sets of an element that it has become covered or uncovered. */
  #changeGains(element: number, change: number): void {
    const { offsets, members } = this.#setsOf;
    const { score, justLeft, chosen } = this;
    const mayBeChosen = this.problem.needs !== undefined;
    this.uncoveredWeight += change;
    for (let at = offsets[element], end = offsets[element + 1]; at < end; at++) {
      if (mayBeChosen && chosen[members[at]]) continue;
      score[members[at]] += change;
      justLeft[members[at]] = 0;
    }
    this.pace.spend(lengthOf(this.#setsOf, element));
  }
}
