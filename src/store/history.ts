// Kept in the declarations, so that they compile for users whose own settings lack `await using`.
/// <reference lib="esnext.disposable" preserve="true" />
import { setMaxListeners } from 'node:events';
import * as z from 'zod';
import { backendFor } from '../log/backend.js';
import type { Log } from '../log/log.js';
import { CoverError } from '../model/errors.js';
import type { CoverView } from '../model/reader.js';
import type { Settings } from '../model/settings.js';
import type { Id } from '../model/update.js';
import { callbackSchema, checkId, checkOption, signalSchema } from '../model/validate.js';
import { View } from '../model/view.js';
import { type Diff, diff, eventsBetween, explain, type Explanation } from './read/audit-trail.js';
import type { Choice } from '../search/choose.js';
import { chooseAt, type ChooseOptions } from './read/choose.js';
import { copyOfPoint, type CopySource } from './read/extract.js';
import { type Proof, proveAt, type ProveOptions } from './read/prove.js';
import { Chain } from './record/chain.js';
import type { Context } from './context.js';
import { copyLog } from './upkeep/backup.js';
import { damagedRecord } from './record/damage.js';
import type { CoverEvent } from './record/events.js';
import { connectOptionsSchema, DEFAULT_BUSY_TIMEOUT_MS, locationSchema } from './options.js';
import { type Point, pointSchema, resolvePoint, tagSchema } from './read/points.js';
import { stateAt } from './state/replay.js';
import { type Summary, summarize } from './read/summary.js';
import { type Verification, verify, type VerifyOptions } from './upkeep/verify.js';

export interface ChangesOptions {
  /** Start after this point. The default is 0, before the first event. */
  from?: Point;
  /** End at this point. The default is the head. */
  to?: Point;
  /** Only events that insert or delete this element, or take it into or out of the matching. */
  element?: Id;
  /** Only events whose element is in this set, or that take it into or out of the cover. */
  set?: Id;
  /** At the head, wait for further events from any process. It cannot be used with `to`. */
  follow?: boolean;
  /** Ends the iteration quietly, as closing the store does. */
  signal?: AbortSignal;
}

export interface Tag {
  name: string;
  seq: number;
}

