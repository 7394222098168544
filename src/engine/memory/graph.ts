import { CoverError } from '../../model/errors.js';
import { MAX_ID_LENGTH } from '../../model/limits.js';
import { Candidates } from './candidates.js';
import { capacityFor, resized } from './columns.js';
import { Frequencies } from './frequencies.js';
import { MAX_BYTES_PER_UNIT } from './ids.js';
import { Elements, HeldElements, HeldSets, Sets, Totals } from './layout.js';
import { Stack } from './lists.js';
import { LongNames } from './long-names.js';
import { Members } from './members.js';

/** With the garbage on top, every offset still fits 32 bits. */
const MAX_LIVE_BYTES = 2 ** 31;
const PIN_BYTES = 4;
/** So few pins are compared with each other sooner than their sets are fetched from memory. */
const FEW_PINS = 8;

/** The live elements and sets, and which is in which. It makes no choices. */
export class Graph {
  readonly elements: Elements;
  readonly sets: Sets;
  /** Each element's sets, in the order given, from `firstPin[element]` to `firstPin[element + 1]`. */
  pins: Int32Array = new Int32Array(0);
  /** How many of those belong to live elements. */
  livePins = 0;
  /** How many sets have an element. */
  occupiedSets = 0;
  readonly members = new Members(this);
  readonly candidates = new Candidates();
  readonly frequencies = new Frequencies();
  readonly totals = new Totals();
  readonly heldSets = new HeldSets();
  readonly heldElements = new HeldElements();
  /** Called after each repacking, by whatever holds numbers that the layout does not declare. */
  readonly onRepack: ((newSetNumbers: Int32Array | undefined) => void)[] = [];
  maxLiveBytes = MAX_LIVE_BYTES;
  readonly #setNames: LongNames;
  readonly #emptied = new Stack();

  constructor(seed: string) {
    this.elements = new Elements(seed).open();
    this.sets = new Sets(seed).open();
    this.#setNames = new LongNames(this.sets);
    this.onRepack.push((newSetNumbers) => newSetNumbers && this.#setNames.forget());
  }

  /** What the live elements and sets take, without the indexes that can be derived from them. */
  get liveBytes(): number {
    return this.elements.liveBytes + this.sets.liveBytes + this.livePins * PIN_BYTES;
  }

  /** With the garbage. */
  get usedBytes(): number {
    const { elements, sets } = this;
    return elements.usedBytes + sets.usedBytes + elements.firstPin[elements.end] * PIN_BYTES;
  }

  /** An element's frequency: how many sets it has. */
  widthOf(element: number): number {
    return this.elements.firstPin[element + 1] - this.elements.firstPin[element];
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
    for (let at = 0; at < setIds.length; at++) {
      pins[start + at] = this.#setNames.find(setIds[at]) || this.#addSet();
    }
    const end = this.#dropRepeats(start, start + setIds.length);
    const { degree } = sets;
    for (let pin = start; pin < end; pin++) if (degree[pins[pin]]++ === 0) this.occupiedSets++;

    const element = elements.add();
    elements.firstPin[element + 1] = end;
    this.livePins += end - start;
    this.frequencies.add(end - start);
    return element;
  }

  /** Its fields stay readable, and the sets that it leaves empty stay until `dropEmptiedSets`. */
  removeElement(element: number): void {
    const { elements, pins } = this;
    const { degree } = this.sets;
    const start = elements.firstPin[element];
    const end = elements.firstPin[element + 1];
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
    return this.#addSet();
  }

  dropSetIfUnused(set: number): void {
    const { sets } = this;
    if (sets.degree[set] === 0 && sets.isKept[set] === 0 && sets.isLive[set] !== 0)
      sets.remove(set);
  }

  /** An element's sets, in the order given. */
  setsOf(element: number): number[] {
    const { firstPin } = this.elements;
    const sets: number[] = [];
    for (let pin = firstPin[element]; pin < firstPin[element + 1]; pin++) sets.push(this.pins[pin]);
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

  #addSet(): number {
    const set = this.sets.add();
    this.sets.level[set] = -1;
    return set;
  }

  /** Keeps the first of each set in a run of pins, and gives the run's new end. */
  #dropRepeats(start: number, end: number): number {
    const { pins } = this;
    if (end - start <= FEW_PINS && !hasRepeats(pins, start, end)) return end;
    const { isNamed } = this.sets;
    let kept = start;
    for (let pin = start; pin < end; pin++) {
      const set = pins[pin];
      if (isNamed[set] === 0) pins[kept++] = set;
      isNamed[set] = 1;
    }
    for (let pin = start; pin < kept; pin++) isNamed[pins[pin]] = 0;
    return kept;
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

function hasRepeats(pins: Int32Array, start: number, end: number): boolean {
  for (let pin = start + 1; pin < end; pin++) {
    for (let other = start; other < pin; other++) if (pins[other] === pins[pin]) return true;
  }
  return false;
}
