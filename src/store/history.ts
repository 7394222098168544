// Kept in the declarations, so that they compile for users whose own settings lack `await using`.
/// <reference lib="esnext.disposable" preserve="true" />
import { setMaxListeners } from 'node:events';
import * as z from 'zod';
import type { Log } from '../log/log.js';
import { CoverError } from '../model/errors.js';
import type { CoverView } from '../model/reader.js';
import type { Settings } from '../model/settings.js';
import type { Id } from '../model/update.js';
import { callbackSchema, checkId, checkOption } from '../model/validate.js';
import { View } from '../policy/view.js';
import type { Choice } from '../search/covers/choose.js';
import { located } from './archives/places.js';
import { chooseAt, type ChooseOptions } from './read/choose.js';
import { copyOfPoint, type CopySource } from './read/extract.js';
import {
  type ExactProveOptions,
  type ExactResult,
  type Proof,
  proveAt,
  type ProveOptions,
} from './read/prove.js';
import type { Context } from './context.js';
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
import { Chain } from './record/chain.js';
import { damagedRecord } from './record/damage.js';
import type { CoverEvent } from './record/events.js';
import { type Archive, readArchiveRecord } from './snapshots/archive-record.js';
import { stateAt } from './state/replay.js';
import { archive } from './upkeep/archive.js';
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
  choose(options: ChooseOptions): Promise<Choice>;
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

const nameSchema = connectOptionsSchema.pick({ name: true });
const archiveSchema = nameSchema.extend({ before: pointSchema });
const backupSchema = nameSchema.extend({ archives: verifySchema.shape.archives });

export function closedError(): CoverError {
  return new CoverError('CLOSED', 'The store is closed. Open it again.');
}

export class LogHistory implements History {
  readonly options: Settings;
  readonly #context: Context;
  readonly #log: Log;
  readonly #chain: Chain;
  readonly #closing = new AbortController();
  readonly #underWay = new Set<Promise<unknown>>();
  #closed: Promise<void> | undefined;

  constructor(context: Context, log: Log) {
    this.options = context.settings;
    this.#context = context;
    this.#log = log;
    this.#chain = new Chain(log, context.genesis);
    // Every follower listens to this signal, so Node's limit on listeners must be lifted.
    setMaxListeners(0, this.#closing.signal);
  }

  at(point: Point): Promise<CoverView> {
    return this.#read(async (chain) => {
      const seq = await this.#resolve(checkOption('point', pointSchema, point));
      const { state } = await stateAt(this.#context, chain, seq);
      return new View(() => state);
    });
  }

  seqAt(point?: Point): Promise<number> {
    return this.#read(() => this.#resolve(point));
  }

  summary(point?: Point): Promise<Summary> {
    return this.#read(async (chain) =>
      summarize(this.#context, chain, point === undefined ? undefined : await this.#resolve(point)),
    );
  }

