import type { Graph } from '../memory/graph.js';
import { State } from '../memory/layout.js';
import { pushFront, Stack, unlink } from '../memory/lists.js';
import { LevelIndex } from './level-index.js';

export type Owned = State.Strong | State.Weak;

/**
 * Where each unmatched element is: in its owner's S(v) or W(v), and in A(v, ℓ) of its other sets.
 * An element's state, level and owner say so, and change only while it is detached, or here.
 */
export class Incidence {
  readonly #graph: Graph;
  readonly #levels: LevelIndex;
  readonly #scratch = new Stack();

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#levels = new LevelIndex(graph);
  }

  /** Gives a detached element to `owner`, at the owner's level. */
  attach(element: number, owner: number, state: Owned): void {
    this.#attach(element, owner, state);
    this.#levels.noteFall(element);
  }

  /** Gives an unmatched element to a set that has risen above it. */
  lift(element: number, owner: number): void {
    this.detach(element);
    this.#attach(element, owner, State.Weak);
  }

  detach(element: number): void {
    const { elements, totals, candidates } = this.#graph;
    this.#unlist(element);
    elements.state[element] = State.Detached;
    totals.unmatchedAt[elements.level[element]]--;
    candidates.clear(element);
  }

  /** The paper's set-owner when the level stays: only the two owners' lists change. */
  setOwner(element: number, owner: number, state: Owned): void {
    this.#unlist(element);
    this.#list(element, owner, state);
  }

  /** o(v). */
  ownedCount(set: number): number {
    const { sets } = this.#graph;
    return sets.strongCount[set] + sets.weakCount[set];
  }

  /** Appends the set's S(v) or W(v). */
  collectOwned(set: number, state: Owned, into: Stack): void {
    const { elements, sets } = this.#graph;
    const { next } = elements;
    const first = state === State.Strong ? sets.firstStrong[set] : sets.firstWeak[set];
    for (let element = first; element !== 0; element = next[element]) into.push(element);
  }

  /**
   * õ(v, ℓ), or `limit` if that is less, in O(limit) time: how many unmatched elements the set would
   * own if it rose to `level`.
   */
  countBelow(set: number, level: number, limit: number): number {
    return this.#levels.count(set, level, limit, this.#scratch);
  }

  /** Replaces the content of `into` with those elements, oldest first. */
  collectBelow(set: number, level: number, into: Stack): void {
    this.#levels.collect(set, level, into);
  }

  #attach(element: number, owner: number, state: Owned): void {
    const { elements, sets, totals } = this.#graph;
    const level = sets.level[owner];
    elements.level[element] = level;
    totals.unmatchedAt[level]++;
    this.#list(element, owner, state);
  }

  #list(element: number, owner: number, state: Owned): void {
    const { elements, sets } = this.#graph;
    const first = state === State.Strong ? sets.firstStrong : sets.firstWeak;
    const count = state === State.Strong ? sets.strongCount : sets.weakCount;
    elements.state[element] = state;
    elements.owner[element] = owner;
    first[owner] = pushFront(elements.previous, elements.next, first[owner], element);
    count[owner]++;
  }

  #unlist(element: number): void {
    const { elements, sets } = this.#graph;
    const isStrong = elements.state[element] === State.Strong;
    const first = isStrong ? sets.firstStrong : sets.firstWeak;
    const count = isStrong ? sets.strongCount : sets.weakCount;
    const owner = elements.owner[element];
    first[owner] = unlink(elements.previous, elements.next, first[owner], element);
    count[owner]--;
  }
}
