import { findConflicting, findNeighbours } from './conflicts.js';
import { Element, Link, List, Pin, SetField, State } from '../memory/layout.js';
import type { Group, Repair } from './matching.js';
import type { MatchingContext } from './context.js';

/** The paper's 1000, with which nothing is sampled until a group owns 16,000·r elements. */
const K = 1;
/** How many potential owners a strong element may always probe. */
const MIN_PROBES = 3;

type OwnedList = SetField.Strong | SetField.Weak;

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
    const words = graph.heap.words;
    this.#refusalsLeft = graph.sets.size;
    for (let group; (group = matching.groups.pop()) !== undefined;) {
      const case3 = this.#inCase3.size === 0 ? undefined : this.#inCase3.get(group);
      if (case3 !== undefined) this.#continueCase3(group, case3);
      else if (this.#inCase4.size === 0 || !this.#continueCase4(group)) {
        dropLeavers(words, group);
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
    const strong = this.#total(group, SetField.Strong);
    if (strong >= budget) {
      cases.case2++;
      return this.#raiseAndSample(group, this.#fullest(group, SetField.Strong));
    }

    // If even the worst case is cheap, there is no need to tell strong from weak.
    if (rank * (strong + this.#total(group, SetField.Weak)) >= budget) this.#handOverStrong(group);
    if (rank * this.#total(group, SetField.Weak) < budget) {
      cases.case1++;
      return matching.settle(group.sets, group.level);
    }

    const fullest = this.#fullest(group, SetField.Weak);
    if (
      graph.heap.words[fullest + SetField.Weak + List.Size] >= matching.alphaTo(group.level + 1)
    ) {
      cases.case4++;
      this.#inCase4.set(group, [...group.sets]);
      return this.#raiseAndSample(group, fullest);
    }
    this.#startCase3(group);
  }

  /** Runs the loop of Case 4 up to its next sample. Returns false once it is over. */
  #continueCase4(group: Group): boolean {
    const { graph, matching, cases } = this.#parts;
    const words = graph.heap.words;
    const unvisited = this.#inCase4.get(group) ?? [];
    for (let set; (set = unvisited.pop()) !== undefined;) {
      matching.steps++;
      if (words[set + SetField.Group] !== group.id) continue;
      if (words[set + SetField.Weak + List.Size] < matching.alphaTo(group.level + 1)) continue;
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
    const words = graph.heap.words;
    const enough = matching.alphaTo(group.level + 1);
    const weak = group.sets.flatMap((set) => matching.elementsIn(set, SetField.Weak));
    const pins = weak.reduce((sum, element) => sum + words[element + Element.Width], 0);
    let conflicting = findConflicting(words, weak, K * enough);
    matching.steps += 3 * pins;
    matching.groups.push(group);

    if (conflicting.length >= K * enough) {
      const element = sampler.pick(conflicting);
      const neighbours = findNeighbours(words, weak, element);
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
      if (graph.heap.words[set + SetField.Group] !== group.id) continue;
      // A sample at this level must be truly weak, or it would evict an equal.
      this.#handOver(group, set, SetField.Weak, Infinity);
      const sample = matching.elementsIn(set, SetField.Weak).filter((one) => !conflicting.has(one));
      if (sample.length <= matching.alphaTo(group.level)) continue;
      matching.groups.push(group);
      return this.#insertHyperedge(sampler.pick(sample), sample, group.level);
    }
    this.#inCase3.delete(group);
    dropLeavers(graph.heap.words, group);
    matching.steps += group.sets.length;
    this.#handOverStrong(group);
    matching.settle(group.sets, group.level);
  }

  /** Brings the sets of a sampled element to `level`, evicting their lower mates, and tests it. */
  #insertHyperedge(element: number, sample: readonly number[], level: number): void {
    const { graph, matching } = this.#parts;
    let unsampled = graph.heap.words[element + Element.Level] < level ? -sample.length : 0;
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
    const width = graph.heap.words[element + Element.Width];
    const affordable = this.#rankFor(width) * unsampled < this.#budget(level, width);
    // Without refusals every eviction buys a higher match, so capping them makes each update end.
    if (affordable || this.#refusalsLeft === 0) return matching.matchSampled(element, sample);
    this.#refusalsLeft--;
    cases.refusals++;
    matching.release(element);
  }

  // The strong elements share the budget between them, so a few may each probe far.
  #handOverStrong(group: Group): void {
    const strong = this.#total(group, SetField.Strong);
    if (strong === 0) return;
    const probes = Math.max(MIN_PROBES, this.#budget(group.level, group.width) / strong);
    for (const set of group.sets) this.#handOver(group, set, SetField.Strong, probes);
  }

  /** Gives each element of a list to its heir. Those without one are weak. */
  #handOver(group: Group, set: number, list: OwnedList, probes: number): void {
    const { graph, incidence } = this.#parts;
    const words = graph.heap.words;
    for (let pin = words[set + list + List.Head], next; pin !== 0; pin = next) {
      next = words[pin + Pin.Link + Link.Next];
      const element = words[pin + Pin.Element];
      const heir = this.#findHeir(group, element, probes);
      if (heir !== 0) incidence.setOwner(element, heir, State.Strong);
      else if (list === SetField.Strong) incidence.setOwner(element, pin, State.Weak);
    }
  }

  /** The pin of a set at the group's level but outside it, among the first `probes` of P(e), or 0. */
  #findHeir(group: Group, element: number, probes: number): number {
    const { graph, matching } = this.#parts;
    const words = graph.heap.words;
    let pin = words[words[element + Element.Owner] + Pin.Older];
    for (let probed = 1; pin !== 0 && probed <= probes; probed++, pin = words[pin + Pin.Older]) {
      const set = words[pin + Pin.Set];
      matching.steps++;
      const isOutside = words[set + SetField.Group] !== group.id;
      if (isOutside && words[set + SetField.Level] === group.level) return pin;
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

  #total(group: Group, list: OwnedList): number {
    const words = this.#parts.graph.heap.words;
    let total = 0;
    for (const set of group.sets) total += words[set + list + List.Size];
    return total;
  }

  #fullest(group: Group, list: OwnedList): number {
    const words = this.#parts.graph.heap.words;
    return group.sets.reduce((best, set) =>
      words[set + list + List.Size] > words[best + list + List.Size] ? set : best,
    );
  }
}

function dropLeavers(words: Int32Array, group: Group): void {
  const isMember = (set: number): boolean => words[set + SetField.Group] === group.id;
  if (!group.sets.every(isMember)) group.sets = group.sets.filter(isMember);
}
