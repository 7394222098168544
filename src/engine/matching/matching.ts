import { NARROW_WIDTH } from '../memory/candidates.js';
import type { Graph } from '../memory/graph.js';
import type { Incidence } from './incidence.js';
import { Journal } from '../journal.js';
import { Limit, State } from '../memory/layout.js';
import { Stack, unlink } from '../memory/lists.js';

/**
 * The pending sets of one element that has just left the matching, or was refused a place in it.
 * They keep their level and do not count as free. A set leaves when a new match takes it.
 */
export interface Group {
  /** A set is still a member while its `group` field has this value. */
  readonly id: number;
  readonly level: number;
  /** The frequency of that element. */
  readonly width: number;
  readonly sets: number[];
  /** `quadratic`: the members that own too many elements, and wait their turn in this pass. */
  crowded: number[] | undefined;
}

/** The part in which the paper's two algorithms differ. */
export interface Repair {
  /** Handles the matching's groups until none is left. */
  run(): void;
  /** Is called when an insert has given a set one more element. It may raise that set. */
  grew?(set: number): void;
}

/**
 * The levelled matching of the paper's section 3, with the procedures that both algorithms share.
 * Between updates:
 * - a set is at level -1 if it is unmatched, and otherwise at its mate's level;
 * - an unmatched element is at the highest level of its sets, and a set at that level owns it;
 * - a frozen element's last owner is a set of its keeper, which is matched.
 */
export class Matching {
  /** Memberships read and list nodes moved, since the first event. */
  steps = 0;
  /** A stack: the last group is handled first. */
  readonly groups: Group[] = [];
  readonly journal: Journal;
  /** Sets that were matched or unmatched in this update. The cover reads and clears it. */
  readonly changedSets = new Stack();
  readonly #graph: Graph;
  readonly #incidence: Incidence;
  readonly #found = new Stack();
  #lastGroupId = 0;

  constructor(graph: Graph, incidence: Incidence) {
    const { elements } = graph;
    this.#graph = graph;
    this.#incidence = incidence;
    this.journal = new Journal(elements, (element) => elements.state[element] === State.Matched);
  }

  /** The paper's r. */
  get rank(): number {
    return Math.max(2, this.#graph.totals.rank, this.#graph.frequencies.typical);
  }

  /**
   * Ends an event. r rises at once, but falls only once in as many events as there are elements.
   * Otherwise matches could be made over and over at a low r, and their ends paid for at a high one.
   */
  holdRank(): void {
    const { totals, elements } = this.#graph;
    if (totals.rankHeldFor-- <= 0) {
      totals.rank = 0;
      totals.rankHeldFor = elements.size;
    }
    totals.rank = this.rank;
  }

  /** α^exponent, with α = 4r. Multiplied out, since `**` may round differently between machines. */
  alphaTo(exponent: number): number {
    const alpha = 4 * this.rank;
    let power = 1;
    for (let left = exponent; left > 0; left--) power *= alpha;
    return power;
  }

  /**
   * Places a detached element, or an unmatched one whose owner has fallen. If no set can be above
   * some `ceiling`, the search through its sets ends at the first that is there.
   */
  place(element: number, ceiling: number = Limit.Levels): void {
    const { elements, sets, setLists } = this.#graph;
    const { level: levels, announced } = sets;
    const start = elements.listStart[element];
    const end = elements.listEnd[element];
    let entry = start;
    let level = -1;
    let owner = 0;
    let anyAnnounced = 0;
    while (entry < end && level !== ceiling) {
      const set = setLists[entry++];
      anyAnnounced |= announced[set];
      if (levels[set] <= level) continue;
      level = levels[set];
      owner = set;
    }
    this.steps += entry - start;

    if (elements.state[element] !== State.Detached) {
      if (level === elements.level[element]) return this.#incidence.setOwner(element, owner);
      this.#incidence.detach(element);
    }
    if (level < 0) return this.#enter(element, 0);
    this.#incidence.attach(element, owner);
    if (anyAnnounced !== 0 && end - start > NARROW_WIDTH) this.listAnnounced(element);
  }

  /** Makes P(e) hold just the sets at the element's level that have announced themselves. */
  listAnnounced(element: number): void {
    const { elements, sets, setLists, candidates } = this.#graph;
    candidates.clear(element);
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      if (sets.announced[set] === 0 || set === elements.owner[element]) continue;
      if (sets.level[set] === elements.level[element]) candidates.push(element, set);
    }
    this.steps += this.#graph.widthOf(element);
  }

