import type { Rule } from '../../model/cost.js';
import type { Stats } from '../../model/reader.js';
import type { CheckedUpdate } from '../../model/update.js';

/** One thing that a write asks of the engine. Each becomes one event. */
export type Step =
  CheckedUpdate | { op: 'cost'; set: string; cost: number | null } | { op: RuleOp; set: string };

export type RuleOp = 'pin' | 'ban' | 'release';

/** The rule that a set has after each of these. */
export const RULE_AFTER: Record<RuleOp, Rule | null> = {
  pin: 'pinned',
  ban: 'banned',
  release: null,
};

/** The true values of the figures that `predictStats` got wrong for an event. */
export type Corrections = Partial<Omit<Stats, 'seq' | 'elements' | 'coverSize' | 'lowerBound'>>;

/** What an event did. The lists are sorted. */
export interface Effects {
  /** Sets that entered and left the cover. */
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** Elements that entered and left the matching. */
  readonly matched: readonly string[];
  readonly unmatched: readonly string[];
  /** True if the write replaced the cover that the engine chose for this event. */
  readonly amended: boolean;
  readonly stats: Corrections | undefined;
}

export const NO_IDS: readonly string[] = Object.freeze([]);

/** Shared by the many events that change nothing. */
export const NO_EFFECTS: Effects = Object.freeze({
  added: NO_IDS,
  removed: NO_IDS,
  matched: NO_IDS,
  unmatched: NO_IDS,
  amended: false,
  stats: undefined,
});

/** The kinds of event, and what each says. A delete lists the sets that its element had. */
export type Cause<Ids = string[]> =
  | { op: 'insert'; element: string; sets: Ids; deleteAt?: number }
  | { op: 'delete'; element: string; sets: Ids }
  /** `cost` is null if the set went back to the default. */
  | { op: 'cost'; set: string; cost: number | null; previous: number }
  | { op: RuleOp; set: string; previous: Rule | null }
  /** A cheaper cover from a search, or a new engine version taking over. */
  | { op: 'adopt' | 'rebuild' };

/** An event as the log records it. End every `switch` on its `op` with `unhandled`. */
export type LoggedEvent = Cause<readonly string[]> & { effects: Effects };

export type EventOf<Op> = Extract<LoggedEvent, { op: Op }>;

/** One event of a store's history. */
export type CoverEvent = {
  seq: number;
  /** When its commit ended. It never runs backwards. */
  time: Date;
  /** Whether it is the last event of its write. The states before that one were never served. */
  endsCommit: boolean;
  /** Sets that entered and left the cover. */
  added: string[];
  removed: string[];
  /** Elements that entered and left the matching. */
  matched: string[];
  unmatched: string[];
  note?: string;
} & Cause;

/** Whether a step or an event inserts or deletes an element. */
export function isUpdate<Item extends Step | LoggedEvent | CoverEvent>(
  item: Item,
): item is Extract<Item, { op: 'insert' | 'delete' }> {
  return item.op === 'insert' || item.op === 'delete';
}

export function isRuleEvent(event: LoggedEvent): event is EventOf<RuleOp> {
  return event.op in RULE_AFTER;
}
