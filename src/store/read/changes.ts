import { type Cause, type CoverEvent, isUpdate, type LoggedEvent } from '../record/events.js';
import type { ReadRow } from './row-reader.js';

/** The events of a row that come after `after`, up to `to`, and that pass a test. */
export function eventsIn(
  { row, events, ends }: ReadRow,
  after: number,
  to: number,
  test: (event: LoggedEvent) => boolean,
): CoverEvent[] {
  const found: CoverEvent[] = [];
  const commitEnds = new Set(ends);
  for (const [at, event] of events.entries()) {
    const seq = row.seq + at;
    if (seq <= after || seq > to || !test(event)) continue;
    const { added, removed, matched, unmatched } = event.effects;
    found.push({
      seq,
      time: new Date(row.time),
      ...causeOf(event),
      added: [...added],
      removed: [...removed],
      matched: [...matched],
      unmatched: [...unmatched],
      ...(row.note !== null && { note: row.note }),
      endsCommit: commitEnds.has(seq),
    });
  }
  return found;
}

/** Whether an event inserts or deletes an element, or takes it into or out of the matching. */
export function concernsElement(event: LoggedEvent, element: string): boolean {
  const { matched, unmatched } = event.effects;
  const isNamed = isUpdate(event) && event.element === element;
  return isNamed || matched.includes(element) || unmatched.includes(element);
}

/** Whether an event names a set, or moves it. */
export function concernsSet(event: LoggedEvent, set: string): boolean {
  const isNamed = isUpdate(event) ? event.sets.includes(set) : 'set' in event && event.set === set;
  return isNamed || moves(event, set);
}

/** Whether an event takes a set into or out of the cover. */
export function moves({ effects }: LoggedEvent, set: string): boolean {
  return effects.added.includes(set) || effects.removed.includes(set);
}

/** The fields that depend on an event's kind. */
function causeOf(event: LoggedEvent): Cause {
  const { effects: _effects, ...cause } = event;
  if (cause.op === 'insert' && cause.deleteAt === undefined)
    return { op: cause.op, element: cause.element, sets: [...cause.sets] };
  return 'sets' in cause ? { ...cause, sets: [...cause.sets] } : cause;
}
