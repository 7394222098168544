import { Coverage } from './coverage.js';
import type { Graph } from './graph.js';
import type { Incidence } from './incidence.js';
import type { Journal } from './journal.js';
import { Element, List, Pin, pinsEnd, Role, Root, SetField, State } from './layout.js';
import type { Matching } from './matching.js';
import type { ServedCover } from './served-cover.js';
import { SwapFinder } from './swaps.js';

/** What an update earns, in steps: the first, and the second for each of its sets. */
const CREDIT_PER_UPDATE = 48;
const CREDIT_PER_SET = 2;
/** Savings stop at this, plus one step an element: enough to count any set. */
const BASE_SAVINGS = 1 << 14;
/** Optional work stops for this update once so many sets have entered or left. */
const MAX_FLIPS = 16;

/**
 * `cover: 'compact'`: a small cover, kept by local moves that each update pays for with O(f) steps
 * of credit. What it cannot pay for waits in a queue. It is never larger than the matched sets.
 */
export class CompactCover implements ServedCover {
  readonly journal: Journal;
  credit = BASE_SAVINGS;
  readonly #graph: Graph;
  readonly #matching: Matching;
  readonly #coverage: Coverage;
  readonly #swaps: SwapFinder;

  constructor(graph: Graph, incidence: Incidence, matching: Matching) {
    this.#graph = graph;
    this.#matching = matching;
    this.#coverage = new Coverage(graph.heap, incidence);
    this.#swaps = new SwapFinder(graph.heap, this.#coverage);
    this.journal = this.#coverage.journal;
  }

  get steps(): number {
    return this.#coverage.steps;
  }

  set steps(steps: number) {
    this.#coverage.steps = steps;
  }

  inserted(element: number): void {
    if (!this.#coverage.addElement(element)) {
      this.#coverage.give(element, largestSetOf(this.#graph.heap.words, element));
    }
    this.#finishUpdate(element);
  }

  deleted(element: number): void {
    const words = this.#graph.heap.words;
    this.#coverage.removeElement(element);
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      const set = words[pin + Pin.Set];
      const inCover = (words[set + SetField.Role] as Role) !== Role.Out;
      if (inCover && words[set + SetField.Degree] === 0) this.#coverage.leave(set);
    }
    this.#finishUpdate(element);
  }

  adopt(sets: ReadonlySet<number>, current: readonly number[]): boolean {
    const words = this.#graph.heap.words;
    for (const set of sets) {
      if ((words[set + SetField.Role] as Role) === Role.Out) this.#coverage.join(set);
      if ((words[set + SetField.Role] as Role) === Role.Provisional) this.#coverage.count(set);
    }
    for (const set of current) {
      if (sets.has(set)) continue;
      if (words[set + SetField.Private + List.Size] > 0) return false;
      this.#coverage.leave(set);
    }
    return sets.size <= words[Root.MatchedSets];
  }

  #finishUpdate(element: number): void {
    const words = this.#graph.heap.words;
    const changed = this.#matching.changedSets;
    for (let at = 0; at < changed.length; at++) this.#coverage.noteMate(changed.items[at]);
    changed.length = 0;

    const earned = CREDIT_PER_UPDATE + CREDIT_PER_SET * words[element + Element.Width];
    this.credit = Math.min(this.credit + earned, BASE_SAVINGS + this.#graph.elements.size);
    if (words[Root.Queue + List.Head] !== 0) this.#workThroughQueue();
    while (words[Root.CoverSize] > words[Root.MatchedSets]) {
      this.#replaceStray(words[Root.Strays + List.Head]);
    }
  }

  #workThroughQueue(): void {
    const words = this.#graph.heap.words;
    const coverage = this.#coverage;
    let putOff = 0;
    for (let set; (set = words[Root.Queue + List.Head]) !== 0;) {
      if (this.journal.netFlips >= MAX_FLIPS) return;
      if (words[set + SetField.Private + List.Size] === 0) {
        coverage.leave(set);
        continue;
      }
      if (this.credit <= 0) return;

      const stepsBefore = coverage.steps++;
      if ((words[set + SetField.Role] as Role) === Role.Counted) {
        coverage.dequeue(set);
        this.#trySwap(set, stepsBefore + this.credit);
      } else if (words[set + SetField.Degree] <= this.credit) {
        coverage.count(set);
      } else {
        // Save up for it, and let cheaper work go past.
        coverage.dequeue(set);
        coverage.queueLast(set);
        putOff++;
      }
      this.credit -= coverage.steps - stepsBefore;
      if (putOff === 2) return;
    }
  }

  #trySwap(set: number, stepLimit: number): void {
    const words = this.#graph.heap.words;
    if (words[Root.CoverSize] === words[Root.MatchedElements]) return;
    const replacement = this.#swaps.find(set, stepLimit);
    if (replacement === 0) return;
    this.#coverage.join(replacement);
    this.#coverage.count(replacement);
    this.#coverage.leave(set);
  }

  // Each private element goes to the set that the matching relies on for it. That set cannot become
  // a stray without the matching visiting the element too, which pays for moving it again.
  #replaceStray(stray: number): void {
    const words = this.#graph.heap.words;
    const coverage = this.#coverage;
    if ((words[stray + SetField.Role] as Role) === Role.Counted) coverage.uncount(stray);
    for (let element; (element = words[stray + SetField.Private + List.Head]) !== 0;) {
      const isFrozen = (words[element + Element.State] as State) === State.Frozen;
      coverage.steps += isFrozen ? words[element + Element.Width] : 1;
      coverage.takeBack(element);
      const pin = isFrozen ? pinSharedWithKeeper(words, element) : words[element + Element.Owner];
      coverage.give(element, words[pin + Pin.Set]);
    }
    coverage.leave(stray);
  }
}

function largestSetOf(words: Int32Array, element: number): number {
  let largest = words[element + Element.Pins + Pin.Set];
  const end = pinsEnd(words, element);
  for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
    const set = words[pin + Pin.Set];
    if (words[set + SetField.Degree] > words[largest + SetField.Degree]) largest = set;
  }
  return largest;
}

function pinSharedWithKeeper(words: Int32Array, element: number): number {
  let pin = element + Element.Pins;
  while (words[words[pin + Pin.Set] + SetField.Mate] !== words[element + Element.Keeper]) {
    pin += Pin.Words;
  }
  return pin;
}