/** The questions that a store's log answers. Each call sees all that any process has committed. */
export interface History {
  /** The options that the store was created with. */
  readonly options: Settings;
  /** A read-only view of a point. It stays usable after `close`. */
  at(point: Point): Promise<CoverView>;
  /** The seq of a point. With none, of the head. */
  seqAt(point?: Point): Promise<number>;
  /** The cover and figures at the head, in time that depends on the size of the cover alone. */
  summary(): Promise<Summary>;
  /** What differs from one point to another, which is the head by default. */
  diff(from: Point, to?: Point): Promise<Diff>;
  /** Events in order, with no gap or repeat. */
  changes(options?: ChangesOptions): AsyncIterable<CoverEvent>;
  /** The event that brought a set into the cover, and the elements that only it covers. */
  why(set: Id, point?: Point): Promise<Explanation>;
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
  /** In order of seq. */
  tags(): Promise<Tag[]>;
  /** Checks the whole store, and throws at the first fault. */
  verify(options?: VerifyOptions): Promise<Verification>;
  /** Copies the store to a new file or PostgreSQL store, while writes go on. */
  backup(location: string, options?: { name?: string }): Promise<{ seq: number; headHash: string }>;
  close(): Promise<void>;
  /** Closes it at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

const changesSchema = z
  .strictObject({
    from: pointSchema,
    to: pointSchema,
    element: z.unknown(),
    set: z.unknown(),
    follow: z.boolean(),
    signal: signalSchema,
  })
  .partial()
  .refine(({ follow, to }) => !follow || to === undefined, {
    path: ['to'],
    error: 'following has no end',
  });

const verifySchema = z.strictObject({
  onProgress: callbackSchema<VerifyOptions['onProgress']>().optional(),
  expectedHash: z
    .string()
    .regex(/^[0-9a-f]{64}$/i, 'expected 64 hexadecimal digits')
    .toLowerCase()
    .optional(),
});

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
    // Each reader of changes listens to it, and any number may.
    setMaxListeners(0, this.#closing.signal);
  }

  at(point: Point): Promise<CoverView> {
    return this.#read(async (chain) => {
      const seq = await resolvePoint(chain, checkOption('point', pointSchema, point));
      const { state } = await stateAt(this.#context, chain, seq);
      return new View(() => state);
    });
  }

  seqAt(point?: Point): Promise<number> {
    return this.#read((chain) => resolvePoint(chain, point));
  }

  summary(): Promise<Summary> {
    return this.#read((chain) => summarize(this.#context, chain));
  }

  diff(from: Point, to?: Point): Promise<Diff> {
    return this.#read(async (chain) => {
      const first = await resolvePoint(chain, checkOption('point', pointSchema, from));
      return diff(chain, first, await resolvePoint(chain, to));
    });
  }

  async *changes(options: ChangesOptions = {}): AsyncGenerator<CoverEvent> {
    const {
      from = 0,
      to,
      element,
      set,
      follow,
      signal,
    } = checkOption('options', changesSchema, options);
    const filter = {
      element: element === undefined ? undefined : checkId(element),
      set: set === undefined ? undefined : checkId(set),
    };
    let seen = await this.seqAt(from);
    const stop = new AbortController();
    const sources = [this.#closing.signal, ...(signal ? [signal] : [])];
    const end = (): void => stop.abort();
    for (const source of sources) source.addEventListener('abort', end);
    // Only a follower expects to be cut short by closing; anyone else must hear of it.
    const isOver = (): boolean =>
      signal?.aborted === true || (follow === true && this.#closing.signal.aborted);
    try {
      while (!isOver()) {
        const last = await this.seqAt(to);
        const rows = eventsBetween(this.#chain, seen, last, filter);
        for (let row; !isOver() && !(row = await this.#read(() => rows.next())).done;) {
          for (const event of row.value) {
            if (isOver()) return;
            yield event;
          }
        }
        if (!follow || isOver()) return;
        seen = Math.max(seen, last);
        await this.#read(() => this.#log.awaitChange(seen, stop.signal));
      }
    } finally {
      for (const source of sources) source.removeEventListener('abort', end);
    }
  }

  why(set: Id, point?: Point): Promise<Explanation> {
    return this.#read(async (chain) =>
      explain(this.#context, chain, checkId(set), await resolvePoint(chain, point)),
    );
  }

  prove(options: ProveOptions = {}, copyAt = this.copyAt): Promise<Proof> {
    return this.#read(() => proveAt(copyAt, options, this.#closing.signal));
  }

  choose(options: ChooseOptions, copyAt = this.copyAt): Promise<Choice> {
    return this.#read(() => chooseAt(copyAt, options, this.#closing.signal));
  }

  readonly copyAt: CopySource = async (point) => {
    const seq = await resolvePoint(this.#chain, point);
    return copyOfPoint((await stateAt(this.#context, this.#chain, seq)).state);
  };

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
    options: { name?: string } = {},
  ): Promise<{ seq: number; headHash: string }> {
    return this.#read(async () => {
      const { name } = checkOption('options', connectOptionsSchema.pick({ name: true }), options);
      const backend = await backendFor(checkOption('location', locationSchema, location));
      return copyLog(this.#context, this.#log, {
        backend,
        location,
        options: {
          name,
          readOnly: false,
          durability: 'full',
          busyTimeoutMs: DEFAULT_BUSY_TIMEOUT_MS,
        },
      });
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

  async #read<Result>(read: (chain: Chain) => Promise<Result>): Promise<Result> {
    if (this.#closing.signal.aborted) throw closedError();
    const reading = read(this.#chain);
    this.#underWay.add(reading);
    try {
      return await reading;
    } finally {
      this.#underWay.delete(reading);
    }
  }
}
