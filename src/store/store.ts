import type { Log } from '../log/log.js';
import { checkElements, type Elements } from '../model/elements.js';
import { CoverError } from '../model/errors.js';
import type { CoverView } from '../model/reader.js';
import type { Settings } from '../model/settings.js';
import { quote } from '../model/text.js';
import type { CheckedUpdate, Id, Ids, UpdateInput } from '../model/update.js';
import {
  checkId,
  checkIds,
  checkOption,
  checkSets,
  checkUpdate,
  checkUpdates,
  labelSchema,
} from '../model/validate.js';
import { View } from '../model/view.js';
import type { OptimizeOptions } from '../search/options.js';
import type { Choice } from '../search/choose.js';
import type { ChooseOptions } from './read/choose.js';
import { copyOfPoint, type PointCopy } from './read/extract.js';
import type { Proof, ProveOptions } from './read/prove.js';
import type { Commit } from './read/commits.js';
import type { Diff } from './read/diff.js';
import type { ChangesOptions, CommitsOptions } from './read/subscription.js';
import type { Explanation } from './read/why.js';
import type { Archive } from './snapshots/archive-record.js';
import type { Context } from './context.js';
import type { CoverEvent } from './record/events.js';
import { type ArchiveOptions, closedError, type History, LogHistory, type Tag } from './history.js';
import type { HeadState } from './state/head-state.js';
import { optimize, type OptimizeResult } from './write/optimize.js';
import {
  checkWriteOptions,
  DEFAULT_BUSY_TIMEOUT_MS,
  type StoreOptions,
  type WriteOptions,
} from './options.js';
import { planAddToSet, planPut, planRemoveSet, planReplace, planSync } from './write/plans.js';
import { type Point, resolvePoint, tagNameSchema } from './read/points.js';
import type { Summary } from './read/summary.js';
import type { Verification, VerifyOptions } from './upkeep/verify.js';
import { inAnyOrder } from './write/idempotency.js';
import { WriteQueue } from './write/queue.js';
import { type Write, type WriteResult } from './write/apply.js';

/**
 * A durable set cover. Each write is all or nothing, and resolves once it is durable. The
 * synchronous reads show the last commit that this object has seen.
 */
export interface Store extends CoverView, History {
  /** Adds an element that is not live. A set named twice counts once. */
  insert(
    element: Id,
    sets: Ids,
    options?: WriteOptions & { deleteAt?: number },
  ): Promise<WriteResult>;
  /** Removes a live element. */
  delete(element: Id, options?: WriteOptions): Promise<WriteResult>;
  /** Applies updates in one commit. An async source, of updates or arrays of them, is streamed. */
  apply(
    updates: Iterable<UpdateInput> | AsyncIterable<UpdateInput | readonly UpdateInput[]>,
    options?: WriteOptions,
  ): Promise<WriteResult>;
  /** Gives a live element other sets. */
  replace(element: Id, sets: Ids, options?: WriteOptions): Promise<WriteResult>;
  /** Inserts an element, or gives it these sets if it is live. */
  put(element: Id, sets: Ids, options?: WriteOptions): Promise<WriteResult>;
  /**
   * Adds a set to the sets of each element, and inserts the elements that are not live. Unlike a
   * read followed by `replace`, it loses nothing to another write made at the same time.
   *
   * @example
   * await store.addToSet('mirror-4', ['left-pad', 'zod']);
   */
  addToSet(set: Id, elements: Ids, options?: WriteOptions): Promise<WriteResult>;
  /** Takes a set from all its elements. It refuses if one would be left in no set. */
  removeSet(set: Id, options?: WriteOptions): Promise<WriteResult>;
  /** Makes the live elements equal to `elements`, with the fewest updates. */
  sync(elements: Elements, options?: WriteOptions): Promise<WriteResult>;
  /** Searches for a smaller cover, and adopts it if it finds one. Writes may go on meanwhile. */
  optimize(options?: OptimizeOptions): Promise<OptimizeResult>;
  /** Names a point, by default the head. A name never moves. */
  tag(name: string, point?: Point): Promise<Tag>;
  /** Takes a snapshot now. They are otherwise automatic. */
  snapshot(): Promise<{ seq: number }>;
  /**
   * Moves the history before a point into a new store, and gives the space back. The head hash,
   * later answers, tags and idempotency keys stay as they are.
   *
   * @example
   * await store.archive('covers-2029.db', { before: new Date('2030-01-01') });
   */
  archive(location: string, options: ArchiveOptions): Promise<Archive>;
  /** Takes in what other processes have committed. Every write does so too. */
  refresh(): Promise<void>;
  /** @internal The seq just before the write that used an idempotency key, if one did. */
  seqBeforeKey(key: string): Promise<number | undefined>;
  /** Waits for the writes already made, then releases the store. */
  close(): Promise<void>;
}

