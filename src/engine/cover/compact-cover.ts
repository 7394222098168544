import { Coverage } from './coverage.js';
import type { Graph } from '../memory/graph.js';
import type { Journal } from '../journal.js';
import { Role } from '../memory/layout.js';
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

  constructor(graph: Graph, matching: Matching) {
    this.#graph = graph;
    this.#matching = matching;
    this.#coverage = new Coverage(graph);
    this.#swaps = new SwapFinder(graph, this.#coverage);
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
      this.#coverage.give(element, largestSetOf(this.#graph, element));
    }
    this.#finishUpdate(element);
  }

  deleted(element: number): void {
    const { elements, sets, pins } = this.#graph;
    this.#coverage.removeElement(element);
    for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
      const set = pins[pin];
      const inCover = sets.role[set] !== Role.Out;
      if (inCover && sets.degree[set] === 0) this.#coverage.leave(set);
    }
    this.#finishUpdate(element);
  }

  adopt(wanted: ReadonlySet<number>, current: readonly number[]): boolean {
    const { sets, totals } = this.#graph;
    for (const set of wanted) {
      if (sets.role[set] === Role.Out) this.#coverage.join(set);
      if (sets.role[set] === Role.Provisional) this.#coverage.count(set);
    }
    for (const set of current) {
      if (wanted.has(set)) continue;
      if (sets.privateCount[set] > 0) return false;
      this.#coverage.leave(set);
    }
    return wanted.size <= totals.matchedSets;
  }

  #finishUpdate(element: number): void {
    const { totals, heldSets } = this.#graph;
    const changed = this.#matching.changedSets;
    for (let at = 0; at < changed.length; at++) this.#coverage.noteMate(changed.items[at]);
    changed.length = 0;

    this.#earn(CREDIT_PER_UPDATE + CREDIT_PER_SET * this.#graph.widthOf(element));
    if (heldSets.firstQueued !== 0) this.#workThroughQueue();
    while (totals.coverSize > totals.matchedSets) {
      this.#replaceStray(cheapestStray(this.#graph));
    }
  }

  // While a set waits to be counted, half of all earnings are put by, so cheap work cannot starve it.
  #earn(steps: number): void {
    const { sets, totals, heldSets } = this.#graph;
    const set = heldSets.savingFor;
    const putBy = set === 0 ? 0 : steps >> 1;
    totals.saved += putBy;
    this.credit = Math.min(this.credit + steps - putBy, BASE_SAVINGS + this.#graph.elements.size);
    if (set !== 0) {
      if (this.credit + totals.saved < sets.degree[set]) return;
      this.#coverage.queueFirst(set);
    }
    this.credit += totals.saved;
    totals.saved = heldSets.savingFor = 0;
  }

  #workThroughQueue(): void {
    const { sets, heldSets } = this.#graph;
    const coverage = this.#coverage;
    let putOff = 0;
    for (let set; (set = heldSets.firstQueued) !== 0;) {
      if (this.journal.netFlips >= MAX_FLIPS) return;
      if (sets.privateCount[set] === 0) {
        coverage.leave(set);
        continue;
      }
      if (this.credit <= 0) return;

      const stepsBefore = coverage.steps++;
      if (sets.role[set] === Role.Counted) {
        coverage.dequeue(set);
        this.#trySwap(set, stepsBefore + this.credit);
      } else if (sets.degree[set] <= this.credit) {
        coverage.count(set);
      } else {
        heldSets.savingFor ||= set;
        coverage.dequeue(set);
        coverage.queueLast(set);
        putOff++;
      }
      this.credit -= coverage.steps - stepsBefore;
      if (putOff === 2) return;
    }
  }

  #trySwap(set: number, stepLimit: number): void {
    const { totals } = this.#graph;
    if (totals.coverSize === totals.matchedElements) return;
    const replacement = this.#swaps.find(set, stepLimit);
    if (replacement === 0) return;
    this.#coverage.join(replacement);
    this.#coverage.count(replacement);
    this.#coverage.leave(set);
  }

  // Each private element goes to its owner, which is matched. That set cannot become a stray without
  // the matching visiting the element too, which pays for moving it again.
  #replaceStray(stray: number): void {
    const { elements, sets } = this.#graph;
    const coverage = this.#coverage;
    if (sets.role[stray] === Role.Counted) coverage.uncount(stray);
    for (let element; (element = sets.firstPrivate[stray]) !== 0;) {
      coverage.steps++;
      coverage.takeBack(element);
      coverage.give(element, elements.owner[element]);
    }
    coverage.leave(stray);
  }
}

// A stray with many private elements may need as many sets in its place.
function cheapestStray({ sets, heldSets }: Graph): number {
  const privates = (set: number): number => sets.privateCount[set];
  let cheapest = heldSets.firstStray;
  for (let set = cheapest, seen = 0; set !== 0 && seen < STRAYS_COMPARED; seen++) {
    if (privates(set) < privates(cheapest)) cheapest = set;
    set = sets.nextStray[set];
  }
  return cheapest;
}

function largestSetOf({ elements, sets, pins }: Graph, element: number): number {
  let largest = pins[elements.firstPin[element]];
  for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
    const set = pins[pin];
    if (sets.degree[set] > sets.degree[largest]) largest = set;
  }
  return largest;
}
