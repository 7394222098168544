import type { MatchingContext } from './context.js';
import { Heirs } from './heirs.js';
import type { Group, Repair } from './matching.js';

/**
 * A group is settled outright if it owns fewer elements than this for each of its sets. This is the
 * paper's r·Σw < α², with the group's own width for r, so that wide elements elsewhere do not count.
 */
const SMALL_GROUP = 16;
/** A set that owns fewer elements than this waits for its match to end, as all do in the paper. */
const LARGE_LOAD = 1024;

/**
 * The paper's section 5: handles one group of pending sets at a time. docs/algorithm.md says where
 * it departs from the paper, and who pays for each step.
 */
export class QuadraticRepair implements Repair {
  readonly #context: MatchingContext;
  readonly #heirs: Heirs;

  constructor(context: MatchingContext) {
    this.#context = context;
    this.#heirs = new Heirs(context);
  }

  // A group stays on the stack until it settles, so the groups that it makes are handled first.
  run(): void {
    const { graph, matching } = this.#context;
    for (let group; (group = matching.groups.at(-1)) !== undefined;) {
      const set = group.crowded?.pop();
      if (set === undefined) this.#handleHyperedge(group);
      else if (graph.sets.group[set] === group.id) this.#handleCrowded(group, set);
    }
  }

  // Without this, the large sets of a store that has only grown stay at level 0, and one delete may
  // raise them all.
  grew(set: number): void {
    const { graph, matching } = this.#context;
    const { ownedCount, level } = graph.sets;
    if (ownedCount[set] < LARGE_LOAD || ownedCount[set] < matching.alphaTo(level[set] + 1)) return;
    this.#raiseAndSample(set);
  }

  /** Lines up the sets that own more than α^ℓ elements. Once there are none: Case 1. */
  #handleHyperedge(group: Group): void {
    const { graph, matching, cases } = this.#context;
    const { ownedCount } = graph.sets;
    const pending = group.sets.filter((set) => graph.sets.group[set] === group.id);
    matching.steps += group.sets.length;

    const owned = pending.reduce((sum, set) => sum + ownedCount[set], 0);
    if (owned >= SMALL_GROUP * Math.max(2, group.width)) {
      const few = matching.alphaTo(group.level);
      group.crowded = pending.filter((set) => ownedCount[set] > few);
      if (group.crowded.length > 0) return;
    }
    matching.groups.pop();
    if (pending.length === 0) return;
    cases.case1++;
    matching.deterministicSettle(pending, group.level - 1);
    // One level at a time: an element that fell far could cost a rise at every level on its way back.
    if (group.level > 0) matching.pushGroup(pending, group.width);
  }

  /** Rids a pending set of all but α^ℓ of its elements, unless it or an heir rises first. */
  #handleCrowded(group: Group, set: number): void {
    const { graph, incidence, matching, cases } = this.#context;
    const { ownedCount, firstOwned } = graph.sets;
    if (ownedCount[set] >= matching.alphaTo(group.level + 1)) {
      // Cases 2 and 4 do the same. One element, strong or weak, decides which is counted.
      if (this.#heirs.lookFor(group, firstOwned[set]) !== 0) cases.case2++;
      else cases.case4++;
      return this.#raiseAndSample(set);
    }

    for (const element of incidence.ownedBy(set)) {
      const candidate = this.#heirs.probe(group, element);
      const heir = candidate || this.#heirs.lookFor(group, element);
      if (heir === 0) continue;
      if (heir !== candidate && !this.#heirs.announce(heir)) {
        cases.case3a++;
        return this.#raiseAndSample(heir);
      }
      incidence.setOwner(element, heir);
    }
    if (ownedCount[set] <= matching.alphaTo(group.level)) return;
    // What is left is weak, so a match at this level evicts only lower ones.
    cases.case3b++;
    this.#insertHyperedge(set);
  }

  #raiseAndSample(set: number): void {
    this.#context.matching.raiseToFit(set);
    this.#insertHyperedge(set);
  }

  /** Draws one of the set's elements, and brings all its sets to this level. */
  #insertHyperedge(set: number): void {
    const { graph, incidence, matching, sampler } = this.#context;
    const sample = incidence.ownedBy(set);
    const element = sampler.pick(sample);
    for (const other of graph.setsOf(element)) matching.raise(other, graph.sets.level[set]);
    this.#testAndInsert(element, sample);
  }

  /** Matches the element, unless one of its sets now owns enough to go higher still. */
  #testAndInsert(element: number, sample: readonly number[]): void {
    const { graph, matching, cases } = this.#context;
    const { ownedCount } = graph.sets;
    const fullest = graph
      .setsOf(element)
      .reduce((best, set) => (ownedCount[set] > ownedCount[best] ? set : best));
    if (ownedCount[fullest] < matching.alphaTo(graph.elements.level[element] + 1)) {
      return matching.matchSampled(element, sample);
    }
    cases.refusals++;
    matching.groupSetsOf(element);
    this.#raiseAndSample(fullest);
  }
}
