// Kept in the declarations, so that they compile for users whose own settings lack `await using`.
/// <reference lib="esnext.disposable" preserve="true" />
import * as z from 'zod';
import type { Log } from '../log/log.js';
import type { CoverView } from '../model/reader.js';
import type { Settings } from '../model/settings.js';
import type { Id } from '../model/update.js';
import { callbackSchema, checkId, checkOption } from '../model/validate.js';
import { View } from '../policy/view.js';
import type { Choice } from '../search/covers/choose.js';
import { located } from './archives/places.js';
import { chooseAt, type ChooseOptions } from './read/choose.js';
import { copyOfPoint, type CopySource, type PointCopy } from './read/extract.js';
import {
  type ExactProveOptions,
  type ExactResult,
  type Proof,
  proveAt,
  type ProveOptions,
} from './read/prove.js';
import type { OpenLog } from './open-log.js';
import { connectOptionsSchema, locationSchema } from './options.js';
import type { Commit } from './read/commits.js';
import { type Diff, diff } from './read/diff.js';
import { type Point, pointSchema, resolvePoint, tagSchema } from './read/points.js';
import {
  type ChangesOptions,
  type CommitsOptions,
  subscribeToChanges,
  subscribeToCommits,
  type Subscription,
} from './read/subscription.js';
import { type Summary, summarize } from './read/summary.js';
import { explain, type Explanation } from './read/why.js';
import { damagedRecord } from './record/damage.js';
import type { CoverEvent } from './record/events.js';
import { type Archive, readArchiveRecord } from './snapshots/archive-record.js';
import { stateAt } from './state/replay.js';
import { backUp } from './upkeep/backup.js';
import { type Verification, verify, type VerifyOptions } from './upkeep/verify.js';

export interface ArchiveOptions {
  /** The earliest point that the store must still answer for. */
  before: Point;
  /** Which store of a PostgreSQL database the archive becomes. */
  name?: string;
}

export interface BackupOptions {
  /** Which store of a PostgreSQL database the copy becomes. */
  name?: string;
  /** Where the store's last archive is, if it has moved. It is read only to repair damage. */
  archives?: string[];
}

/** A name for the state after `seq` events. */
export interface Tag {
  name: string;
  seq: number;
}

