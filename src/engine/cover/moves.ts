import type { Coverage } from './coverage.js';
import type { Graph } from '../memory/graph.js';
import { Role } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';

/** How many private elements are intersected to find the candidates. */
const WITNESSES = 3;

/** Looks for a set outside the compact cover that can replace a given set and at least one more. */
export class SwapFinder {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #candidates = new Stack();
  readonly #holders = new Stack();

  constructor(graph: Graph, coverage: Coverage) {
    this.#graph = graph;
    this.#coverage = coverage;
  }

  /** The replacement for a counted set that frees most others, or 0. Stops near `stepLimit`. */
  find(set: number, stepLimit: number): number {
    const { sets } = this.#graph;
    const coverage = this.#coverage;
    this.#findCandidates(set, stepLimit);
    const { items, length } = this.#candidates;
    let best = 0;
    let bestFreed = 0;
    for (let at = 0; at < length; at++) {
      const candidate = items[at];
      const degree = sets.degree[candidate];
      if (coverage.steps + degree > stepLimit) continue;
      const freed = this.#othersFreed(set, candidate, stepLimit);
      if (freed === 0 || freed < bestFreed) continue;
      if (freed === bestFreed && degree <= sets.degree[best]) continue;
      best = candidate;
      bestFreed = freed;
    }
    return best;
  }

  // A replacement must hold every private element, so it is in the intersection of any few of them.
  #findCandidates(set: number, stepLimit: number): void {
    const { elements, sets, pins } = this.#graph;
    const candidates = this.#candidates;
    const privates = sets.privateCount[set];
    let element = sets.firstPrivate[set];
    let witnesses = 0;
    candidates.length = 0;
    for (let seen = 0; seen < WITNESSES && element !== 0; seen++) {
      if (this.#coverage.steps + this.#graph.widthOf(element) <= stepLimit) {
        this.#coverage.steps += this.#graph.widthOf(element);
        for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
          const other = pins[pin];
          if (witnesses > 0) {
            if (sets.mark[other] !== 0) sets.mark[other]++;
          } else if (sets.degree[other] > privates && sets.role[other] === Role.Out) {
            sets.mark[other] = 1;
            candidates.push(other);
          }
        }
        witnesses++;
        if (candidates.length === 0) return;
      }
      element = elements.nextPrivate[element];
    }

    let kept = 0;
    for (let at = 0; at < candidates.length; at++) {
      const candidate = candidates.items[at];
      if (sets.mark[candidate] === witnesses) candidates.items[kept++] = candidate;
      sets.mark[candidate] = 0;
    }
    candidates.length = kept;
  }

  /** How many other sets could each leave together with `set`, if `candidate` joined. */
  #othersFreed(set: number, candidate: number, stepLimit: number): number {
    const { elements, sets } = this.#graph;
    const coverage = this.#coverage;
    const holders = this.#holders;
    holders.length = 0;

    // Mark each set with the number of its private elements that the candidate holds.
    coverage.gather(candidate);
    let freed = 0;
    for (let at = 0; at < coverage.members.length; at++) {
      const element = coverage.members.items[at];
      if (elements.covers[element] > 1) continue;
      const holder = elements.holder[element];
      if (sets.mark[holder]++ === 0) holders.push(holder);
      if (holder !== set && isFreed(this.#graph, holder)) freed++;
    }
    const affordable = coverage.steps + sets.degree[set] <= stepLimit;
    if (!affordable || !isFreed(this.#graph, set)) freed = 0;
    if (freed > 0) freed -= this.#countTied(set, candidate);

    for (let at = 0; at < holders.length; at++) sets.mark[holders.items[at]] = 0;
    return freed;
  }

  /** How many freed sets must stay after all, for an element that they share with `set` alone. */
  #countTied(set: number, candidate: number): number {
    const { elements, sets } = this.#graph;
    const coverage = this.#coverage;
    let tied = 0;
    coverage.gather(set);
    for (let at = 0; at < coverage.members.length; at++) {
      const element = coverage.members.items[at];
      if (elements.covers[element] !== 2) continue;
      const other = elements.holder[element] ^ set;
      if (!isFreed(this.#graph, other)) continue;
      coverage.steps += this.#graph.widthOf(element);
      if (holds(this.#graph, candidate, element)) continue;
      sets.mark[other] = 0;
      tied++;
    }
    return tied;
  }
}

function isFreed({ sets }: Graph, set: number): boolean {
  const covered = sets.mark[set];
  return covered > 0 && covered === sets.privateCount[set];
}

function holds({ elements, pins }: Graph, set: number, element: number): boolean {
  for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
    if (pins[pin] === set) return true;
  }
  return false;
}
