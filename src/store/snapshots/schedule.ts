import type { Stats } from '../../model/reader.js';

/** Snapshots of one kind are at least this many events apart. */
const MIN_EVENTS = 10_000;
/** A snapshot waits until the log since the last one is at least this share of the engine's size. */
const MIN_LOG_SHARE = 1 / 32;

/** The kinds of snapshot that are taken as the log grows. */
export const PERIODIC_KINDS = ['state', 'summary'] as const;
export type PeriodicKind = (typeof PERIODIC_KINDS)[number];

/** Where the last snapshots are, which decides when the next are due. */
export interface Schedule {
  readonly stateSeq: number;
  /** Live elements at that snapshot. */
  readonly stateElements: number;
  /** The length of the rows since then. */
  readonly logBytes: number;
  readonly summarySeq: number;
}

export const NO_SNAPSHOTS: Schedule = { stateSeq: 0, stateElements: 0, logBytes: 0, summarySeq: 0 };

export interface SnapshotPolicy {
  /** Overrides the rule for state snapshots. */
  snapshotEvery?: number;
  /** On closing, a shorter tail is worth a snapshot, to make the next opening quick. */
  closing?: boolean;
}

/** A snapshot waits for about as many events as it holds items, so it adds a constant to each event. */
export function dueKinds(
  engine: { stats(): Stats; sizeInBytes: number },
  last: Schedule,
  { snapshotEvery, closing }: SnapshotPolicy,
): PeriodicKind[] {
  const stats = engine.stats();
  const share = closing ? 1 / 4 : 1;
  const events = stats.seq - last.stateSeq;
  // Use the smaller of the former and present sizes, or a store that only grows would never be due.
  const size = Math.min(stats.elements, last.stateElements);
  const isStateDue =
    snapshotEvery === undefined
      ? events >= MIN_EVENTS + size * share && last.logBytes >= engine.sizeInBytes * MIN_LOG_SHARE
      : events >= snapshotEvery;
  const kinds: PeriodicKind[] = isStateDue ? ['state'] : [];
  if (isSummaryDue(stats, last.summarySeq, share)) kinds.push('summary');
  return kinds;
}

export function isSummaryDue(stats: Stats, lastSeq: number, share = 1): boolean {
  const ids = stats.coverSize + stats.lowerBound;
  return stats.seq - lastSeq >= Math.max(MIN_EVENTS, 2 * ids * share);
}

export function withSnapshot(
  last: Schedule,
  { kind, seq, elements }: { kind: string; seq: number; elements: number },
): Schedule {
  if (kind === 'summary') return { ...last, summarySeq: seq };
  return { ...last, stateSeq: seq, stateElements: elements, logBytes: 0 };
}

/** Takes back a snapshot that could not be stored. `before` is the schedule when it was taken. */
export function withoutSnapshot(
  now: Schedule,
  { kind, seq }: { kind: string; seq: number },
  before: Schedule,
): Schedule {
  if (kind === 'summary')
    return now.summarySeq === seq ? { ...now, summarySeq: before.summarySeq } : now;
  if (now.stateSeq !== seq) return now;
  return { ...before, summarySeq: now.summarySeq, logBytes: before.logBytes + now.logBytes };
}