/** The questions that a store's log answers. Each call sees all that any process has committed. */
export interface History {
  /** The options that the store was created with. */
  readonly options: Settings;
  /**
   * A read-only view of a point. It stays usable after `close`.
   *
   * @example
   * const lastWeek = await store.at(new Date(Date.now() - 7 * 86_400_000));
   * lastWeek.coveredBy('login.ts:42');
   */
  at(point: Point): Promise<CoverView>;
  /** The seq of a point. With none, of the head. */
  seqAt(point?: Point): Promise<number>;
  /** The cover and figures at a point, or at the head, in time that depends on the cover's size. */
  summary(point?: Point): Promise<Summary>;
  /** What differs from one point to another, which is the head by default. */
  diff(from: Point, to?: Point): Promise<Diff>;
  /**
   * The events after `from`, in order, with no gap or repeat.
   *
   * @example
   * for await (const { seq, op } of store.changes({ set: 'auth.test' })) console.log(seq, op);
   */
  changes(options?: ChangesOptions): AsyncIterable<CoverEvent>;
  /**
   * One entry for each write, with its net effect, in order. Act on these rather than on events,
   * which also show the states inside a write.
   *
   * @example
   * for await (const { added, removed } of store.commits({ from: lastSeen, follow: true })) {
   *   for (const mirror of added) await start(mirror);
   *   for (const mirror of removed) await stop(mirror);
   * }
   */
  commits(options?: CommitsOptions): AsyncIterable<Commit>;
  /** The event that brought a set into the cover, and the elements that only it covers. */
  why(set: Id, point?: Point): Promise<Explanation>;
  /** Searches for the optimum at a point, and gives a `proof` for `checkProof`. It writes nothing. */
  prove(options: ExactProveOptions): Promise<ExactResult>;
  /**
   * Proves a lower bound on the cost of every cover at a point. It writes nothing.
   *
   * @example
   * const { cost, bound, optimal, certificate } = await store.prove({ at: 'v1' });
   */
  prove(options?: ProveOptions): Promise<Proof>;
  /**
   * The sets that cover most elements within a `budget`, or the cheapest that cover a `share` of
   * them, best first. It writes nothing.
   *
   * @example
   * const { cover, covered, elements } = await store.choose({ budget: 30 });
   */
  choose(options: ChooseOptions): Promise<Choice & { seq: number }>;
  /** The store's tags, in order of seq. */
  tags(): Promise<Tag[]>;
  /** The parts of the history that were moved out, oldest first. The store starts at the last `to`. */
  archives(): Promise<Archive[]>;
  /**
   * Checks the whole store, and throws at the first fault.
   *
   * @example
   * const { headHash } = await store.verify(); // keep this elsewhere
   * await store.verify({ expectedHash: headHash }); // later: that history has not changed
   */
  verify(options?: VerifyOptions): Promise<Verification>;
  /** Copies the store to a new file or PostgreSQL store, while writes go on. */
  backup(location: string, options?: BackupOptions): Promise<{ seq: number; headHash: string }>;
  /** Ends any follower or search, waits for the reads under way, and releases the store. */
  close(): Promise<void>;
  /** Closes it at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

const verifySchema = z.strictObject({
  onProgress: callbackSchema<VerifyOptions['onProgress']>().optional(),
  archives: z.array(locationSchema).optional(),
  expectedHash: z
    .string()
    .regex(/^[0-9a-f]{64}$/i, 'expected 64 hexadecimal digits')
    .toLowerCase()
    .optional(),
});

const backupSchema = connectOptionsSchema
  .pick({ name: true })
  .extend({ archives: verifySchema.shape.archives });

/** @internal A store that has its head in memory gives `copyHead`, so that no search loads it again. */
export function historyOf(open: OpenLog, copyHead?: () => Promise<PointCopy>): History {
  const { context, log, chain, closing } = open;
  const read = <Result>(work: () => Promise<Result>): Promise<Result> =>
    open.whileOpen(() => chain.despiteArchiving(work));
  const seqOf = (point: Point | undefined): Promise<number> => resolvePoint(context, chain, point);
  const seqOfGiven = (point: Point): Promise<number> =>
    seqOf(checkOption('point', pointSchema, point));
  const copyAt: CopySource = (point) => {
    if (point === undefined && copyHead) return copyHead();
    return chain.despiteArchiving(async () =>
      copyOfPoint((await stateAt(context, chain, await seqOf(point))).state),
    );
  };

  function prove(options: ExactProveOptions): Promise<ExactResult>;
  function prove(options?: ProveOptions): Promise<Proof>;
  function prove(options: ProveOptions | ExactProveOptions = {}): Promise<unknown> {
    return open.whileOpen(() => proveAt(copyAt, options, closing));
  }

  return {
    options: context.settings,
    at: (point) =>
      read(async () => {
        const { state } = await stateAt(context, chain, await seqOfGiven(point));
        return new View(() => state);
      }),
    seqAt: (point) => read(() => seqOf(point)),
    summary: (point) =>
      read(async () => summarize(context, chain, point === undefined ? point : await seqOf(point))),
    diff: (from, to) => read(async () => diff(chain, await seqOfGiven(from), await seqOf(to))),
    async *changes(options = {}) {
      yield* iterate(open, subscribeToChanges(options));
    },
    async *commits(options = {}) {
      yield* iterate(open, subscribeToCommits(options));
    },
    why: (set, point) =>
      read(async () => explain(context, chain, checkId(set), await seqOf(point))),
    prove,
    choose: (options) => open.whileOpen(() => chooseAt(copyAt, options, closing)),
    tags: () => read(() => tagsOf(log)),
    archives: () =>
      read(async () => {
        const archives = (await readArchiveRecord(chain))?.archives ?? [];
        return archives.map((archive) => located(log, archive));
      }),
    verify: (options = {}) =>
      read(() => verify(context, log, checkOption('options', verifySchema, options))),
    backup: (location, options = {}) =>
      read(() => {
        const { name, archives } = checkOption('options', backupSchema, options);
        checkOption('location', locationSchema, location);
        return backUp(context, log, { location, name }, archives);
      }),
    close: () => open.close(),
    [Symbol.asyncDispose]: () => open.close(),
  };
}

async function tagsOf(log: Log): Promise<Tag[]> {
  const tags = z.array(tagSchema).safeParse(await log.tags());
  if (!tags.success) throw damagedRecord('a tag is malformed', tags.error);
  return tags.data.sort((one, other) => one.seq - other.seq || (one.name < other.name ? -1 : 1));
}

async function* iterate<Item>(
  open: OpenLog,
  subscription: Subscription<Item>,
): AsyncGenerator<Item> {
  const { follow, signal } = subscription;
  open.expectOpen();
  const stop = new AbortController();
  const sources = [open.closing, ...(signal ? [signal] : [])];
  const end = (): void => stop.abort();
  for (const source of sources) source.addEventListener('abort', end);
  // Only a follower expects to be cut short by closing; anyone else must hear of it.
  const isOver = (): boolean =>
    signal?.aborted === true || (follow === true && open.closing.aborted);
  try {
    const batches = subscription.batches(open.context, open.chain, open.log, stop.signal);
    for (let batch; !isOver() && !(batch = await open.whileOpen(() => batches.next())).done;) {
      for (const item of batch.value) {
        if (isOver()) return;
        yield item;
      }
    }
  } finally {
    for (const source of sources) source.removeEventListener('abort', end);
  }
}
