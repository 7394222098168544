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
  /** It may be redundant, or unwanted by the plan. Dealing with either needs no credit. */
  Free,
  Quick,
  /** Its work could not be afforded, or is unlikely to gain. Credit is saved for each in turn. */
  Slow,
}

/** What the greedy plan has in store for a set. */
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
  fate = choices<Fate>();
  /** Its place in the compact cover's queue. */
  lane = choices<Lane>();
  previousQueued = setNumbers();
  nextQueued = setNumbers();
  /** Its place among the strays: sets that are in the compact cover but unmatched. */
  previousStray = setNumbers();
  nextStray = setNumbers();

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
  /** Sets that were given a cost; those whose cost is not 1; and those that have a rule. */
  costedSets = 0;
  unevenSets = 0;
  ruledSets = 0;
  /** The credit put by for the first set of the slow lane, and how much it waits for. */
  saved = 0;
  savingsGoal = 0;
  /** When the cover is next reviewed, and how many reviews in a row have not run greedy. */
  eventsUntilReview = 0;
  reviewsWithoutGreedy = 0;
  /** The mean bargain when greedy last ran (in a large store: the least since), and whether it won. */
  lastBargain = 0;
  wasStuck = false;
  /** How many more steps may go on following that cover, and how many sets one stage may change. */
  planSteps = 0;
  longestStage = 0;
}

/** Store-wide references to sets, or 0. Repacking renumbers them all. */
export class HeldSets {
  /** The first set of each `Lane`. */
  firstFree = 0;
  firstQuick = 0;
  firstSlow = 0;
  firstStray = 0;
}

function zeros(length: number): number[] {
  return Array.from({ length }, () => 0);
}