  /** Places a new element, and lets `repair` raise its owner if that now owns too many. */
  insert(element: number, repair: Repair | undefined): void {
    const { state, owner } = this.#graph.elements;
    this.place(element);
    if (state[element] !== State.Owned || repair === undefined) return;
    repair.grew?.(owner[element]);
    this.#handleGroups(repair);
  }

  /** Takes out a deleted element, and has `repair` make the matching maximal again. */
  remove(element: number, repair: Repair): void {
    const state = this.#graph.elements.state[element];
    if (state !== State.Matched) {
      this.steps += this.#graph.widthOf(element);
      if (state === State.Frozen) this.#thaw(element);
      else this.#incidence.detach(element);
      return;
    }
    this.#leave(element);
    this.groupSetsOf(element);
    this.#handleGroups(repair);
  }

  /**
   * Takes pending sets of one level down to `level` together, then places again what they owned.
   * They leave their group, and at -1 they are free.
   */
  deterministicSettle(pending: readonly number[], level: number): void {
    const { sets } = this.#graph;
    const formerLevel = sets.level[pending[0]];
    const owned = this.#found;
    owned.length = 0;
    for (const set of pending) {
      sets.level[set] = level;
      sets.group[set] = sets.announced[set] = 0;
      this.#incidence.collectOwned(set, owned);
    }
    this.steps += pending.length;
    for (let at = 0; at < owned.length; at++) this.place(owned.items[at], formerLevel);
  }

  /**
   * set-level, upwards: evicts the set's mate, then gives it every element below `level`. A set that
   * is already there stays as it is.
   */
  raise(set: number, level: number): void {
    const { sets } = this.#graph;
    this.steps++;
    if (sets.level[set] >= level) return;
    const mate = sets.mate[set];
    if (mate !== 0) {
      this.#leave(mate);
      this.place(mate);
      this.groupSetsOf(mate);
    }
    sets.level[set] = level;
    sets.announced[set] = 0;
    const below = this.#found;
    this.#incidence.collectBelow(set, level, below);
    for (let at = 0; at < below.length; at++) {
      // Each of its sets will have to move it between two of its A(v, ℓ).
      this.steps += this.#graph.widthOf(below.items[at]);
      this.#incidence.lift(below.items[at], set);
    }
  }

  /** Raises a set to the lowest level above its own that would not overload it. */
  raiseToFit(set: number): void {
    let level = this.#graph.sets.level[set] + 1;
    while (this.isOverloadedAt(set, level)) level++;
    this.raise(set, level);
  }

