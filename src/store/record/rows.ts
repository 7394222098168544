import * as z from 'zod';
import type { RowRecord } from '../../log/log.js';
import type { Rule } from '../../model/cost.js';
import { CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import { unhandled } from '../../model/unhandled.js';
import { damaged } from './damage.js';
import { type Effects, type LoggedEvent, NO_EFFECTS, NO_IDS } from './events.js';

// Reading the `events` column. A row of format 1 is an array of events, and one of format 2 an
// object around such an array. docs/storage-format.md describes both.

/** What an event did, beside its update. Empty lists are left out. */
export type StoredDetails = { -readonly [Key in keyof Effects]?: Effects[Key] } & {
  deleteAt?: number;
};

/** An event as a row holds it. A number for `sets` is a place in the row's `lists`. */
export type StoredEvent =
  | [op: 'insert' | 'delete', element: string, sets: readonly string[] | number, StoredDetails?]
  | [op: 'cost', element: null, [set: string], StoredDetails & { cost: number | null; was: number }]
  | [op: 'pin' | 'ban' | 'release', null, [set: string], StoredDetails & { was: Rule | null }]
  | [op: 'adopt' | 'rebuild', element: null, sets: null, StoredDetails?];

export interface RowContent {
  events: LoggedEvent[];
  /** How many events each commit that ends in this row has here. Format 1 does not say. */
  commits: number[] | undefined;
}

const SPILLED = '{"spilled":true,';
const CLOCK = /^\{"clock":(-?\d+),/;

export function isFormat1({ events }: RowRecord): boolean {
  return events.startsWith('[');
}

/**
 * A row is spilled if a long transaction wrote it before knowing when it would end. Its time is set
 * afterwards, so its hash leaves the time out. That must equal the next row's instead.
 */
export function isSpilled({ events }: Pick<RowRecord, 'events'>): boolean {
  return events.startsWith(SPILLED);
}

export function asSpilled(text: string): string {
  return SPILLED + text.slice(1);
}

/** The writer's own clock, if the row had to take a much later time from the row before it. */
export function lateClockOf({ events }: RowRecord): number | undefined {
  const clock = CLOCK.exec(events);
  return clock === null ? undefined : Number(clock[1]);
}

export function withLateClock(text: string, clock: number): string {
  return `{"clock":${clock},${text.slice(1)}`;
}

const ids = z.array(z.string());
const count = z.int().nonnegative();
export const correctionsSchema = z
  .strictObject({
    sets: count,
    maxFrequency: count,
    matchedSets: count,
    cost: z.number(),
    uncovered: count,
  })
  .partial();
const details = z
  .strictObject({
    deleteAt: z.number(),
    added: ids,
    removed: ids,
    matched: ids,
    unmatched: ids,
    amended: z.literal(true),
    stats: correctionsSchema,
  })
  .partial();
const oneSet = z.tuple([z.string()]);
const eventSchema: z.ZodType<StoredEvent> = z.union([
  z.tuple([
    z.enum(['insert', 'delete']),
    z.string(),
    z.union([ids.min(1), count]),
    details.optional(),
  ]),
  z.tuple([
    z.literal('cost'),
    z.null(),
    oneSet,
    details.extend({ cost: z.number().nonnegative().nullable(), was: z.number() }),
  ]),
  z.tuple([
    z.enum(['pin', 'ban', 'release']),
    z.null(),
    oneSet,
    details.extend({ was: z.enum(['pinned', 'banned']).nullable() }),
  ]),
  z.tuple([z.enum(['adopt', 'rebuild']), z.null(), z.null(), details.optional()]),
]);
const rowSchema = z.compile(
  z.strictObject({
    spilled: z.literal(true).optional(),
    clock: z.int().optional(),
    commits: z.array(z.int().positive()).optional(),
    names: ids.optional(),
    lists: z.array(z.array(count).min(1)).optional(),
    events: z.array(eventSchema),
  }),
);

const KNOWN_OPS: Record<LoggedEvent['op'], true> = {
  insert: true,
  delete: true,
  cost: true,
  pin: true,
  ban: true,
  release: true,
  adopt: true,
  rebuild: true,
};

export function decodeRow(row: RowRecord): RowContent {
  let json: unknown;
  let content: RowContent;
  try {
    json = isFormat1(row) ? { events: JSON.parse(row.events) } : JSON.parse(row.events);
    const { commits, names = [], lists = [], events } = rowSchema.parse(json);
    const shared = lists.map((list) => list.map((name) => entryOf(names, name)));
    content = {
      events: events.map((event) => toLoggedEvent(event, shared)),
      commits: isFormat1(row) ? undefined : (commits ?? [events.length]),
    };
  } catch (error) {
    throw (
      unknownKind(row, json) ?? damaged(row.seq, 'its row holds something other than events', error)
    );
  }
  const { events, commits = [] } = content;
  const ended = commits.reduce((sum, length) => sum + length, 0);
  if (events.length === row.lastSeq - row.seq + 1 && ended <= events.length) return content;
  throw damaged(row.seq, 'its row holds the wrong number of events');
}

/** Those events of a row that come after `after`, up to `to`. */
export function eventsBetween(row: RowRecord, after: number, to: number): LoggedEvent[] {
  return decodeRow(row).events.slice(Math.max(0, after + 1 - row.seq), to + 1 - row.seq);
}

function toLoggedEvent(stored: StoredEvent, lists: readonly string[][]): LoggedEvent {
  const effects = toEffects(stored[3]);
  switch (stored[0]) {
    case 'insert':
    case 'delete': {
      const element = stored[1];
      const sets = typeof stored[2] === 'number' ? entryOf(lists, stored[2]) : stored[2];
      return stored[0] === 'insert'
        ? { op: 'insert', element, sets, deleteAt: stored[3]?.deleteAt, effects }
        : { op: 'delete', element, sets, effects };
    }
    case 'cost': {
      const { cost, was: previous } = stored[3];
      return { op: 'cost', set: stored[2][0], cost, previous, effects };
    }
    case 'pin':
    case 'ban':
    case 'release':
      return { op: stored[0], set: stored[2][0], previous: stored[3].was, effects };
    case 'adopt':
    case 'rebuild':
      return { op: stored[0], effects };
    default:
      return unhandled(stored);
  }
}

function toEffects(details: StoredDetails | undefined): Effects {
  if (details === undefined) return NO_EFFECTS;
  const { added = NO_IDS, removed = NO_IDS, matched = NO_IDS, unmatched = NO_IDS } = details;
  return { added, removed, matched, unmatched, amended: !!details.amended, stats: details.stats };
}

function entryOf<Entry>(entries: readonly Entry[], at: number): Entry {
  if (at >= entries.length) throw new Error(`it has no entry ${at}`);
  return entries[at];
}

// The row has passed the hash chain, so an event that we do not know is a later release's.
function unknownKind(row: RowRecord, json: unknown): CoverError | undefined {
  const opsSchema = z.object({ events: z.array(z.tuple([z.string()], z.unknown())) });
  const events = opsSchema.safeParse(json).data?.events ?? [];
  const at = events.findIndex(([op]) => !Object.hasOwn(KNOWN_OPS, op));
  if (at < 0) return undefined;
  return new CoverError(
    'NEWER_FORMAT',
    `The event at seq ${row.seq + at} is of a kind, ${quote(events[at][0])}, that this release ` +
      'does not know. Upgrade coverlog.',
  );
}
