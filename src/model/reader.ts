import type { Rules } from './cost.js';
import type { Id, Ids } from './update.js';

/**
 * The sizes of a cover and its instance. With no costs, pins or bans,
 * lowerBound ≤ optimum ≤ coverSize ≤ matchedSets.
 */
export interface Stats {
  /** The number of events so far. */
  seq: number;
  elements: number;
  /** Sets that hold a live element. */
  sets: number;
  /** f: the most sets that any live element is in. */
  maxFrequency: number;
  coverSize: number;
  /** The size of the matching. No cover can have fewer sets. */
  lowerBound: number;
  /** The sets that hold a matched element: the paper's cover. */
  matchedSets: number;
  /** The cover's total cost. It is `coverSize` when no set has a cost. */
  cost: number;
  /** How many live elements have only banned sets. */
  uncovered: number;
}

/** How often each branch of the paper's procedures has run. */
export interface CaseCounts {
  /** `cubic`: deterministic-settle, and the two cases of random-settle. */
  deterministicSettle: number;
  randomSettleA: number;
  randomSettleB: number;
  /** `quadratic`: the cases of handle-hyperedge, and refusals in test-and-insert. */
  case1: number;
  case2: number;
  case3a: number;
  case3b: number;
  case4: number;
  refusals: number;
}

/** A look inside the engine. Unlike `Stats`, its figures depend on the engine's version. */
export interface EngineReport {
  /** Elements at each level, from 0. A frozen one is in some D(e), and counts at that e's level. */
  levels: { level: number; matched: number; unmatched: number; frozen: number }[];
  /** How many D(e) lists have from `minSize` to `maxSize` elements. */
  frozenLists: { minSize: number; maxSize: number; count: number }[];
  /** Work since the first event, in list steps: on the matching, and on the compact cover. */
  matchingSteps: number;
  coverSteps: number;
  /** Sets that wait for the compact cover's attention. At 0, no set of the cover is redundant. */
  queuedSets: number;
  /** The sum of the live elements' frequencies. */
  memberships: number;
  /** How many sets were given a cost. */
  costedSets: number;
  randomDraws: number;
  cases: CaseCounts;
}

/** The read calls that a store, a past view and a `DynamicCover` share. None changes anything. */
export interface CoverView {
  /** The sets of the cover, sorted. */
  cover(): string[];
  /** The matched elements, sorted. No two share a set, which proves the lower bound. */
  matching(): string[];
  /** Whether a set is in the cover. Takes constant time. */
  inCover(set: Id): boolean;
  /** Whether an element is live. Takes constant time. */
  has(element: Id): boolean;
  /** The element's sets, in the order given. Empty if it is not live. */
  setsOf(element: Id): string[];
  /** The element's sets that are in the cover, sorted. Empty if it is not live. */
  coveredBy(element: Id): string[];
  /** The live elements, sorted. */
  elements(): string[];
  /** The sets that hold a live element, sorted. */
  sets(): string[];
  /** The live elements of a set, sorted. */
  elementsOf(set: Id): string[];
  /** The cost of a set: 1 unless it was given another. */
  costOf(set: Id): number;
  /** The costs that were set, in order of set. */
  costs(): Map<string, number>;
  /** The pinned sets and the banned ones, each sorted. */
  rules(): Rules;
  /** The live elements whose sets are all banned, sorted. */
  uncovered(): string[];
  /**
   * The unbanned sets that hold any of these elements, most useful first: a cheap cover of the
   * elements, then another from the sets that remain, and so on. One that is not live is passed over.
   */
  rank(elements: Ids): string[];
  /** The sizes and cost of the cover and its instance. Takes constant time. */
  stats(): Stats;
  /** The engine's own figures. Undefined at a point that another engine version wrote. */
  inspect(): EngineReport | undefined;
}

/** The state that a `CoverView` reads. It takes checked ids, and gives lists in any order. */
export interface CoverState {
  cover(): string[];
  matching(): string[];
  elements(): string[];
  inCover(set: string): boolean;
  has(element: string): boolean;
  setsOf(element: string): string[];
  sets(): string[];
  elementsOf(set: string): string[];
  costOf(set: string): number;
  /** The costs that were set, even to 1. */
  costs(): [set: string, cost: number][];
  rules(): Rules;
  uncovered(): string[];
  stats(): Stats;
  inspect(): EngineReport | undefined;
}
