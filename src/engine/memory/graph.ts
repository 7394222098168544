import { CoverError } from '../../model/errors.js';
import { MAX_ID_LENGTH } from '../../model/limits.js';
import { capacityFor, resized, WORD_BYTES } from './arrays.js';
import { Candidates } from './candidates.js';
import { Frequencies } from './frequencies.js';
import { MAX_BYTES_PER_UNIT } from './ids.js';
import { Elements, type Hypergraph, Ruling, Sets, Totals } from './layout.js';
import { Stack } from './lists.js';
import { IdCache } from './id-cache.js';
import { Members } from './members.js';
import type { Renumbering } from './renumbering.js';

/** At this size every offset still fits in 32 bits, even with the garbage that awaits repacking. */
const MAX_LIVE_BYTES = 2 ** 31;

/** The live elements and sets, and which is in which. It makes no choices. */
export class Graph implements Hypergraph {
  readonly elements: Elements;
  readonly sets: Sets;
  setLists: Int32Array = new Int32Array(0);
  memberships = 0;
  /** How many sets have an element. */
  occupiedSets = 0;
  readonly members = new Members(this);
  readonly candidates: Candidates;
  readonly frequencies = new Frequencies();
  readonly totals = new Totals();
  /** Called after each repacking, by whatever holds numbers that the layout does not declare. */
  readonly onRepack: ((ofSets: Renumbering | undefined) => void)[] = [];
  maxLiveBytes = MAX_LIVE_BYTES;
  readonly #setIds: IdCache;
  readonly #emptied = new Stack();

  constructor(seed: string) {
    this.elements = new Elements(seed).open();
    this.sets = new Sets(seed).open();
    this.candidates = new Candidates(this.elements);
    this.#setIds = new IdCache(this.sets);
    this.onRepack.push((ofSets) => ofSets && this.#setIds.forget());
  }

  /** What the live elements and sets take, without the indexes that can be derived from them. */
  get liveBytes(): number {
    return this.elements.liveBytes + this.sets.liveBytes + this.memberships * WORD_BYTES;
  }

  /** What removed elements and sets still take. */
  get deadBytes(): number {
    const { elements, sets } = this;
    const deadMemberships = elements.listStart[elements.end] - this.memberships;
    return elements.deadBytes + sets.deadBytes + deadMemberships * WORD_BYTES;
  }

  /** An element's frequency: how many sets it has. */
  widthOf(element: number): number {
    return this.elements.listEnd[element] - this.elements.listStart[element];
  }

  /** Makes the element that `elements.find` has just missed, and any of its sets that are new. */
  addElement(setIds: readonly string[]): number {
    const { elements, sets } = this;
    this.refuseIfFull(elements.rowBytes + elements.key.length, setIds);
    const start = elements.listStart[elements.end];
    if (start + setIds.length > this.setLists.length) {
      this.setLists = resized(this.setLists, capacityFor(this.memberships, start + setIds.length));
    }
    const { setLists } = this;
    sets.findOrAddAll(setIds, setLists, start, this.#setIds);
    const element = elements.add();
    const { degree, youngest } = sets;
    let end = start;
    for (let entry = start; entry < start + setIds.length; entry++) {
      const set = setLists[entry];
      if (youngest[set] === element) continue;
      youngest[set] = element;
      setLists[end++] = set;
      if (degree[set]++ === 0) this.occupiedSets++;
    }
    elements.listEnd[element] = end;
    this.memberships += end - start;
    this.frequencies.add(end - start);
    return element;
  }

  /** The element's fields stay readable. Sets that it leaves empty stay until `dropEmptiedSets`. */
  removeElement(element: number): void {
    const { elements, setLists } = this;
    const { degree } = this.sets;
    const start = elements.listStart[element];
    const end = elements.listEnd[element];
    for (let entry = start; entry < end; entry++) {
      if (--degree[setLists[entry]] > 0) continue;
      this.#emptied.push(setLists[entry]);
      this.occupiedSets--;
    }
    elements.remove(element);
    this.memberships -= end - start;
    this.frequencies.remove(end - start);
  }

  dropEmptiedSets(): void {
    const emptied = this.#emptied;
    while (emptied.length > 0) this.dropSetIfUnused(emptied.items[--emptied.length]);
  }

  /** For a set that is to be kept without elements. */
  findOrAddSet(id: string): number {
    const set = this.sets.find(id);
    if (set !== 0) return set;
    this.refuseIfFull(0, [id]);
    return this.sets.add();
  }

  /** A set that has a cost or a rule stays when it has no elements. */
  dropSetIfUnused(set: number): void {
    const { sets } = this;
    const isKept = sets.hasCost[set] !== 0 || sets.rule[set] !== Ruling.None;
    if (sets.degree[set] === 0 && !isKept && sets.live.has(set)) sets.remove(set);
  }

  /** An element's sets, in the order given. */
  setsOf(element: number): number[] {
    const { listStart, listEnd } = this.elements;
    const sets: number[] = [];
    for (let entry = listStart[element]; entry < listEnd[element]; entry++)
      sets.push(this.setLists[entry]);
    return sets;
  }

  /** Appends at most `limit` of the elements that only this set covers, the latest to become so first. */
  listPrivate(set: number, limit: number, into: Stack): void {
    const { nextPrivate } = this.elements;
    const end = into.length + limit;
    for (
      let one = this.sets.firstPrivate[set];
      one !== 0 && into.length < end;
      one = nextPrivate[one]
    ) {
      into.push(one);
    }
  }

  setIdsOf(element: number): string[] {
    const { listStart } = this.elements;
    // oxlint-disable-next-line unicorn/no-new-array -- pushing would leave room for 17
    const ids = new Array<string>(this.widthOf(element));
    for (let at = 0; at < ids.length; at++) {
      ids[at] = this.#setIds.idOf(this.setLists[listStart[element] + at]);
    }
    return ids;
  }

  /** Throws unless an element would fit. It takes every set for new, so it needs no look-up. */
  refuseIfFull(elementBytes: number, setIds: readonly string[]): void {
    const fixedBytes = elementBytes + setIds.length * (WORD_BYTES + this.sets.rowBytes);
    const unitsLeft = (this.maxLiveBytes - this.liveBytes - fixedBytes) / MAX_BYTES_PER_UNIT;
    if (setIds.length * MAX_ID_LENGTH <= unitsLeft) return;
    if (setIds.reduce((units, id) => units + id.length, 0) <= unitsLeft) return;
    throw new CoverError(
      'LIMIT_EXCEEDED',
      `The live elements and sets would pass the limit of ${this.maxLiveBytes / 2 ** 20} MiB of ` +
        'engine state. Delete elements, or split the instance across stores.',
    );
  }
}
