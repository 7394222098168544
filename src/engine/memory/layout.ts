/**
 * All the state of the engine's elements and sets. A field is read as `elements.level[element]`. To
 * add one, declare it here: growing, repacking and saving follow from the declaration. A snapshot
 * holds these fields as they stand, so any change needs a new ENGINE_VERSION.
 */
import { DEFAULT_COST } from '../../model/cost.js';
import { choices, elementNumbers, integers, setNumbers, unsaved } from './fields.js';
import { Table } from './table.js';

export const enum State {
  /** In no list: new, deleted, about to be placed again, or with only banned sets. */
  Detached,
  /** Each of its sets names it as `mate`. */
  Matched,
  /** Temporarily deleted: in some D(e). */
  Frozen,
  /** Unmatched, and in its owner's O(v). */
  Owned,
}

export const enum Role {
  Out,
  /** In the cover for the elements given to it, and not yet counted against its others. */
  Provisional,
  Counted,
}

export const enum Ruling {
  None,
  Pinned,
  Banned,
}

/** Where a set waits for the compact cover's attention. */
export const enum Lane {
  None,
  /** It is new, may be redundant, or was rejected by a review. Dealing with that needs no credit. */
  Free,
  /** Its job is done as soon as there is credit. */
  Quick,
  /** Its job takes more than the credit at hand. Such jobs run one at a time, and are paid off after. */
  Slow,
}

/** Whether greedy chose a set, in the last review that found a cheaper cover. */
export const enum Fate {
  None,
  Wanted,
  Unwanted,
}

export const enum Limit {
  /** α is at least 8 and level ℓ takes α^ℓ elements, so no store that fits comes near this. */
  Levels = 16,
  /** D(e) sizes are tallied by bit length. */
  SizeBits = 32,
  /** The compact cover's credit starts at this, and stops at this plus a step for each membership. */
  BaseCredit = 1 << 14,
  Lanes = Lane.Slow + 1,
}

/** The paper's hyperedges. */
export class Elements extends Table {
  // The matching.
  state = choices<State>();
  /** ℓ(e). A frozen element has the level of its keeper, the element whose D(e) holds it. */
  level = integers();
  /** O(e). Frozen: a set that it shares with its keeper. Matched: its first set. */
  owner = setNumbers();
  /** Its place in its owner's O(v), or in a D(e). A matched element heads its own D(e). */
  previous = unsaved(elementNumbers());
  next = elementNumbers();

  // The compact cover.
  /** How many counted sets hold it. */
  covers = integers();
  /** The xor of those sets. If there are none: the provisional set that covers it. */
  holder = integers();
  /** Its place among the private elements of its holder, while `covers` is below 2. */
  previousPrivate = unsaved(elementNumbers());
  nextPrivate = elementNumbers();

  /** Where its sets are in `graph.setLists`. Its list ends where the next row's starts. */
  listStart = unsaved(integers());
  listEnd: Int32Array = new Int32Array(0);

  /** Offline only: the forecasts, by `indexOf`. */
  get deleteAt(): Float64Array {
    return this.floats;
  }

  protected override moved(): void {
    this.listEnd = this.listStart.subarray(this.stride);
  }
}

/** The paper's vertices. The fields that every insert reads come first: `HashIndex` prefetches them. */
export class Sets extends Table {
  /** How many live elements it holds. */
  degree = integers();
  /** The last element that named it. This shows when an element names a set twice. */
  youngest = unsaved(elementNumbers());
  /** ℓ(v), or -1 if it is free. */
  level = integers();
  /** Whether it has entered P(e) of the elements at its level, since it came there. */
  announced = integers();
  role = choices<Role>();
  /** Where `Members` has its elements, and how far they may grow. */
  runEnd = unsaved(integers());
  runLimit = unsaved(integers());
  runStart = unsaved(integers());
  /** O(v): the unmatched elements that it owns, and o(v). */
  firstOwned = elementNumbers();
  ownedCount = integers();
  /** The elements that only it covers. */
  firstPrivate = elementNumbers();
  privateCount = integers();
  /** Two of those that share no other set, or 0. While both stay private, no one set can stand in for it. */
  witness = elementNumbers();
  otherWitness = elementNumbers();

