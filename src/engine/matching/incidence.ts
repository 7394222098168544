import type { Graph } from '../memory/graph.js';
import { State } from '../memory/layout.js';
import { pushFront, Stack, unlink } from '../memory/lists.js';
import { LevelIndex } from './level-index.js';

/**
 * Where each unmatched element is: in its owner's O(v), and in A(v, ℓ) of its other sets.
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
  attach(element: number, owner: number): void {
    this.#attach(element, owner);
    this.#levels.noteFall(element);
  }

  /** Gives an unmatched element to a set that has risen above it. */
  lift(element: number, owner: number): void {
    this.detach(element);
    this.#attach(element, owner);
  }

  detach(element: number): void {
    const { elements, totals, candidates } = this.#graph;
    this.#unlist(element);
    elements.state[element] = State.Detached;
    totals.unmatchedAt[elements.level[element]]--;
    candidates.clear(element);
  }

  /** The paper's set-owner when the level stays: only the two owners' lists change. */
  setOwner(element: number, owner: number): void {
    this.#unlist(element);
    this.#list(element, owner);
  }

  /** Appends the set's O(v). */
  collectOwned(set: number, into: Stack): void {
    const { elements, sets } = this.#graph;
    const { next } = elements;
    for (let element = sets.firstOwned[set]; element !== 0; element = next[element]) {
      into.push(element);
    }
  }

  /** A copy of the set's O(v). */
  ownedBy(set: number): number[] {
    this.#scratch.length = 0;
    this.collectOwned(set, this.#scratch);
    return this.#scratch.toArray();
  }

  /**
   * õ(v, ℓ), or `limit` if that is less, in O(limit) time: how many unmatched elements the set would
   * own if it rose to `level`. If they are fewer than `limit`, `into` is left with them, in any order.
   */
  countBelow(set: number, level: number, limit: number, into = this.#scratch): number {
    return this.#levels.count(set, level, limit, into);
  }

  /** Replaces the content of `into` with those elements, oldest first. */
  collectBelow(set: number, level: number, into: Stack): void {
    this.#levels.collect(set, level, into);
  }

  #attach(element: number, owner: number): void {
    const { elements, sets, totals } = this.#graph;
    const level = sets.level[owner];
    elements.level[element] = level;
    totals.unmatchedAt[level]++;
    this.#list(element, owner);
  }

  #list(element: number, owner: number): void {
    const { elements, sets } = this.#graph;
    const { firstOwned } = sets;
    elements.state[element] = State.Owned;
    elements.owner[element] = owner;
    firstOwned[owner] = pushFront(elements.previous, elements.next, firstOwned[owner], element);
    sets.ownedCount[owner]++;
  }

  #unlist(element: number): void {
    const { elements, sets } = this.#graph;
    const { firstOwned } = sets;
    const owner = elements.owner[element];
    firstOwned[owner] = unlink(elements.previous, elements.next, firstOwned[owner], element);
    sets.ownedCount[owner]--;
  }
}
