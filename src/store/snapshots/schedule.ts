import type { Engine } from '../../engine/engine.js';
import type { SnapshotKind } from './codec.js';

const MIN_EVENTS = 10_000;
/** A snapshot waits until the log since the last one is at least this share of its size. */
const MIN_LOG_SHARE = 1 / 32;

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

/** Each kind waits for about as many events as it holds items, so its cost an event is constant. */
export function isDue(
  kind: SnapshotKind,
  engine: Engine,
  last: Schedule,
  policy: SnapshotPolicy,
): boolean {
  const { seq, elements, coverSize, lowerBound } = engine.stats();
  const share = policy.closing ? 1 / 4 : 1;
  if (kind === 'summary') {
    return seq - last.summarySeq >= Math.max(MIN_EVENTS, 2 * (coverSize + lowerBound) * share);
  }
  const events = seq - last.stateSeq;
  if (policy.snapshotEvery !== undefined) return events >= policy.snapshotEvery;
  // A store that only grows never has more new events than elements, so it goes by its former size.
  const size = Math.min(elements, last.stateElements);
  return events >= MIN_EVENTS + size * share && last.logBytes >= engine.sizeInBytes * MIN_LOG_SHARE;
}

export function withSnapshot(
  last: Schedule,
  kind: SnapshotKind,
  seq: number,
  elements: number,
): Schedule {
  if (kind === 'summary') return { ...last, summarySeq: seq };
  return { ...last, stateSeq: seq, stateElements: elements, logBytes: 0 };
}
