import { CoverError } from '../../model/errors.js';
import { MAX_ID_LENGTH } from '../../model/limits.js';
import { capacityFor, resized } from './arrays.js';
import { Candidates } from './candidates.js';
import { Frequencies } from './frequencies.js';
import { MAX_BYTES_PER_UNIT } from './ids.js';
import { Elements, HeldSets, Ruling, Sets, Totals } from './layout.js';
import { Stack } from './lists.js';
import { LongNames } from './long-names.js';
import { Members } from './members.js';
import type { Renumbering } from './renumbering.js';

/** With the garbage on top, every offset still fits 32 bits, and no table is full. */
const MAX_LIVE_BYTES = 2 ** 31;
const PIN_BYTES = 4;

/** The live elements and sets, and which is in which. It makes no choices. */
export class Graph {
  readonly elements: Elements;
  readonly sets: Sets;
  /** Each element's sets, in the order given, from its `firstPin` to its `endPin`. */
  pins: Int32Array = new Int32Array(0);
  /** How many of those belong to live elements. */
  livePins = 0;
  /** How many sets have an element. */
  occupiedSets = 0;
  readonly members = new Members(this);
  readonly candidates: Candidates;
  readonly frequencies = new Frequencies();
  readonly totals = new Totals();
  readonly heldSets = new HeldSets();
  /** Called after each repacking, by whatever holds numbers that the layout does not declare. */
  readonly onRepack: ((ofSets: Renumbering | undefined) => void)[] = [];
  maxLiveBytes = MAX_LIVE_BYTES;
  readonly #setNames: LongNames;
  readonly #emptied = new Stack();

  constructor(seed: string) {
    this.elements = new Elements(seed).open();
    this.sets = new Sets(seed).open();
    this.candidates = new Candidates(this.elements);
    this.#setNames = new LongNames(this.sets);
    this.onRepack.push((ofSets) => ofSets && this.#setNames.forget());
  }

  /** What the live elements and sets take, without the indexes that can be derived from them. */
  get liveBytes(): number {
    return this.elements.liveBytes + this.sets.liveBytes + this.livePins * PIN_BYTES;
  }

  /** What removed elements and sets still take. */
  get deadBytes(): number {
    const { elements, sets } = this;
    const deadPins = elements.firstPin[elements.end] - this.livePins;
    return elements.deadBytes + sets.deadBytes + deadPins * PIN_BYTES;
  }

  /** An element's frequency: how many sets it has. */
  widthOf(element: number): number {
    return this.elements.endPin[element] - this.elements.firstPin[element];
  }

  /** Makes the element that `elements.find` has just missed, and any of its sets that are new. */
  addElement(setIds: readonly string[]): number {
    const { elements, sets } = this;
    this.refuseIfFull(elements.rowBytes + elements.key.length, setIds);
    const start = elements.firstPin[elements.end];
    if (start + setIds.length > this.pins.length) {
      this.pins = resized(this.pins, capacityFor(this.livePins, start + setIds.length));
    }
    const { pins } = this;
    sets.findOrAddAll(setIds, pins, start, this.#setNames);
    const element = elements.add();
    const { degree, youngest } = sets;
    let end = start;
    for (let pin = start; pin < start + setIds.length; pin++) {
      const set = pins[pin];
      if (youngest[set] === element) continue;
      youngest[set] = element;
      pins[end++] = set;
      if (degree[set]++ === 0) this.occupiedSets++;
    }
    elements.endPin[element] = end;
    this.livePins += end - start;
    this.frequencies.add(end - start);
    return element;
  }

  /** Its fields stay readable, and the sets that it leaves empty stay until `dropEmptiedSets`. */
  removeElement(element: number): void {
    const { elements, pins } = this;
    const { degree } = this.sets;
    const start = elements.firstPin[element];
    const end = elements.endPin[element];
    for (let pin = start; pin < end; pin++) {
      if (--degree[pins[pin]] > 0) continue;
      this.#emptied.push(pins[pin]);
      this.occupiedSets--;
    }
    elements.remove(element);
    this.livePins -= end - start;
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
    const { firstPin, endPin } = this.elements;
    const sets: number[] = [];
    for (let pin = firstPin[element]; pin < endPin[element]; pin++) sets.push(this.pins[pin]);
    return sets;
  }

  setIdsOf(element: number): string[] {
    const { firstPin } = this.elements;
    // oxlint-disable-next-line unicorn/no-new-array -- pushing would leave room for 17
    const ids = new Array<string>(this.widthOf(element));
    for (let at = 0; at < ids.length; at++) {
      ids[at] = this.#setNames.idOf(this.pins[firstPin[element] + at]);
    }
    return ids;
  }

  // Assumes that every set is new, so that it can refuse before anything has changed.
  refuseIfFull(elementBytes: number, setIds: readonly string[]): void {
    const fixedBytes = elementBytes + setIds.length * (PIN_BYTES + this.sets.rowBytes);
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
