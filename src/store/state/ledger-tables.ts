import { type Contents, type PackedIds, SetFlag } from '../../model/contents.js';
import { DEFAULT_COST } from '../../model/cost.js';
import { grown } from '../../model/grown.js';
import { IdNumbers } from '../../model/id-numbers.js';

const MIN_GARBAGE = 4096;

export function noContents(): Contents {
  const noIds = (): PackedIds => ({ bytes: new Uint8Array(), offsets: new Int32Array(1) });
  return {
    elementIds: noIds(),
    setIds: noIds(),
    offsets: new Int32Array(1),
    members: new Int32Array(),
    matched: new Uint8Array(),
    deleteAt: new Float64Array(),
    setFlags: new Uint8Array(),
    costs: new Float64Array(),
  };
}

/** The numbers below `end` that pass a test. */
export function numbersWhere(end: number, test: (number: number) => boolean): Int32Array {
  const numbers = new Int32Array(end);
  let count = 0;
  for (let number = 0; number < end; number++) if (test(number)) numbers[count++] = number;
  return numbers.subarray(0, count);
}

/**
 * The ledger's elements and sets, in columns. A delete frees nothing: when enough is garbage, the
 * ledger makes new tables from the `contents` of these.
 */
export class LedgerTables {
  readonly elementIds: IdNumbers;
  readonly setIds: IdNumbers;
  /** By element. Its sets are `width` entries of `members` from `start`. If it is not live, none. */
  start: Int32Array;
  width: Int32Array;
  matched: Uint8Array;
  deleteAt: Float64Array;
  members: Int32Array;
  /** By set. */
  flags: Uint8Array;
  degree: Int32Array;
  cost: Float64Array;
  liveElements: number;
  /** Sets that hold a live element. */
  usedSets = 0;
  readonly #offline: boolean;
  #membersEnd: number;
  #liveMembers: number;
  /** Chains the entries of `members` that name one set. It is made only if someone asks. */
  #index: { last: Int32Array; earlier: Int32Array; element: Int32Array } | undefined;

  constructor(contents: Contents, offline: boolean) {
    const { offsets, members, setFlags } = contents;
    this.#offline = offline;
    this.elementIds = new IdNumbers(contents.elementIds);
    this.setIds = new IdNumbers(contents.setIds);
    this.liveElements = this.elementIds.size;
    this.start = offsets.slice(0, -1);
    this.width = offsets.slice(1);
    for (let at = 0; at < this.liveElements; at++) this.width[at] -= offsets[at];
    this.matched = contents.matched;
    this.deleteAt = contents.deleteAt;
    this.members = members;
    this.#membersEnd = this.#liveMembers = members.length;
    this.flags = setFlags;
    this.degree = new Int32Array(setFlags.length);
    for (let at = 0; at < members.length; at++) this.#count(members[at], 1);
    this.cost = new Float64Array(setFlags.length);
    for (let set = 0, given = 0; set < setFlags.length; set++)
      this.cost[set] = setFlags[set] & SetFlag.HasCost ? contents.costs[given++] : DEFAULT_COST;
  }

  get isMostlyGarbage(): boolean {
    return this.#membersEnd > 2 * this.#liveMembers + this.setIds.size / 4 + MIN_GARBAGE;
  }

  /** The number of a live element, or -1. */
  findElement(id: string): number {
    const element = this.elementIds.find(id);
    return element >= 0 && this.width[element] > 0 ? element : -1;
  }

  setNumberOf(id: string): number {
    const known = this.setIds.size;
    const set = this.setIds.numberOf(id);
    if (set < known) return set;
    this.flags = grown(this.flags, set + 1);
    this.degree = grown(this.degree, set + 1);
    this.cost = grown(this.cost, set + 1);
    this.cost[set] = DEFAULT_COST;
    return set;
  }