  // The rest of the served cover.
  /** Scratch. 0 between uses. */
  mark = unsaved(integers());
  rule = choices<Ruling>();
  hasCost = integers();
  /** By how many grades its cost has risen in the cover, or fallen outside it, since that was acted on. */
  drift = integers();
  fate = choices<Fate>();
  /** Its place in the compact cover's queue. */
  lane = choices<Lane>();
  previousQueued = setNumbers();
  nextQueued = setNumbers();
  /** Its place in the ring of the compact cover's sets, which starts at `newestServed`. */
  previousServed = setNumbers();
  nextServed = setNumbers();

  // The rest of the matching.
  /** M(v): the matched element that holds it. */
  mate = elementNumbers();
  /** While it is pending: the id of its group. */
  group = unsaved(integers());
  /** If it is its mate's first set: the size of the mate's D(e). */
  frozenCount = integers();

  /** The costs that were given, by `indexOf`. */
  get givenCosts(): Float64Array {
    return this.floats;
  }

  cost(set: number): number {
    return this.hasCost[set] === 0 ? DEFAULT_COST : this.floats[this.indexOf(set)];
  }

  totalCost(sets: readonly number[]): number {
    return sets.reduce((sum, set) => sum + this.cost(set), 0);
  }

  protected override added(set: number): void {
    this.level[set] = -1;
  }
}

/** The elements and sets, and which is in which. */
export interface Hypergraph {
  readonly elements: Elements;
  readonly sets: Sets;
  /** Each element's sets, in the order given, from its `listStart` to its `listEnd`. */
  readonly setLists: Int32Array;
  /** How many of those entries belong to live elements. */
  readonly memberships: number;
}

/** Store-wide numbers. They are saved as JSON. */
export class Totals {
  matchedElements = 0;
  matchedSets = 0;
  /** The paper's r, as it is in force. */
  rank = 0;
  /** How many more events must pass before r may fall. */
  rankHeldFor = 0;
  /** For each level, how many of its elements are unmatched, matched and frozen. */
  unmatchedAt = zeros(Limit.Levels);
  matchedAt = zeros(Limit.Levels);
  frozenAt = zeros(Limit.Levels);
  /** How many D(e) lists have a size of 1, of 2 or 3, of 4 to 7, and so on. */
  frozenListsOfBits = zeros(Limit.SizeBits);

  coverSize = 0;
  queuedSets = 0;
  /** Live elements whose sets are all banned. */
  uncovered = 0;
  /** Sets that were given a cost, even if that is 1. */
  costedSets = 0;
  /** Sets whose cost is not 1. */
  unevenSets = 0;
  /** Sets that are pinned or banned. */
  ruledSets = 0;
  /** The compact cover's steps since the first event. */
  coverSteps = 0;
  /** Steps that it has earned and not yet spent. */
  credit: number = Limit.BaseCredit;
  /** Steps that its slow lane has spent and not yet paid for. */
  debt = 0;
  /** Steps that reviews have earned since the last one. */
  reviewCredit = 0;
  /** How many more they must earn before the next regular one. */
  reviewWait = 0;
  /** The least that the cover has cost for each element, since the last review. */
  lowestPrice = 0;
  /** What it cost in the last event, before any optional work. */
  lastCost = 0;

  // These hold sets, or 0, so `repackSets` renumbers them.
  firstInLane = zeros(Limit.Lanes);
  /** The set of the cover that last joined it, became dearer, or lost its mate. */
  newestServed = 0;
}

function zeros(length: number): number[] {
  return Array.from({ length }, () => 0);
}