  diff(from: Point, to?: Point): Promise<Diff> {
    return this.#read(async (chain) => {
      const first = await this.#resolve(checkOption('point', pointSchema, from));
      return diff(chain, first, await this.#resolve(to));
    });
  }

  async *changes(options: ChangesOptions = {}): AsyncGenerator<CoverEvent> {
    yield* this.#iterate(subscribeToChanges(options));
  }

  async *commits(options: CommitsOptions = {}): AsyncGenerator<Commit> {
    yield* this.#iterate(subscribeToCommits(options));
  }

  why(set: Id, point?: Point): Promise<Explanation> {
    return this.#read(async (chain) =>
      explain(this.#context, chain, checkId(set), await this.#resolve(point)),
    );
  }

  prove(options: ExactProveOptions, copyAt?: CopySource): Promise<ExactResult>;
  prove(options?: ProveOptions, copyAt?: CopySource): Promise<Proof>;
  prove(options: ProveOptions | ExactProveOptions = {}, copyAt = this.copyAt): Promise<unknown> {
    return this.#whileOpen(() => proveAt(copyAt, options, this.#closing.signal));
  }

  choose(options: ChooseOptions, copyAt = this.copyAt): Promise<Choice> {
    return this.#whileOpen(() => chooseAt(copyAt, options, this.#closing.signal));
  }

  readonly copyAt: CopySource = (point) =>
    this.#chain.despiteArchiving(async () => {
      const seq = await this.#resolve(point);
      return copyOfPoint((await stateAt(this.#context, this.#chain, seq)).state);
    });

  tags(): Promise<Tag[]> {
    return this.#read(async ({ log }) => {
      const tags = z.array(tagSchema).safeParse(await log.tags());
      if (!tags.success) throw damagedRecord('a tag is malformed', tags.error);
      return tags.data.sort(
        (one, other) => one.seq - other.seq || (one.name < other.name ? -1 : 1),
      );
    });
  }

  verify(options: VerifyOptions = {}): Promise<Verification> {
    return this.#read(async () =>
      verify(this.#context, this.#log, checkOption('options', verifySchema, options)),
    );
  }

  backup(
    location: string,
    options: BackupOptions = {},
  ): Promise<{ seq: number; headHash: string }> {
    return this.#read(async () => {
      const { name, archives } = checkOption('options', backupSchema, options);
      checkOption('location', locationSchema, location);
      return backUp(this.#context, this.#log, { location, name }, archives);
    });
  }

  archives(): Promise<Archive[]> {
    return this.#read(async (chain) => {
      const archives = (await readArchiveRecord(chain))?.archives ?? [];
      return archives.map((archive) => located(this.#log, archive));
    });
  }

  /** Backs `Store.archive`. `inTurn` queues its final transaction with the store's other writes. */
  archive(
    location: string,
    options: ArchiveOptions,
    inTurn: (work: () => Promise<void>) => Promise<void>,
  ): Promise<Archive> {
    return this.#whileOpen(async () => {
      const { before, name } = checkOption('options', archiveSchema, options);
      checkOption('location', locationSchema, location);
      const seq = await this.#resolve(before);
      return archive(this.#context, this.#log, seq, { location, name }, inTurn);
    });
  }

  /** Refuses new reads, and waits for those under way and for `writes`. */
  close(writes?: Promise<unknown>): Promise<void> {
    this.#closing.abort();
    this.#closed ??= Promise.allSettled([...this.#underWay, writes]).then(() => this.#log.close());
    return this.#closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #resolve(point: Point | undefined): Promise<number> {
    return resolvePoint(this.#context, this.#chain, point);
  }

  async *#iterate<Item>(subscription: Subscription<Item>): AsyncGenerator<Item> {
    const { follow, signal } = subscription;
    if (this.#closing.signal.aborted) throw closedError();
    const stop = new AbortController();
    const sources = [this.#closing.signal, ...(signal ? [signal] : [])];
    const end = (): void => stop.abort();
    for (const source of sources) source.addEventListener('abort', end);
    // Only a follower expects to be cut short by closing; anyone else must hear of it.
    const isOver = (): boolean =>
      signal?.aborted === true || (follow === true && this.#closing.signal.aborted);
    try {
      const batches = subscription.batches(this.#context, this.#chain, this.#log, stop.signal);
      for (let batch; !isOver() && !(batch = await this.#whileOpen(() => batches.next())).done;) {
        for (const item of batch.value) {
          if (isOver()) return;
          yield item;
        }
      }
    } finally {
      for (const source of sources) source.removeEventListener('abort', end);
    }
  }

  #read<Result>(read: (chain: Chain) => Promise<Result>): Promise<Result> {
    return this.#whileOpen(() => this.#chain.despiteArchiving(() => read(this.#chain)));
  }

  /** Closing waits for `work`. */
  async #whileOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#closing.signal.aborted) throw closedError();
    const reading = work();
    this.#underWay.add(reading);
    try {
      return await reading;
    } finally {
      this.#underWay.delete(reading);
    }
  }
}