  /** Gives the element's number, or -1 if it is live already. */
  addElement(id: string, sets: readonly string[], deleteAt = Infinity): number {
    const element = this.elementIds.numberOf(id);
    if (element >= this.width.length) {
      this.start = grown(this.start, element + 1);
      this.width = grown(this.width, element + 1);
      this.matched = grown(this.matched, element + 1);
      if (this.#offline) this.deleteAt = grown(this.deleteAt, element + 1);
    }
    if (this.width[element] > 0) return -1;
    if (this.#offline) this.deleteAt[element] = deleteAt;
    this.start[element] = this.#membersEnd;
    this.width[element] = sets.length;
    this.members = grown(this.members, this.#membersEnd + sets.length);
    for (let at = 0; at < sets.length; at++) {
      const set = this.setNumberOf(sets[at]);
      this.members[this.#membersEnd++] = set;
      this.#count(set, 1);
    }
    this.#liveMembers += sets.length;
    this.liveElements++;
    this.#addToIndex(element);
    return element;
  }

  removeElement(element: number): void {
    const end = this.start[element] + this.width[element];
    for (let at = this.start[element]; at < end; at++) this.#count(this.members[at], -1);
    this.#liveMembers -= this.width[element];
    this.width[element] = 0;
    this.liveElements--;
  }

  setsOf(element: number): Int32Array {
    return this.members.subarray(this.start[element], this.start[element] + this.width[element]);
  }

  /** How many of an element's sets have a flag. */
  countFlagged(element: number, flag: number, flags = this.flags): number {
    const end = this.start[element] + this.width[element];
    let count = 0;
    for (let at = this.start[element]; at < end; at++) if (flags[this.members[at]] & flag) count++;
    return count;
  }

  elementsOf(set: number): number[] {
    if (this.#index === undefined) {
      const none = new Int32Array();
      this.#index = { last: none, earlier: none, element: none };
      for (const element of this.elements()) this.#addToIndex(element);
    }
    const { last, earlier, element: owners } = this.#index;
    const elements: number[] = [];
    for (let link = last.at(set) ?? 0; link > 0; link = earlier[link - 1]) {
      const element = owners[link - 1];
      // The entry is stale if the element has gone, or has come back with later entries.
      if (this.width[element] > 0 && link > this.start[element]) elements.push(element);
    }
    return elements;
  }

  elements(): Int32Array {
    return numbersWhere(this.elementIds.size, (element) => this.width[element] > 0);
  }

  /** A copy of what is live. */
  contents(): Contents {
    const { degree, flags, start } = this;
    const elements = this.elements();
    const sets = numbersWhere(this.setIds.size, (set) => degree[set] > 0 || flags[set] !== 0);
    const renumbered = new Int32Array(this.setIds.size);
    for (let at = 0; at < sets.length; at++) renumbered[sets[at]] = at;
    const offsets = new Int32Array(elements.length + 1);
    const members = new Int32Array(this.#liveMembers);
    const matched = new Uint8Array(elements.length);
    for (let at = 0, to = 0; at < elements.length; at++) {
      const element = elements[at];
      const end = start[element] + this.width[element];
      for (let from = start[element]; from < end;) members[to++] = renumbered[this.members[from++]];
      offsets[at + 1] = to;
      matched[at] = this.matched[element];
    }
    const costed = sets.filter((set) => flags[set] & SetFlag.HasCost);
    return {
      elementIds: this.elementIds.pack(elements),
      setIds: this.setIds.pack(sets),
      offsets,
      members,
      matched,
      deleteAt: Float64Array.from(this.#offline ? elements : [], (one) => this.deleteAt[one]),
      setFlags: Uint8Array.from(sets, (set) => flags[set]),
      costs: Float64Array.from(costed, (set) => this.cost[set]),
    };
  }

  #count(set: number, change: 1 | -1): void {
    const before = this.degree[set];
    this.degree[set] += change;
    if (before === 0 || before + change === 0) this.usedSets += change;
  }

  #addToIndex(element: number): void {
    const index = this.#index;
    if (index === undefined) return;
    index.last = grown(index.last, this.setIds.size);
    index.earlier = grown(index.earlier, this.#membersEnd);
    index.element = grown(index.element, this.#membersEnd);
    const end = this.start[element] + this.width[element];
    for (let at = this.start[element]; at < end; at++) {
      index.element[at] = element;
      index.earlier[at] = index.last[this.members[at]];
      index.last[this.members[at]] = at + 1;
    }
  }
}
