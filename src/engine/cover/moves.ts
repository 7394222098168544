import type { Coverage } from './coverage.js';
import type { Heap } from '../memory/heap.js';
import { Element, Link, List, Pin, pinsEnd, Role, SetField } from '../memory/layout.js';
import { Handles } from '../memory/lists.js';

/** How many private elements are intersected to find the candidates. */
const WITNESSES = 3;

/** Looks for a set outside the compact cover that can replace a given set and at least one more. */
export class SwapFinder {
  readonly #heap: Heap;
  readonly #coverage: Coverage;
  readonly #candidates = new Handles();
  readonly #holders = new Handles();

  constructor(heap: Heap, coverage: Coverage) {
    this.#heap = heap;
    this.#coverage = coverage;
  }

  /** The replacement for a counted set that frees most others, or 0. Stops near `stepLimit`. */
  find(set: number, stepLimit: number): number {
    const words = this.#heap.words;
    const coverage = this.#coverage;
    this.#findCandidates(set, stepLimit);
    const { items, length } = this.#candidates;
    let best = 0;
    let bestFreed = 0;
    for (let at = 0; at < length; at++) {
      const candidate = items[at];
      const degree = words[candidate + SetField.Degree];
      if (coverage.steps + degree > stepLimit) continue;
      const freed = this.#othersFreed(set, candidate, stepLimit);
      if (freed === 0 || freed < bestFreed) continue;
      if (freed === bestFreed && degree <= words[best + SetField.Degree]) continue;
      best = candidate;
      bestFreed = freed;
    }
    return best;
  }

  // A replacement must hold every private element, so it is in the intersection of any few of them.
  #findCandidates(set: number, stepLimit: number): void {
    const words = this.#heap.words;
    const candidates = this.#candidates;
    const privates = words[set + SetField.Private + List.Size];
    let element = words[set + SetField.Private + List.Head];
    let witnesses = 0;
    candidates.length = 0;
    for (let seen = 0; seen < WITNESSES && element !== 0; seen++) {
      if (this.#coverage.steps + words[element + Element.Width] <= stepLimit) {
        this.#coverage.steps += words[element + Element.Width];
        const end = pinsEnd(words, element);
        for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
          const other = words[pin + Pin.Set];
          if (witnesses > 0) {
            if (words[other + SetField.Mark] !== 0) words[other + SetField.Mark]++;
          } else if (
            words[other + SetField.Degree] > privates &&
            (words[other + SetField.Role] as Role) === Role.Out
          ) {
            words[other + SetField.Mark] = 1;
            candidates.push(other);
          }
        }
        witnesses++;
        if (candidates.length === 0) return;
      }
      element = words[element + Element.Private + Link.Next];
    }

    let kept = 0;
    for (let at = 0; at < candidates.length; at++) {
      const candidate = candidates.items[at];
      if (words[candidate + SetField.Mark] === witnesses) candidates.items[kept++] = candidate;
      words[candidate + SetField.Mark] = 0;
    }
    candidates.length = kept;
  }

  /** How many other sets could each leave together with `set`, if `candidate` joined. */
  #othersFreed(set: number, candidate: number, stepLimit: number): number {
    const words = this.#heap.words;
    const coverage = this.#coverage;
    const holders = this.#holders;
    holders.length = 0;

    // Mark each set with the number of its private elements that the candidate holds.
    coverage.gather(candidate);
    let freed = 0;
    for (let at = 0; at < coverage.members.length; at++) {
      const element = coverage.members.items[at];
      if (words[element + Element.Covers] > 1) continue;
      const holder = words[element + Element.Holder];
      if (words[holder + SetField.Mark]++ === 0) holders.push(holder);
      if (holder !== set && isFreed(words, holder)) freed++;
    }
    const affordable = coverage.steps + words[set + SetField.Degree] <= stepLimit;
    if (!affordable || !isFreed(words, set)) freed = 0;
    if (freed > 0) freed -= this.#countTied(set, candidate);

    for (let at = 0; at < holders.length; at++) words[holders.items[at] + SetField.Mark] = 0;
    return freed;
  }

  /** How many freed sets must stay after all, for an element that they share with `set` alone. */
  #countTied(set: number, candidate: number): number {
    const words = this.#heap.words;
    const coverage = this.#coverage;
    let tied = 0;
    coverage.gather(set);
    for (let at = 0; at < coverage.members.length; at++) {
      const element = coverage.members.items[at];
      if (words[element + Element.Covers] !== 2) continue;
      const other = words[element + Element.Holder] ^ set;
      if (!isFreed(words, other)) continue;
      coverage.steps += words[element + Element.Width];
      if (holds(words, candidate, element)) continue;
      words[other + SetField.Mark] = 0;
      tied++;
    }
    return tied;
  }
}

function isFreed(words: Int32Array, set: number): boolean {
  const covered = words[set + SetField.Mark];
  return covered > 0 && covered === words[set + SetField.Private + List.Size];
}

function holds(words: Int32Array, set: number, element: number): boolean {
  const end = pinsEnd(words, element);
  for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
    if (words[pin + Pin.Set] === set) return true;
  }
  return false;
}
