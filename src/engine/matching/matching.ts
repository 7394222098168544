import type { Graph } from '../memory/graph.js';
import type { Heap } from '../memory/heap.js';
import { type Incidence, moveToFront } from './incidence.js';
import { Journal } from '../journal.js';
import { Element, Limit, List, Pin, pinsEnd, Root, SetField, State } from '../memory/layout.js';
import { Handles, pushFront, unlink } from '../memory/lists.js';

/**
 * The pending sets of one element that has just left the matching, or was refused a place in it.
 * They keep their level and do not count as free. A set leaves when a new match takes it.
 */
export interface Group {
  /** A set is still a member while its `Group` field has this value. */
  readonly id: number;
  readonly level: number;
  /** The frequency of that element. */
  readonly width: number;
  sets: number[];
}

/** The part in which the paper's two algorithms differ. */
export interface Repair {
  /** Handles the matching's groups until none is left. */
  run(): void;
}

/**
 * The levelled matching of the paper's section 3, with the procedures that both algorithms share.
 * Between updates:
 * - a set is at level -1 if it is unmatched, and otherwise at its mate's level;
 * - an unmatched element is at the highest level of its sets, and a set at that level owns it;
 * - a frozen element's last owner is a set of its keeper, which is matched.
 */
export class Matching {
  /** Pins visited and list nodes moved, since the first event. */
  steps = 0;
  /** A stack: the last group is handled first. */
  readonly groups: Group[] = [];
  readonly journal = new Journal(Element.State, (state: State) => state === State.Matched);
  /** Sets that were matched or unmatched in this update. The cover reads and clears it. */
  readonly changedSets = new Handles();
  readonly #graph: Graph;
  readonly #heap: Heap;
  readonly #incidence: Incidence;
  /** Evicted and thawed elements, to be reinserted at the end of the update. */
  readonly #waiting = new Handles();
  readonly #pins = new Handles();
  #lastGroupId = 0;

  constructor(graph: Graph, incidence: Incidence) {
    this.#graph = graph;
    this.#heap = graph.heap;
    this.#incidence = incidence;
  }

