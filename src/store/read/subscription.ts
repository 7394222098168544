import * as z from 'zod';
import type { Log } from '../../log/log.js';
import type { Id } from '../../model/update.js';
import { checkId, checkOption, signalSchema } from '../../model/validate.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import type { CoverEvent, LoggedEvent } from '../record/events.js';
import { concernsElement, concernsSet, eventsIn } from './changes.js';
import { type Commit, commitsIn, startOfCommits } from './commits.js';
import { type Point, pointSchema, resolvePoint } from './points.js';
import { followRows, rowsBetween } from './row-reader.js';

// Turns the options of `changes` and `commits` into reads of the log.

interface RangeOptions {
  /** Start after this point. The default is 0, before the first event. */
  from?: Point;
  /** End at this point. The default is the head. */
  to?: Point;
  /** At the head, wait for more from any process. It cannot be used with `to`. */
  follow?: boolean;
  /** Ends the iteration quietly, as closing the store does. */
  signal?: AbortSignal;
}

export interface ChangesOptions extends RangeOptions {
  /** Only events that insert or delete this element, or take it into or out of the matching. */
  element?: Id;
  /** Only events that name this set, or that take it into or out of the cover. */
  set?: Id;
}

export interface CommitsOptions extends RangeOptions {
  /** Of the commits that exist already, give only this many of the newest. */
  last?: number;
}

/** Checked options. `batches` gives the items that they ask for, until `stop` aborts. */
export interface Subscription<Item> extends RangeOptions {
  batches(context: Context, chain: Chain, log: Log, stop: AbortSignal): AsyncGenerator<Item[]>;
}

const rangeSchema = z
  .strictObject({ from: pointSchema, to: pointSchema, follow: z.boolean(), signal: signalSchema })
  .partial();
const hasOneEnd = ({ follow, to }: RangeOptions): boolean => !follow || to === undefined;
const NO_END = { path: ['to'], error: 'following has no end' };
const changesSchema = rangeSchema
  .extend({ element: z.unknown().optional(), set: z.unknown().optional() })
  .refine(hasOneEnd, NO_END);
const commitsSchema = rangeSchema
  .extend({ last: z.int().nonnegative().optional() })
  .refine(hasOneEnd, NO_END);

export function subscribeToChanges(given: unknown): Subscription<CoverEvent> {
  const options = checkOption('options', changesSchema, given);
  const [element, set] = [options.element, options.set].map((id) =>
    id === undefined ? undefined : checkId(id),
  );
  const ids = [element, set].filter((id) => id !== undefined);
  const passes = (event: LoggedEvent): boolean =>
    (element === undefined || concernsElement(event, element)) &&
    (set === undefined || concernsSet(event, set));
  return {
    ...options,
    async *batches(context, chain, log, stop) {
      const after = await resolvePoint(context, chain, options.from ?? 0);
      const to = options.follow ? Infinity : await resolvePoint(context, chain, options.to);
      const rows = options.follow
        ? followRows(log, chain, after, ids, stop)
        : rowsBetween(chain, after, to, { ids });
      for await (const read of rows) yield eventsIn(read, after, to, passes);
    },
  };
}

export function subscribeToCommits(given: unknown): Subscription<Commit> {
  const options = checkOption('options', commitsSchema, given);
  return {
    ...options,
    async *batches(context, chain, log, stop) {
      const from =
        options.from === undefined ? undefined : await resolvePoint(context, chain, options.from);
      const end = await resolvePoint(context, chain, options.to);
      const after = await startOfCommits(chain, from, end, options.last);
      const to = options.follow ? Infinity : end;
      const rows = options.follow
        ? followRows(log, chain, after, [], stop)
        : rowsBetween(chain, after, to);
      for await (const commits of commitsIn(rows, after, to))
        yield commits.filter(({ seq }) => seq > (from ?? 0));
    },
  };
}
