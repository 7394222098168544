import { findConflicting, findNeighbours } from './conflicts.js';
import { type Sets, State } from '../memory/layout.js';
import type { Owned } from './incidence.js';
import type { Group, Repair } from './matching.js';
import type { MatchingContext } from './context.js';

/** The paper's 1000, with which nothing is sampled until a group owns 16,000·r elements. */
const K = 1;
/** How many potential owners a strong element may always probe. */
const MIN_PROBES = 3;

/** What is left of Case 3 while the groups that it made are handled. */
interface Case3 {
  readonly unvisited: number[];
  readonly conflicting: ReadonlySet<number>;
}

/** The paper's section 5: O(f²) amortized time, one group of pending sets at a time. */
export class QuadraticRepair implements Repair {
  readonly #parts: MatchingContext;
  readonly #inCase3 = new Map<Group, Case3>();
  /** For a group in the loop of Case 4: the sets that it has yet to look at. */
  readonly #inCase4 = new Map<Group, number[]>();
  #refusalsLeft = 0;

  constructor(parts: MatchingContext) {
    this.#parts = parts;
  }

  // A handler that has more to do puts its group back before it makes new ones, which so go first.
  run(): void {
    const { graph, matching } = this.#parts;
    this.#refusalsLeft = graph.sets.size;
    for (let group; (group = matching.groups.pop()) !== undefined;) {
      const case3 = this.#inCase3.size === 0 ? undefined : this.#inCase3.get(group);
      if (case3 !== undefined) this.#continueCase3(group, case3);
      else if (this.#inCase4.size === 0 || !this.#continueCase4(group)) {
        dropLeavers(graph.sets, group);
        matching.steps += group.sets.length;
        if (group.sets.length > 0) this.#handleHyperedge(group);
      }
    }
  }

  // The tentative cost is Γ = max(Σ s_v, r·Σ w_v). Its two terms are tested in turn, because handing
  // over the strong elements shows which of them have become weak.
  #handleHyperedge(group: Group): void {
    const { graph, matching, cases } = this.#parts;
    const budget = this.#budget(group.level, group.width);
    const rank = this.#rankFor(group.width);
    const strong = this.#total(group, State.Strong);
    if (strong >= budget) {
      cases.case2++;
      return this.#raiseAndSample(group, this.#fullest(group, State.Strong));
    }

    // If even the worst case is cheap, there is no need to tell strong from weak.
    if (rank * (strong + this.#total(group, State.Weak)) >= budget) this.#handOverStrong(group);
    if (rank * this.#total(group, State.Weak) < budget) {
      cases.case1++;
      return matching.settle(group.sets, group.level);
    }

    const fullest = this.#fullest(group, State.Weak);
    if (graph.sets.weakCount[fullest] >= matching.alphaTo(group.level + 1)) {
      cases.case4++;
      this.#inCase4.set(group, [...group.sets]);
      return this.#raiseAndSample(group, fullest);
    }
    this.#startCase3(group);
  }

  /** Runs the loop of Case 4 up to its next sample. Returns false once it is over. */
  #continueCase4(group: Group): boolean {
    const { graph, matching, cases } = this.#parts;
    const unvisited = this.#inCase4.get(group) ?? [];
    for (let set; (set = unvisited.pop()) !== undefined;) {
      matching.steps++;
      if (graph.sets.group[set] !== group.id) continue;
      if (graph.sets.weakCount[set] < matching.alphaTo(group.level + 1)) continue;
      cases.case4++;
      this.#raiseAndSample(group, set);
      return true;
    }
    this.#inCase4.delete(group);
    return false;
  }