  /** The paper's r. */
  get rank(): number {
    return Math.max(2, this.#heap.words[Root.Rank], this.#graph.frequencies.typical);
  }

  /**
   * Ends an event. r rises at once, but falls only once in as many events as there are elements.
   * Otherwise matches could be made over and over at a low r, and their ends paid for at a high one.
   */
  holdRank(): void {
    const words = this.#heap.words;
    if (words[Root.RankHeldFor]-- <= 0) {
      words[Root.Rank] = 0;
      words[Root.RankHeldFor] = this.#graph.elements.size;
    }
    words[Root.Rank] = this.rank;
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
   * some `ceiling`, the search through P(e) ends at the first that is there.
   */
  place(element: number, ceiling: number = Limit.Levels): void {
    const words = this.#heap.words;
    let probes = 0;
    let level = -1;
    let owner = 0;
    let partner = 0;
    for (let pin = words[element + Element.Owner]; pin !== 0; pin = words[pin + Pin.Older]) {
      const candidate = words[words[pin + Pin.Set] + SetField.Level];
      probes++;
      if (candidate > level) {
        level = candidate;
        owner = pin;
        partner = 0;
        if (level === ceiling) break;
      } else if (candidate === level && partner === 0) {
        partner = pin;
      }
    }
    this.steps += probes;

    if ((words[element + Element.State] as State) !== State.Detached) {
      if (level === words[element + Element.Level]) {
        // A former owner is the likeliest set to be at this level next time.
        this.#incidence.setOwner(element, owner, State.Strong);
        return;
      }
      this.#incidence.detach(element);
    }
    if (level < 0) return this.#enter(element, 0);
    if (partner !== 0) moveToFront(words, element, partner);
    moveToFront(words, element, owner);
    this.#incidence.attach(element, partner === 0 ? State.Weak : State.Strong, level);
  }

  /** Takes out a deleted element, and has `repair` make the matching maximal again. */
  remove(element: number, repair: Repair): void {
    const words = this.#heap.words;
    const state: State = words[element + Element.State];
    if (state !== State.Matched) {
      this.steps += words[element + Element.Width];
      if (state === State.Frozen) this.#thaw(element);
      else this.#incidence.detach(element);
      return;
    }
    this.#leave(element);
    if (this.groups.length > 0) repair.run();
    const waiting = this.#waiting;
    for (let at = 0; at < waiting.length; at++) this.place(waiting.items[at]);
    waiting.length = this.#lastGroupId = 0;
  }

  /**
   * deterministic-settle: frees pending sets together, then places again what they owned. Given
   * their `level` it is section 5's, in which a strong element stops at its first potential owner.
   */
  settle(sets: readonly number[], level?: number): void {
    const words = this.#heap.words;
    const pins = this.#pins;
    pins.length = 0;
    for (const set of sets) {
      words[set + SetField.Level] = -1;
      words[set + SetField.Group] = 0;
      this.#incidence.collectBelow(set, 0, pins);
    }
    this.steps += sets.length;
    for (let at = 0; at < pins.length; at++) this.place(words[pins.items[at] + Pin.Element], level);
  }

  /**
   * set-level, upwards: evicts the set's mate, then gives it every element below `level`. Returns
   * how many came up. A set that is already there stays as it is.
   */
  raise(set: number, level: number): number {
    const words = this.#heap.words;
    this.steps++;
    if (words[set + SetField.Level] >= level) return 0;
    const mate = words[set + SetField.Mate];
    if (mate !== 0) {
      this.#waiting.push(mate);
      this.#leave(mate);
    }
    words[set + SetField.Level] = level;
    const pins = this.#pins;
    pins.length = 0;
    this.#incidence.collectBelow(set, level, pins);
    for (let at = 0; at < pins.length; at++) {
      const element = words[pins.items[at] + Pin.Element];
      this.steps += words[element + Element.Width];
      this.#incidence.detach(element);
      moveToFront(words, element, pins.items[at]);
      this.#incidence.attach(element, State.Weak, level);
    }
    return pins.length;
  }

  /** Raises a pending set to the lowest level that would not overload it, and gives its O(v). */
  raiseToFit(set: number): { level: number; owned: number[] } {
    let level = this.#heap.words[set + SetField.Level] + 1;
    while (this.#incidence.ownedCountAt(set, level) >= this.alphaTo(level + 1)) level++;
    this.raise(set, level);
    return { level, owned: this.elementsIn(set, SetField.Weak) };
  }

  /** The elements of the set's S(v) or W(v). */
  elementsIn(set: number, list: SetField.Strong | SetField.Weak): number[] {
    const words = this.#heap.words;
    this.#pins.length = 0;
    this.#incidence.collect(set, list, this.#pins);
    return this.#pins.toArray().map((pin) => words[pin + Pin.Element]);
  }

  /** The element's sets. */
  setsOf(element: number): number[] {
    const words = this.#heap.words;
    const sets: number[] = [];
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      sets.push(words[pin + Pin.Set]);
    }
    return sets;
  }

  /** Matches an element whose sets have all risen to its level. The rest of `sample` is its D(e). */
  matchSampled(element: number, sample: readonly number[]): void {
    const words = this.#heap.words;
    const level = words[element + Element.Level];
    this.#incidence.detach(element);
    this.#enter(element, level);
    for (const other of sample) {
      this.steps += words[other + Element.Width];
      if (other === element) continue;
      this.#incidence.detach(other);
      this.#incidence.attach(other, State.Frozen, level);
      words[other + Element.Keeper] = element;
      pushFront(words, words, element + Element.Frozen, other, Element.Frozen);
    }
    tallyFrozenList(words, element, 1);
  }

  /** Makes a group of an element's unmatched sets. Those that own nothing are free at once. */
  release(element: number): void {
    const words = this.#heap.words;
    let sets: number[] | undefined;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      const set = words[pin + Pin.Set];
      words[set + SetField.Group] = 0;
      if (this.#incidence.ownedCount(set) === 0) words[set + SetField.Level] = -1;
      else (sets ??= []).push(set);
    }
    const width = words[element + Element.Width];
    this.steps += width;
    if (sets !== undefined) this.pushGroup(sets, width);
  }

  /** Makes a group of unmatched sets that share a level. */
  pushGroup(sets: number[], width: number): void {
    const words = this.#heap.words;
    const id = ++this.#lastGroupId;
    for (const set of sets) words[set + SetField.Group] = id;
    this.groups.push({ id, level: words[sets[0] + SetField.Level], width, sets });
  }

  #enter(element: number, level: number): void {
    const words = this.#heap.words;
    words[element + Element.State] = State.Matched;
    words[element + Element.Level] = level;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      const set = words[pin + Pin.Set];
      words[set + SetField.Level] = level;
      words[set + SetField.Mate] = element;
      words[set + SetField.Group] = 0;
      this.changedSets.push(set);
    }
    this.#countMatch(words, element, 1);
  }

  #leave(element: number): void {
    const words = this.#heap.words;
    for (let frozen; (frozen = words[element + Element.Frozen + List.Head]) !== 0;) {
      this.steps += words[frozen + Element.Width];
      this.#thaw(frozen);
      this.#waiting.push(frozen);
    }
    words[element + Element.State] = State.Detached;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      words[words[pin + Pin.Set] + SetField.Mate] = 0;
      this.changedSets.push(words[pin + Pin.Set]);
    }
    this.#countMatch(words, element, -1);
    this.release(element);
  }

  #countMatch(words: Int32Array, element: number, sign: 1 | -1): void {
    words[Root.MatchedElements] += sign;
    words[Root.MatchedSets] += sign * words[element + Element.Width];
    words[Root.MatchedAt + words[element + Element.Level]] += sign;
    this.journal.flip(words, element);
  }

  #thaw(element: number): void {
    const words = this.#heap.words;
    const keeper = words[element + Element.Keeper];
    tallyFrozenList(words, keeper, -1);
    unlink(words, words, keeper + Element.Frozen, element, Element.Frozen);
    tallyFrozenList(words, keeper, 1);
    words[element + Element.Keeper] = 0;
    this.#incidence.detach(element);
  }
}

function tallyFrozenList(words: Int32Array, keeper: number, sign: 1 | -1): void {
  const size = words[keeper + Element.Frozen + List.Size];
  if (size > 0) words[Root.FrozenListsOfBits + 31 - Math.clz32(size)] += sign;
}