  /** Whether õ(v, ℓ) ≥ α^(ℓ+1). */
  isOverloadedAt(set: number, level: number): boolean {
    const overload = this.alphaTo(level + 1);
    if (this.#graph.sets.degree[set] < overload) return false;
    return this.#incidence.countBelow(set, level, overload) === overload;
  }

  /** Matches an element whose sets have all risen to its level. The rest of `sample` is its D(e). */
  matchSampled(element: number, sample: readonly number[]): void {
    this.#incidence.detach(element);
    this.#enter(element, this.#graph.elements.level[element]);
    for (const other of sample) {
      this.steps += this.#graph.widthOf(other);
      if (other !== element) this.#freeze(other, element);
    }
  }

  /** Makes a group of an element's unmatched sets. Those that own nothing are free at once. */
  groupSetsOf(element: number): void {
    const { elements, sets, setLists } = this.#graph;
    const start = elements.listStart[element];
    const end = elements.listEnd[element];
    let pending: number[] | undefined;
    for (let entry = start; entry < end; entry++) {
      const set = setLists[entry];
      sets.group[set] = sets.announced[set] = 0;
      if (sets.ownedCount[set] === 0) sets.level[set] = -1;
      else (pending ??= []).push(set);
    }
    this.steps += end - start;
    if (pending !== undefined) this.pushGroup(pending, end - start);
  }

  /** Makes a group of unmatched sets that share a level. */
  pushGroup(pending: number[], width: number): void {
    const { sets } = this.#graph;
    const id = ++this.#lastGroupId;
    for (const set of pending) sets.group[set] = id;
    this.groups.push({
      id,
      level: sets.level[pending[0]],
      width,
      sets: pending,
      crowded: undefined,
    });
  }

  #handleGroups(repair: Repair): void {
    if (this.groups.length === 0) return;
    repair.run();
    this.#lastGroupId = 0;
  }

  #enter(element: number, level: number): void {
    const { elements, sets, setLists } = this.#graph;
    elements.state[element] = State.Matched;
    elements.level[element] = level;
    elements.owner[element] = setLists[elements.listStart[element]];
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      sets.level[set] = level;
      sets.mate[set] = element;
      sets.group[set] = sets.announced[set] = 0;
      this.changedSets.push(set);
    }
    this.#countMatch(element, 1);
  }

  /** Ends a match. Its sets keep their level for now, so D(e) comes back at that level or above. */
  #leave(element: number): void {
    const { elements, sets, setLists } = this.#graph;
    for (let frozen; (frozen = elements.next[element]) !== 0;) {
      this.#thaw(frozen);
      this.place(frozen);
    }
    elements.state[element] = State.Detached;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      sets.mate[setLists[entry]] = 0;
      this.changedSets.push(setLists[entry]);
    }
    this.#countMatch(element, -1);
  }

  #countMatch(element: number, sign: 1 | -1): void {
    const { elements, totals } = this.#graph;
    totals.matchedElements += sign;
    totals.matchedSets += sign * this.#graph.widthOf(element);
    totals.matchedAt[elements.level[element]] += sign;
    this.journal.flip(element);
  }

  /** Whether the element is matched, and has a D(e). */
  keepsFrozen(element: number): boolean {
    const { state, next } = this.#graph.elements;
    return state[element] === State.Matched && next[element] !== 0;
  }

  /** The element's owner must be a set of `keeper`. */
  #freeze(element: number, keeper: number): void {
    const { state, level, previous, next } = this.#graph.elements;
    this.#incidence.detach(element);
    state[element] = State.Frozen;
    level[element] = level[keeper];
    previous[element] = keeper;
    next[element] = next[keeper];
    if (next[keeper] !== 0) previous[next[keeper]] = element;
    next[keeper] = element;
    this.#countFrozen(keeper, 1);
  }

  #thaw(element: number): void {
    const { elements, sets } = this.#graph;
    const keeper = sets.mate[elements.owner[element]];
    unlink(elements.previous, elements.next, keeper, element);
    elements.state[element] = State.Detached;
    this.#countFrozen(keeper, -1);
  }

  #countFrozen(keeper: number, change: 1 | -1): void {
    const { elements, sets, totals } = this.#graph;
    const before = sets.frozenCount[elements.owner[keeper]];
    const after = (sets.frozenCount[elements.owner[keeper]] += change);
    totals.frozenAt[elements.level[keeper]] += change;
    if (before > 0) totals.frozenListsOfBits[31 - Math.clz32(before)]--;
    if (after > 0) totals.frozenListsOfBits[31 - Math.clz32(after)]++;
  }
}
