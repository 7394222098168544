import { unhandled } from '../../model/unhandled.js';
import { type CoverEvent, isUpdate, type LoggedEvent } from '../record/events.js';
import type { ReadRow } from './row-reader.js';

export interface EventFilter {
  /** Only events that insert or delete this element, or take it into or out of the matching. */
  element?: string;
  /** Only events that name this set, or that take it into or out of the cover. */
  set?: string;
}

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

export function passes(event: LoggedEvent, { element, set }: EventFilter): boolean {
  const { matched, unmatched } = event.effects;
  const hasElement =
    element === undefined ||
    (isUpdate(event) && event.element === element) ||
    matched.includes(element) ||
    unmatched.includes(element);
  if (!hasElement || set === undefined) return hasElement;
  return setsNamedBy(event).includes(set) || moves(event, set);
}

function setsNamedBy(event: LoggedEvent): readonly string[] {
  switch (event.op) {
    case 'insert':
    case 'delete':
      return event.sets;
    case 'cost':
    case 'pin':
    case 'ban':
    case 'release':
      return [event.set];
    case 'adopt':
    case 'rebuild':
      return [];
    default:
      return unhandled(event);
  }
}

/** Whether an event takes a set into or out of the cover. */
export function moves({ effects }: LoggedEvent, set: string): boolean {
  return effects.added.includes(set) || effects.removed.includes(set);
}

type Cause<Event = CoverEvent> = Event extends unknown ? Omit<Event, Common> : never;
type Common = Exclude<keyof CoverEvent, 'op'>;

function causeOf(event: LoggedEvent): Cause {
  switch (event.op) {
    case 'insert': {
      const { op, element, sets, deleteAt } = event;
      return { op, element, sets: [...sets], ...(deleteAt !== undefined && { deleteAt }) };
    }
    case 'delete':
      return { op: event.op, element: event.element, sets: [...event.sets] };
    case 'cost':
      return { op: event.op, set: event.set, cost: event.cost, previous: event.previous };
    case 'pin':
    case 'ban':
    case 'release':
      return { op: event.op, set: event.set, previous: event.previous };
    case 'adopt':
    case 'rebuild':
      return { op: event.op };
    default:
      return unhandled(event);
  }
}
