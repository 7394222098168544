import type { Matching } from '../matching/matching.js';
import type { Graph } from '../memory/graph.js';
import { Role, Ruling, State } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';
import type { Coverage } from './coverage.js';

const STRAYS_COMPARED = 8;

/** The work that keeps the compact cover valid and within its bound. It cannot wait for credit. */
export class Mender {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #matching: Matching;
  readonly #withdraw: (element: number) => void;
  /** Elements that have lost their last set of the cover. */
  readonly #orphans = new Stack();

  /** `withdraw` takes an element out of the matching, and repairs that. */
  constructor(
    graph: Graph,
    coverage: Coverage,
    matching: Matching,
    withdraw: (element: number) => void,
  ) {
    this.#matching = matching;
    this.#withdraw = withdraw;
    this.#graph = graph;
    this.#coverage = coverage;
  }

  /**
   * Gives an element that no set of the cover holds its cheapest set, and of equals the largest. That
   * set is queued first, so the move can look for a lower net price within the same event.
   */
  cover(element: number): void {
    const { elements, sets, setLists, totals } = this.#graph;
    let best = 0;
    let lowest = Infinity;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      if (sets.rule[set] === Ruling.Banned) continue;
      // `evict` marks each set with the number of orphans that it would cover.
      const price = sets.cost(set) / (sets.mark[set] || 1);
      if (price < lowest || (price === lowest && sets.degree[set] > sets.degree[best])) {
        best = set;
        lowest = price;
      }
    }
    if (best === 0) totals.uncovered++;
    else this.#coverage.give(element, best);
  }

  /** Takes sets out of the cover, and covers again what only they held. */
  evict(sets: Iterable<number>): void {
    const orphans = this.#orphans;
    for (const set of sets) this.#coverage.leave(set, orphans);
    const { items, length } = orphans;
    for (let at = 0; at < length; at++) this.#markSetsOf(items[at], 1);
    for (let at = 0; at < length; at++) {
      if (!this.#coverage.addElement(items[at])) this.cover(items[at]);
      this.#markSetsOf(items[at], -1);
    }
    this.#unmatchUncovered();
    orphans.length = 0;
  }

  /**
   * The matching loses the orphans that found no set, as if they were deleted, so that it still bounds
   * the cover. They share the banned set, so one at most is matched. It goes last, or the repair might
   * match another of them.
   */
  #unmatchUncovered(): void {
    const { holder, state } = this.#graph.elements;
    const { items, length } = this.#orphans;
    let matched = 0;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      if (holder[element] !== 0) continue;
      if (state[element] === State.Matched) matched = element;
      else this.#withdraw(element);
    }
    if (matched !== 0) this.#withdraw(matched);
  }

  /** Gives a set whose ban was lifted those of its elements that have no other, and places them. */
  coverUncoveredOf(set: number): void {
    const { elements, totals } = this.#graph;
    const coverage = this.#coverage;
    if (totals.uncovered === 0) return;
    coverage.gather(set);
    const { items, length } = coverage.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      if (elements.covers[element] > 0 || elements.holder[element] !== 0) continue;
      coverage.give(element, set);
      this.#matching.place(element);
      totals.uncovered--;
    }
  }

  /**
   * Replaces an unmatched set of the cover. Each private element goes to its owner, which is matched.
   * That set cannot become a stray without the matching visiting the element too, which pays for
   * moving it again.
   */
  replaceStray(): void {
    const { owner } = this.#graph.elements;
    const orphans = this.#orphans;
    this.#coverage.leave(this.#cheapestStray(), orphans);
    for (let at = 0; at < orphans.length; at++) {
      const element = orphans.items[at];
      this.#coverage.give(element, owner[element]);
    }
    orphans.length = 0;
  }

  /** Whether every covered element would stay so. It changes nothing, not even the count of steps. */
  staysCovered(added: ReadonlySet<number>, removed: ReadonlySet<number>): boolean {
    const graph = this.#graph;
    const { elements, sets } = graph;
    const { members } = this.#coverage;
    const stays = (set: number): boolean =>
      sets.role[set] === Role.Out ? added.has(set) : !removed.has(set);
    const isSafe = (element: number): boolean =>
      elements.covers[element] > removed.size || graph.setsOf(element).some(stays);
    for (const set of removed) {
      members.length = 0;
      if (sets.role[set] === Role.Counted) graph.members.gather(set, members);
      else
        for (let one = sets.firstPrivate[set]; one !== 0; one = elements.nextPrivate[one])
          members.push(one);
      if (!members.items.subarray(0, members.length).every(isSafe)) return false;
    }
    return true;
  }

  #markSetsOf(element: number, change: number): void {
    const { elements, sets, setLists } = this.#graph;
    this.#coverage.steps += this.#graph.widthOf(element);
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      sets.mark[setLists[entry]] += change;
    }
  }

  // A stray with many private elements may need as many sets in its place.
  #cheapestStray(): number {
    const { sets, heldSets } = this.#graph;
    let cheapest = heldSets.firstStray;
    for (let set = cheapest, seen = 0; set !== 0 && seen < STRAYS_COMPARED; seen++) {
      if (sets.privateCount[set] < sets.privateCount[cheapest]) cheapest = set;
      set = sets.nextStray[set];
    }
    return cheapest;
  }
}
