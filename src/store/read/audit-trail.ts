import { LargeMap } from '../../model/large-map.js';
import type { CoverChange } from '../../model/update.js';
import type { Chain } from '../record/chain.js';
import type { Context } from '../context.js';
import { type CoverEvent, type StoredEvent, toCoverEvent } from '../record/events.js';
import { sameSets } from '../../model/id-lists.js';
import { NetChange } from '../../model/net-change.js';
import { eventsOf, stateAt } from '../state/replay.js';

/** What differs between two points. `added` and `removed` are sets of the cover; the rest, elements. */
export interface Diff extends CoverChange {
  from: number;
  to: number;
  inserted: string[];
  deleted: string[];
  /** Live at both points, in different sets. */
  changed: string[];
}

/** Why a set is, or is not, in the cover at a point. */
export interface Explanation {
  set: string;
  seq: number;
  inCover: boolean;
  /** The last event that brought it into the cover, or took it out. Null if it has never been in. */
  event: CoverEvent | null;
  /** How many live elements it holds. */
  elements: number;
  /** Those that no other set of the cover holds, sorted. */
  onlyCovers: string[];
}

export interface EventFilter {
  /** Only events that insert or delete this element, or take it into or out of the matching. */
  element?: string;
  /** Only events whose element is in this set, or that take it into or out of the cover. */
  set?: string;
}

/** How far back each step of a backward search goes. */
const SEARCH_SPAN = 8192;

/** The events after `after`, up to `to`, a row at a time. */
export async function* eventsBetween(
  chain: Chain,
  after: number,
  to: number,
  filter: EventFilter,
): AsyncGenerator<CoverEvent[]> {
  // There is no index, which would slow every write; but most rows can be passed over unparsed.
  const needles = [filter.element, filter.set].flatMap((id) => (id ? [JSON.stringify(id)] : []));
  for await (const page of chain.pages(after, to)) {
    for (const row of page) {
      if (!needles.every((needle) => row.events.includes(needle))) continue;
      const events: CoverEvent[] = [];
      for (const [event, seq] of eventsOf(row, after, to)) {
        if (passes(event, filter)) events.push(toCoverEvent(event, seq, row));
      }
      yield events;
    }
  }
}

function passes([, id, sets, effects]: StoredEvent, { element, set }: EventFilter): boolean {
  const isIn = (wanted: string, ...lists: (readonly string[] | null | undefined)[]): boolean =>
    lists.some((list) => list?.includes(wanted));
  return (
    (element === undefined ||
      id === element ||
      isIn(element, effects?.matched, effects?.unmatched)) &&
    (set === undefined || isIn(set, sets, effects?.added, effects?.removed))
  );
}

/** Reads only the log between the points, which may be in either order. */
export async function diff(chain: Chain, from: number, to: number): Promise<Diff> {
  const cover = new NetChange();
  // Each touched element's sets at the earlier and the later point.
  const touched = new LargeMap<[readonly string[], readonly string[]]>();
  for await (const events of eventsBetween(chain, Math.min(from, to), Math.max(from, to), {})) {
    for (const event of events) {
      cover.record(event.added, event.removed);
      if (event.op !== 'insert' && event.op !== 'delete') continue;
      const earlier = touched.get(event.element)?.[0] ?? (event.op === 'delete' ? event.sets : []);
      const later = event.op === 'insert' ? event.sets : [];
      if (sameSets(earlier, later)) touched.delete(event.element);
      else touched.set(event.element, [earlier, later]);
    }
  }

  const { added, removed } = cover.result();
  const result: Diff = { from, to, added, removed, inserted: [], deleted: [], changed: [] };
  if (from > to) [result.added, result.removed] = [removed, added];
  for (const element of touched.keys().sort()) {
    const [before, after] =
      (from > to ? touched.get(element)?.toReversed() : touched.get(element)) ?? [];
    if (before.length === 0) result.inserted.push(element);
    else (after.length === 0 ? result.deleted : result.changed).push(element);
  }
  return result;
}

export async function explain(
  context: Context,
  chain: Chain,
  set: string,
  seq: number,
): Promise<Explanation> {
  const { state } = await stateAt(context, chain, seq);
  const inCover = state.inCover(set);
  const members = state.elementsOf(set);
  const isAlone = (element: string): boolean =>
    state.setsOf(element).every((other) => other === set || !state.inCover(other));
  return {
    set,
    seq,
    inCover,
    event: await lastMove(chain, set, seq),
    elements: members.length,
    onlyCovers: members.filter(isAlone).sort(),
  };
}

async function lastMove(chain: Chain, set: string, seq: number): Promise<CoverEvent | null> {
  const moves = (event: CoverEvent): boolean =>
    event.added.includes(set) || event.removed.includes(set);
  for (let to = seq; to > 0; to -= SEARCH_SPAN) {
    let last: CoverEvent | undefined;
    for await (const events of eventsBetween(chain, Math.max(0, to - SEARCH_SPAN), to, { set })) {
      last = events.findLast(moves) ?? last;
    }
    if (last !== undefined) return last;
  }
  return null;
}
