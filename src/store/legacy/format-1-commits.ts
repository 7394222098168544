import type { RowRecord } from '../../log/log.js';
import { hasCode } from '../../model/errors.js';
import type { Chain } from '../record/chain.js';
import { isUpdate, type LoggedEvent } from '../record/events.js';
import { decodeRow, isFormat1 } from '../record/rows.js';

/** A row of format 1 was full once it had this many events, or this many ids of sets. */
const ROW_EVENTS = 2048;
const ROW_IDS = 1 << 16;

/**
 * Whether a commit ends with this row. Format 1 does not say, but the rows of one commit share a
 * time and a note, and a new row was begun only when one was full, or for a snapshot between full
 * ones. Passing the `next` row saves reading it.
 */
export async function endsCommit(
  chain: Chain,
  row: RowRecord,
  events: readonly LoggedEvent[],
  next?: RowRecord,
): Promise<boolean> {
  try {
    if (next === undefined && row.lastSeq >= (await chain.head()).seq) return true;
    next ??= await chain.rowOf(row.lastSeq + 1);
    if (!isFormat1(next) || next.time !== row.time || next.note !== row.note) return true;
    if (next.requestSeq !== null) return next.requestSeq > row.lastSeq;
    return row.requestKey !== null || !(isFull(events) || isFull(decodeRow(next).events));
  } catch (error) {
    // Damage to the next row is no reason to refuse this one.
    if (!hasCode(error, 'LOG_DAMAGED')) throw error;
    return row.requestKey !== null || !isFull(events);
  }
}

function isFull(events: readonly LoggedEvent[]): boolean {
  const ids = events.reduce((sum, event) => sum + (isUpdate(event) ? event.sets.length : 0), 0);
  return events.length >= ROW_EVENTS || ids >= ROW_IDS;
}
