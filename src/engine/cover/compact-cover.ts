import { Coverage } from './coverage.js';
import type { Graph } from '../memory/graph.js';
import type { Incidence } from '../matching/incidence.js';
import type { Journal } from '../journal.js';
import { Element, Link, List, Pin, pinsEnd, Role, Root, SetField } from '../memory/layout.js';
import type { Matching } from '../matching/matching.js';
import type { ServedCover } from './served-cover.js';
import { SwapFinder } from './moves.js';

/** What an update earns, in steps: the first, and the second for each of its sets. */
const CREDIT_PER_UPDATE = 48;
const CREDIT_PER_SET = 2;
/** Savings stop at this, plus one step an element: enough to count any set. */
const BASE_SAVINGS = 1 << 14;
/** Optional work stops for this update once so many sets have entered or left. */
const MAX_FLIPS = 16;
const STRAYS_COMPARED = 8;

/**
 * `cover: 'compact'`: a small cover, kept by local moves that each update pays for with O(f) steps
 * of credit. A set that it cannot yet count waits in a queue. It is never larger than the matched sets.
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

    this.#earn(CREDIT_PER_UPDATE + CREDIT_PER_SET * words[element + Element.Width]);
    if (words[Root.Queue + List.Head] !== 0) this.#workThroughQueue();
    while (words[Root.CoverSize] > words[Root.MatchedSets]) {
      this.#replaceStray(cheapestStray(words));
    }
  }

  // While a set waits to be counted, half of all earnings are put by, so cheap work cannot starve it.
  #earn(steps: number): void {
    const words = this.#graph.heap.words;
    const set = words[Root.SavingFor];
    const putBy = set === 0 ? 0 : steps >> 1;
    words[Root.Saved] += putBy;
    this.credit = Math.min(this.credit + steps - putBy, BASE_SAVINGS + this.#graph.elements.size);
    if (set !== 0) {
      if (this.credit + words[Root.Saved] < words[set + SetField.Degree]) return;
      this.#coverage.queueFirst(set);
    }
    this.credit += words[Root.Saved];
    words[Root.Saved] = words[Root.SavingFor] = 0;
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
        words[Root.SavingFor] ||= set;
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

  // Each private element goes to its owner, which is matched. That set cannot become a stray without
  // the matching visiting the element too, which pays for moving it again.
  #replaceStray(stray: number): void {
    const words = this.#graph.heap.words;
    const coverage = this.#coverage;
    if ((words[stray + SetField.Role] as Role) === Role.Counted) coverage.uncount(stray);
    for (let element; (element = words[stray + SetField.Private + List.Head]) !== 0;) {
      coverage.steps++;
      coverage.takeBack(element);
      coverage.give(element, words[words[element + Element.Owner] + Pin.Set]);
    }
    coverage.leave(stray);
  }
}

// A stray with many private elements may need as many sets in its place.
function cheapestStray(words: Int32Array): number {
  const privates = (set: number): number => words[set + SetField.Private + List.Size];
  let cheapest = words[Root.Strays + List.Head];
  for (let set = cheapest, seen = 0; set !== 0 && seen < STRAYS_COMPARED; seen++) {
    if (privates(set) < privates(cheapest)) cheapest = set;
    set = words[set + SetField.Stray + Link.Next];
  }
  return cheapest;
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