/** @internal */
export class LogStore extends View implements Store {
  readonly options: Settings;
  readonly #context: Context;
  readonly #head: HeadState;
  readonly #log: Log;
  readonly #history: LogHistory;
  readonly #queue: WriteQueue;
  readonly #open: StoreOptions;
  readonly #closing = new AbortController();
  readonly #searches = new Set<Promise<unknown>>();
  #closed: Promise<void> | undefined;
  #hasWritten = false;

  constructor(context: Context, log: Log, head: HeadState, options: StoreOptions) {
    super(() => {
      if (this.#closing.signal.aborted) throw closedError();
      return head.view;
    });
    const { busyTimeoutMs = DEFAULT_BUSY_TIMEOUT_MS } = options;
    this.options = context.settings;
    this.#context = context;
    this.#head = head;
    this.#log = log;
    this.#history = new LogHistory(context, log);
    this.#queue = new WriteQueue(context, log, head, busyTimeoutMs);
    this.#open = options;
  }

  async insert(
    element: Id,
    sets: Ids,
    options?: WriteOptions & { deleteAt?: number },
  ): Promise<WriteResult> {
    const { deleteAt, ...rest } = options ?? {};
    return this.#update([checkUpdate({ op: 'insert', element, sets, deleteAt })], options && rest);
  }

  async delete(element: Id, options?: WriteOptions): Promise<WriteResult> {
    return this.#update([checkUpdate({ op: 'delete', element })], options);
  }

  async apply(
    updates: Iterable<UpdateInput> | AsyncIterable<UpdateInput | readonly UpdateInput[]>,
    options?: WriteOptions,
  ): Promise<WriteResult> {
    if (!(Symbol.asyncIterator in Object(updates)))
      return this.#update(checkUpdates(updates), options);
    const stream = checkedBatches(updates as AsyncIterable<unknown>);
    return this.#writable().write({
      options: checkWriteOptions(options),
      request: [],
      plan: () => [],
      stream,
    });
  }

  async replace(element: Id, sets: Ids, options?: WriteOptions): Promise<WriteResult> {
    const [id, setIds] = [checkId(element), [...checkSets(sets)]];
    return this.#write(
      ['replace', id, setIds],
      (engine) => planReplace(engine, id, setIds),
      options,
    );
  }

  async put(element: Id, sets: Ids, options?: WriteOptions): Promise<WriteResult> {
    const [id, setIds] = [checkId(element), [...checkSets(sets)]];
    return this.#write(['put', id, setIds], (engine) => planPut(engine, id, setIds), options);
  }

  async addToSet(set: Id, elements: Ids, options?: WriteOptions): Promise<WriteResult> {
    const [id, members] = [checkId(set), checkIds('elements', elements)];
    const request = ['addToSet', id, members.toSorted()];
    return this.#write(request, (engine) => planAddToSet(engine, id, members), options);
  }

  async removeSet(set: Id, options?: WriteOptions): Promise<WriteResult> {
    const id = checkId(set);
    return this.#write(['removeSet', id], (engine) => planRemoveSet(engine, id), options);
  }

  async sync(elements: Elements, options?: WriteOptions): Promise<WriteResult> {
    const wanted = checkElements(elements);
    return this.#writable().write({
      options: checkWriteOptions(options),
      request: inAnyOrder(wanted),
      formerRequest: wanted,
      plan: (engine) => planSync(engine, wanted),
    });
  }

  async optimize(options: OptimizeOptions = {}): Promise<OptimizeResult> {
    const search = optimize(this.#writable(), this.options, options, this.#closing.signal);
    this.#searches.add(search);
    return search.finally(() => this.#searches.delete(search));
  }

  async tag(name: string, point?: Point): Promise<Tag> {
    checkOption('tag', tagNameSchema, name);
    return this.#writable().commit(async ({ chain, writer, engine }) => {
      const tag = {
        name,
        seq: point === undefined ? engine.seq : await resolvePoint(this.#context, chain, point),
      };
      const existing = await writer.tag(name);
      if (existing === undefined) await writer.putTag(tag);
      else if (existing.seq !== tag.seq) throw tagExists(existing);
      return tag;
    });
  }

  async snapshot(): Promise<{ seq: number }> {
    return { seq: await this.#writable().snapshot() };
  }

  async archive(location: string, options: ArchiveOptions): Promise<Archive> {
    const queue = this.#writable();
    return this.#history.archive(location, options, (work) => queue.patiently(work));
  }

  async seqBeforeKey(key: string): Promise<number | undefined> {
    const last = await this.#log.rowWithKey(checkOption('key', labelSchema, key));
    return last && (last.requestSeq ?? last.seq) - 1;
  }

  async refresh(): Promise<void> {
    if (this.#closing.signal.aborted) throw closedError();
    return this.#queue.alone(() => this.#head.catchUp());
  }

  close(): Promise<void> {
    this.#closing.abort();
    this.#closed ??= this.#history.close(
      Promise.allSettled(this.#searches).then(() => this.#queue.drain(this.#hasWritten)),
    );
    return this.#closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  at(point: Point): Promise<CoverView> {
    return this.#history.at(point);
  }

  seqAt(point?: Point): Promise<number> {
    return this.#history.seqAt(point);
  }

  summary(point?: Point): Promise<Summary> {
    return this.#history.summary(point);
  }

  diff(from: Point, to?: Point): Promise<Diff> {
    return this.#history.diff(from, to);
  }

  changes(options?: ChangesOptions): AsyncIterable<CoverEvent> {
    return this.#history.changes(options);
  }

  commits(options?: CommitsOptions): AsyncIterable<Commit> {
    return this.#history.commits(options);
  }

  archives(): Promise<Archive[]> {
    return this.#history.archives();
  }

  why(set: Id, point?: Point): Promise<Explanation> {
    return this.#history.why(set, point);
  }

  prove(options?: ProveOptions): Promise<Proof> {
    return this.#history.prove(options, (point) => this.#copyAt(point));
  }

  choose(options: ChooseOptions): Promise<Choice> {
    return this.#history.choose(options, (point) => this.#copyAt(point));
  }

  tags(): Promise<Tag[]> {
    return this.#history.tags();
  }

  verify(options?: VerifyOptions): Promise<Verification> {
    return this.#history.verify(options);
  }

  backup(
    location: string,
    options?: { name?: string },
  ): Promise<{ seq: number; headHash: string }> {
    return this.#history.backup(location, options);
  }

  /** The head is in memory already. It is copied in its turn, after the writes already made. */
  #copyAt(point: Point | undefined): Promise<PointCopy> {
    if (point !== undefined) return this.#history.copyAt(point);
    return this.#queue.alone(async () => {
      await this.#head.catchUp();
      return copyOfPoint(this.#head.view);
    });
  }

  #update(updates: readonly CheckedUpdate[], options: unknown): Promise<WriteResult> {
    return this.#write(updates, () => updates, options);
  }

  #write(request: Write['request'], plan: Write['plan'], options: unknown): Promise<WriteResult> {
    return this.#writable().write({ request, plan, options: checkWriteOptions(options) });
  }

  #writable(): WriteQueue {
    if (this.#closing.signal.aborted) throw closedError();
    if (this.#open.readOnly) {
      throw new CoverError(
        'READ_ONLY',
        'The store is open for reading only. Open it without readOnly.',
      );
    }
    this.#hasWritten = true;
    return this.#queue;
  }
}

async function* checkedBatches(source: AsyncIterable<unknown>): AsyncGenerator<CheckedUpdate[]> {
  let index = 0;
  for await (const item of source) {
    const batch = checkUpdates(Array.isArray(item) ? item : [item], index);
    index += batch.length;
    yield batch;
  }
}

function tagExists({ name, seq }: Tag): CoverError {
  return new CoverError(
    'TAG_EXISTS',
    `The tag ${quote(name)} is already at seq ${seq}. Choose another name.`,
  );
}