  /** Cases 2 and 4. */
  #raiseAndSample(group: Group, set: number): void {
    const { matching, sampler } = this.#parts;
    matching.groups.push(group);
    const { level, owned } = matching.raiseToFit(set);
    this.#insertHyperedge(sampler.pick(owned), owned, level);
  }

  /** Takes Case 3(a) if it can, and otherwise lines up the group's sets for Case 3(b). */
  #startCase3(group: Group): void {
    const { graph, matching, sampler, cases } = this.#parts;
    const enough = matching.alphaTo(group.level + 1);
    const weak = group.sets.flatMap((set) => matching.elementsIn(set, State.Weak));
    const pins = weak.reduce((sum, element) => sum + graph.widthOf(element), 0);
    let conflicting = findConflicting(graph, weak, K * enough);
    matching.steps += 3 * pins;
    matching.groups.push(group);

    if (conflicting.length >= K * enough) {
      const element = sampler.pick(conflicting);
      const neighbours = findNeighbours(graph, weak, element);
      matching.steps += pins;
      // Case 3(b) would only hand on a strong element, and leave the next group the same work.
      if (neighbours.length >= enough || this.#findHeir(group, element, Infinity) !== 0) {
        cases.case3a++;
        this.#inCase3.set(group, { unvisited: [], conflicting: new Set() });
        return this.#insertHyperedge(element, neighbours, group.level + 1);
      }
      conflicting = [];
    }
    cases.case3b++;
    this.#inCase3.set(group, { unvisited: [...group.sets], conflicting: new Set(conflicting) });
  }

  /** Runs the loop of Case 3(b) up to its next sample. After the loop, settles what is left. */
  #continueCase3(group: Group, { unvisited, conflicting }: Case3): void {
    const { graph, matching, sampler } = this.#parts;
    for (let set; (set = unvisited.pop()) !== undefined;) {
      if (graph.sets.group[set] !== group.id) continue;
      // A sample at this level must be truly weak, or it would evict an equal.
      this.#handOver(group, set, State.Weak, Infinity);
      const sample = matching.elementsIn(set, State.Weak).filter((one) => !conflicting.has(one));
      if (sample.length <= matching.alphaTo(group.level)) continue;
      matching.groups.push(group);
      return this.#insertHyperedge(sampler.pick(sample), sample, group.level);
    }
    this.#inCase3.delete(group);
    dropLeavers(graph.sets, group);
    matching.steps += group.sets.length;
    this.#handOverStrong(group);
    matching.settle(group.sets, group.level);
  }

  /** Brings the sets of a sampled element to `level`, evicting their lower mates, and tests it. */
  #insertHyperedge(element: number, sample: readonly number[], level: number): void {
    const { graph, matching } = this.#parts;
    let unsampled = graph.elements.level[element] < level ? -sample.length : 0;
    for (const set of matching.setsOf(element)) unsampled += matching.raise(set, level);
    this.#testAndInsert(element, sample, level, unsampled);
  }

  #testAndInsert(
    element: number,
    sample: readonly number[],
    level: number,
    unsampled: number,
  ): void {
    const { graph, matching, cases } = this.#parts;
    const width = graph.widthOf(element);
    const affordable = this.#rankFor(width) * unsampled < this.#budget(level, width);
    // Without refusals every eviction buys a higher match, so capping them makes each update end.
    if (affordable || this.#refusalsLeft === 0) return matching.matchSampled(element, sample);
    this.#refusalsLeft--;
    cases.refusals++;
    matching.release(element);
  }

  // The strong elements share the budget between them, so a few may each probe far.
  #handOverStrong(group: Group): void {
    const strong = this.#total(group, State.Strong);
    if (strong === 0) return;
    const probes = Math.max(MIN_PROBES, this.#budget(group.level, group.width) / strong);
    for (const set of group.sets) this.#handOver(group, set, State.Strong, probes);
  }

  /** Gives each element of a list to its heir. Those without one are weak. */
  #handOver(group: Group, set: number, list: Owned, probes: number): void {
    const { matching, incidence } = this.#parts;
    for (const element of matching.elementsIn(set, list)) {
      const heir = this.#findHeir(group, element, probes);
      if (heir !== 0) incidence.setOwner(element, heir, State.Strong);
      else if (list === State.Strong) incidence.setOwner(element, set, State.Weak);
    }
  }

  /** A set at the group's level but outside it, among the element's first `probes`, or 0. */
  #findHeir(group: Group, element: number, probes: number): number {
    const { graph, matching } = this.#parts;
    const { elements, sets, pins } = graph;
    const start = elements.firstPin[element];
    const end = Math.min(elements.firstPin[element + 1], start + 1 + probes);
    for (let pin = start; pin < end; pin++) {
      const set = pins[pin];
      if (set === elements.owner[element]) continue;
      matching.steps++;
      if (sets.group[set] !== group.id && sets.level[set] === group.level) return set;
    }
    return 0;
  }

  /** K·α^(ℓ+2): the work that the end of a match at this level pays for. */
  #budget(level: number, width: number): number {
    const alpha = 4 * this.#rankFor(width);
    return K * this.#parts.matching.alphaTo(level) * alpha * alpha;
  }

  // An unusually wide element has its own r, for its own sets only.
  #rankFor(width: number): number {
    return Math.max(this.#parts.matching.rank, width);
  }

  #total(group: Group, list: Owned): number {
    const counts = this.#countsOf(list);
    let total = 0;
    for (const set of group.sets) total += counts[set];
    return total;
  }

  #fullest(group: Group, list: Owned): number {
    const counts = this.#countsOf(list);
    return group.sets.reduce((best, set) => (counts[set] > counts[best] ? set : best));
  }

  #countsOf(list: Owned): Int32Array {
    const { sets } = this.#parts.graph;
    return list === State.Strong ? sets.strongCount : sets.weakCount;
  }
}

function dropLeavers(sets: Sets, group: Group): void {
  const isMember = (set: number): boolean => sets.group[set] === group.id;
  if (!group.sets.every(isMember)) group.sets = group.sets.filter(isMember);
}
