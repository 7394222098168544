import * as z from 'zod';
import type { RowRecord } from '../../log/log.js';
import { damaged } from './damage.js';

/** What an event did, beside its update. Empty lists are left out. */
export interface Effects {
  deleteAt?: number;
  /** Sets that entered and left the cover, sorted. */
  added?: readonly string[];
  removed?: readonly string[];
  /** Elements that entered and left the matching, sorted. */
  matched?: readonly string[];
  unmatched?: readonly string[];
}

/** An event as the log holds it. A delete lists the sets that its element had. */
export type StoredEvent =
  | [op: 'insert' | 'delete', element: string, sets: readonly string[], effects?: Effects]
  | [op: 'adopt' | 'rebuild', element: null, sets: null, effects?: Effects];

/** One event of a store's history. */
export type CoverEvent = {
  seq: number;
  /** When its commit was made. It never runs backwards. */
  time: Date;
  /** Sets that entered and left the cover. */
  added: string[];
  removed: string[];
  /** Elements that entered and left the matching. */
  matched: string[];
  unmatched: string[];
  note?: string;
} & (
  | { op: 'insert'; element: string; sets: string[]; deleteAt?: number }
  | { op: 'delete'; element: string; sets: string[] }
  /** A smaller cover from `optimize`, or a new engine version taking over. */
  | { op: 'adopt' | 'rebuild' }
);

const ids = z.array(z.string());
const effects = z
  .strictObject({ deleteAt: z.number(), added: ids, removed: ids, matched: ids, unmatched: ids })
  .partial()
  .optional();
const eventsSchema = z.compile(
  z.array(
    z.union([
      z.tuple([z.enum(['insert', 'delete']), z.string(), ids.min(1), effects]),
      z.tuple([z.enum(['adopt', 'rebuild']), z.null(), z.null(), effects]),
    ]),
  ),
);

export function decodeEvents(row: RowRecord): StoredEvent[] {
  let events: StoredEvent[];
  try {
    events = eventsSchema.parse(JSON.parse(row.events));
  } catch (error) {
    throw damaged(row.seq, 'its row holds something other than events', error);
  }
  if (events.length === row.lastSeq - row.seq + 1) return events;
  throw damaged(row.seq, 'its row holds the wrong number of events');
}

export function toCoverEvent(stored: StoredEvent, seq: number, row: RowRecord): CoverEvent {
  const [op, element, sets, { deleteAt, added, removed, matched, unmatched } = {}] = stored;
  return {
    seq,
    time: new Date(row.time),
    op,
    ...(element !== null && { element, sets }),
    ...(deleteAt !== undefined && { deleteAt }),
    added: added ?? [],
    removed: removed ?? [],
    matched: matched ?? [],
    unmatched: unmatched ?? [],
    ...(row.note !== null && { note: row.note }),
  } as CoverEvent;
}
