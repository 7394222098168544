import type { Log } from '../log/log.js';
import type { Elements } from '../model/elements.js';
import { CoverError } from '../model/errors.js';
import type { CoverView } from '../model/reader.js';
import type { Settings } from '../model/settings.js';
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
import { View } from '../policy/view.js';
import type { Finding } from '../policy/steady/rivals.js';
import type { OptimizeOptions } from '../search/options.js';
import type { Choice } from '../search/covers/choose.js';
import type { ChooseOptions } from './read/choose.js';
import { copyOfPoint, type PointCopy } from './read/extract.js';
import type { ExactProveOptions, ExactResult, Proof, ProveOptions } from './read/prove.js';
import type { Commit } from './read/commits.js';
import type { Diff } from './read/diff.js';
import type { ChangesOptions, CommitsOptions } from './read/subscription.js';
import type { Explanation } from './read/why.js';
import type { Archive } from './snapshots/archive-record.js';
import type { Context } from './context.js';
import type { CoverEvent, RuleOp } from './record/events.js';
import {
  type ArchiveOptions,
  type BackupOptions,
  closedError,
  LogHistory,
  type Tag,
} from './history.js';
import type { HeadState } from './state/head-state.js';
import { autoOptimize } from './write/auto-optimize.js';
import { Import, type ImportExtras } from './write/import.js';
import { Optimizer, type OptimizeResult } from './write/optimize.js';
import { Sync, type SyncDetail, type SyncExtras, type SyncOptions } from './write/sync.js';
import { addTag } from './write/tag.js';
import type { Store } from './store-api.js';
import { checkCosts, type Costs } from '../model/cost.js';
import { servesMatching } from '../model/refusals.js';
import {
  checkWriteOptions,
  DEFAULT_BUSY_TIMEOUT_MS,
  type StoreOptions,
  type WriteOptions,
} from './options.js';
import {
  planAddToSet,
  planPut,
  planRemoveSet,
  planReplace,
  costSteps,
  onlyChanges,
  sortedBySet,
  steadily,
  type Steps,
  type Term,
} from './write/plans.js';
import { type Point, tagNameSchema } from './read/points.js';
import type { Summary } from './read/summary.js';
import type { Verification, VerifyOptions } from './upkeep/verify.js';
import { WriteQueue } from './write/queue.js';
import type { Write, WriteResult } from './write/write.js';

/** @internal */
export class LogStore extends View implements Store {
  readonly options: Settings;
  readonly #context: Context;
  readonly #head: HeadState;
  readonly #log: Log;
  readonly #history: LogHistory;
  readonly #queue: WriteQueue;
  readonly #optimizer: Optimizer;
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
    this.#optimizer = new Optimizer(context, this.#closing.signal);
    this.#open = options;
    const parts = { context, log, head, queue: this.#queue, closing: this.#closing.signal };
    this.#searches.add(autoOptimize(parts, options));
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
    return this.import(updates as AsyncIterable<unknown>, options, {}).then(({ result }) => result);
  }

  async replace(element: Id, sets: Ids, options?: WriteOptions): Promise<WriteResult> {
    const [id, setIds] = [checkId(element), [...checkSets(sets)]];
    return this.#write(
      ['replace', id, setIds],
      steadily((engine) => planReplace(engine, id, setIds)),
      options,
    );
  }

  async put(element: Id, sets: Ids, options?: WriteOptions): Promise<WriteResult> {
    const [id, setIds] = [checkId(element), [...checkSets(sets)]];
    return this.#write(
      ['put', id, setIds],
      steadily((engine) => planPut(engine, id, setIds)),
      options,
    );
  }

  async addToSet(set: Id, elements: Ids, options?: WriteOptions): Promise<WriteResult> {
    const [id, members] = [checkId(set), checkIds('elements', elements)];
    const request = ['addToSet', id, members.toSorted()];
    return this.#write(
      request,
      steadily((engine) => planAddToSet(engine, id, members)),
      options,
    );
  }

  async removeSet(set: Id, options?: WriteOptions): Promise<WriteResult> {
    const id = checkId(set);
    return this.#write(
      ['removeSet', id],
      steadily((engine) => planRemoveSet(engine, id)),
      options,
    );
  }

  async sync(elements: Elements, options: SyncOptions = {}): Promise<WriteResult> {
    return this.#run(new Sync(elements, options, {}, this.#optimizer));
  }

  async syncInDetail(
    elements: Elements,
    options: SyncOptions,
    extras: SyncExtras,
  ): Promise<SyncDetail> {
    const sync = new Sync(elements, options, extras, this.#optimizer);
    return { result: await this.#run(sync), outcome: sync.outcome() };
  }

  async import(
    updates: AsyncIterable<unknown>,
    options: WriteOptions | undefined,
    extras: ImportExtras,
  ): Promise<{ result: WriteResult; found?: Finding }> {
    const write = new Import(updates, checkWriteOptions(options), extras, this.#optimizer);
    return { result: await this.#writable().write(write), found: write.found };
  }

  async setCosts(costs: Costs, options?: WriteOptions): Promise<WriteResult> {
    const terms = costSteps(checkCosts(costs));
    const steps = steadily((engine) => onlyChanges(engine, terms));
    return this.#writeTerms(terms, steps, options);
  }

  async pin(set: Id, options?: WriteOptions): Promise<WriteResult> {
    return this.setRules('pin', [checkId(set)], options);
  }

  async ban(set: Id, options?: WriteOptions): Promise<WriteResult> {
    return this.setRules('ban', [checkId(set)], options);
  }

  async release(set: Id, options?: WriteOptions): Promise<WriteResult> {
    return this.setRules('release', [checkId(set)], options);
  }

  async setRules(op: RuleOp, sets: Ids, options?: WriteOptions): Promise<WriteResult> {
    const terms = checkIds('sets', sets).map((set) => ({ op, set }));
    return this.#writeTerms(terms, { plan: (engine) => onlyChanges(engine, terms) }, options);
  }

  async optimize(options: OptimizeOptions = {}): Promise<OptimizeResult> {
    const queue = this.#writable();
    const search = this.#optimizer.optimize(
      options,
      () => this.#copyAt(undefined),
      (write) => queue.write(write),
    );
    this.#searches.add(search);
    return search.finally(() => this.#searches.delete(search));
  }

  async tag(name: string, point?: Point): Promise<Tag> {
    checkOption('tag', tagNameSchema, name);
    return this.#writable().commit((draft) => addTag(this.#context, draft, name, point));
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

  prove(options: ExactProveOptions): Promise<ExactResult>;
  prove(options?: ProveOptions): Promise<Proof>;
  prove(options?: object): Promise<unknown> {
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

  backup(location: string, options?: BackupOptions): Promise<{ seq: number; headHash: string }> {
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
    return this.#write(updates, { plan: () => updates }, options);
  }

  #writeTerms(terms: Term[], steps: Steps, options: unknown): Promise<WriteResult> {
    if (this.options.cover === 'matching') throw servesMatching();
    return this.#write(sortedBySet(terms), steps, options);
  }

  #write(
    request: Write['request'],
    { plan, finish }: Steps,
    options: unknown,
  ): Promise<WriteResult> {
    return this.#writable().write({ request, plan, finish, options: checkWriteOptions(options) });
  }

  #run(sync: Sync): Promise<WriteResult> {
    if (this.#closing.signal.aborted) throw closedError();
    return sync.isDryRun ? this.#queue.rehearse(sync) : this.#writable().write(sync);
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
