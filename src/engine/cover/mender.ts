import type { Graph } from '../memory/graph.js';
import { Role, Ruling, State } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';
import type { Coverage } from './coverage.js';
import type { Greedy } from './greedy.js';
import { isWorthMoving } from './trial.js';

/** The matching leaves out the elements whose sets are all banned, so that it still bounds the cover. */
export interface Placement {
  /** Gives the matching an element, as an insert does. */
  place(element: number): void;
  /** Takes it out, as a delete does. */
  withdraw(element: number): void;
}

/** The work that keeps the compact cover valid. It cannot wait for credit. */
export class Mender {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #greedy: Greedy;
  readonly #placement: Placement;
  /** Elements that have lost their last set of the cover. */
  readonly #orphans = new Stack();

  constructor(graph: Graph, coverage: Coverage, greedy: Greedy, placement: Placement) {
    this.#graph = graph;
    this.#coverage = coverage;
    this.#greedy = greedy;
    this.#placement = placement;
  }

  /** Gives an uncovered element its cheapest set, and of equals the largest. */
  cover(element: number): void {
    const { elements, sets, setLists, totals } = this.#graph;
    let best = 0;
    let lowest = Infinity;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      if (sets.rule[set] === Ruling.Banned) continue;
      const cost = sets.cost(set);
      if (cost < lowest || (cost === lowest && sets.degree[set] > sets.degree[best])) {
        best = set;
        lowest = cost;
      }
    }
    if (best === 0) totals.uncovered++;
    else this.#coverage.give(element, best);
  }

  /** Takes sets out of the cover, and covers greedily what only they held. */
  evict(sets: Iterable<number>): void {
    const { elements, totals } = this.#graph;
    const coverage = this.#coverage;
    this.#orphans.length = 0;
    for (const set of sets) coverage.leave(set, this.#orphans);
    const open = this.#orphans.toArray().filter((element) => !coverage.addElement(element));
    if (open.length === 0) return;
    for (const element of open) this.#greedy.elements.push(element);
    for (const set of this.#greedy.cover()) coverage.join(set);

    // These share the banned set, so one at most is matched. It goes last, or another might be matched.
    const uncovered = open.filter((element) => !coverage.addElement(element));
    const isMatched = (element: number): number => +(elements.state[element] === State.Matched);
    uncovered.sort((one, other) => isMatched(one) - isMatched(other));
    for (const element of uncovered) this.#placement.withdraw(element);
    totals.uncovered += uncovered.length;
  }

  /** Evicts a set if greedy covers its private elements for enough less. */
  evictIfDear(set: number): void {
    const { sets } = this.#graph;
    this.#graph.listPrivate(set, Infinity, this.#greedy.elements);
    const others = this.#greedy.cover();
    if (isWorthMoving(sets.cost(set), sets.totalCost(others), others.length + 1)) this.evict([set]);
  }

  /** Gives a set whose ban was lifted those of its elements that have no other. */
  coverUncoveredOf(set: number): void {
    const { elements, totals } = this.#graph;
    if (totals.uncovered === 0) return;
    this.#coverage.gather(set);
    for (const element of this.#coverage.members.view()) {
      if (elements.covers[element] > 0 || elements.holder[element] !== 0) continue;
      this.#coverage.give(element, set);
      this.#placement.place(element);
      totals.uncovered--;
    }
  }

  /**
   * Takes an unmatched set out of the cover, and gives each private element to its owner, which is
   * matched. The matching visits the element when that owner becomes unmatched, which pays for this.
   */
  handToOwners(set: number): void {
    const { owner } = this.#graph.elements;
    this.#orphans.length = 0;
    this.#coverage.leave(set, this.#orphans);
    for (const element of this.#orphans.view()) this.#coverage.give(element, owner[element]);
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
      else graph.listPrivate(set, Infinity, members);
      if (!members.view().every(isSafe)) return false;
    }
    return true;
  }
}
