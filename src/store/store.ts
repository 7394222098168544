import type { Elements } from '../model/elements.js';
import { CoverError } from '../model/errors.js';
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
import type { PointCopy } from './read/extract.js';
import type { Archive } from './snapshots/archive-record.js';
import type { RuleOp } from './record/events.js';
import { type ArchiveOptions, type History, historyOf, type Tag } from './history.js';
import type { OpenLog } from './open-log.js';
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
  connectOptionsSchema,
  DEFAULT_BUSY_TIMEOUT_MS,
  locationSchema,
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
import { type Point, pointSchema, resolvePoint, tagNameSchema } from './read/points.js';
import { archive } from './upkeep/archive.js';
import { WriteQueue } from './write/queue.js';
import type { Write, WriteResult } from './write/write.js';

const archiveSchema = connectOptionsSchema.pick({ name: true }).extend({ before: pointSchema });

/** @internal A store is its history, with the head in memory and the calls that write. */
export function storeOf(open: OpenLog, head: HeadState, options: StoreOptions): Store {
  const { busyTimeoutMs = DEFAULT_BUSY_TIMEOUT_MS } = options;
  const queue = new WriteQueue(open.context, open.log, head, busyTimeoutMs);
  const history = historyOf(open, () => queue.copyHead());
  return Object.assign(new LogStore(open, head, queue, options), history);
}

class LogStore extends View implements Omit<Store, keyof History> {
  readonly #open: OpenLog;
  readonly #head: HeadState;
  readonly #queue: WriteQueue;
  readonly #optimizer: Optimizer;
  readonly #isReadOnly: boolean;
  #hasWritten = false;

  constructor(open: OpenLog, head: HeadState, queue: WriteQueue, options: StoreOptions) {
    super(() => {
      open.expectOpen();
      return head.view;
    });
    const { context, log, closing } = open;
    this.#open = open;
    this.#head = head;
    this.#queue = queue;
    this.#optimizer = new Optimizer(context, closing);
    this.#isReadOnly = options.readOnly === true;
    open.lastJob = () => queue.drain(this.#hasWritten);
    void open.whileOpen(() => autoOptimize({ context, log, head, queue, closing }, options));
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
    const copyHead = (): Promise<PointCopy> => queue.copyHead();
    return this.#open.whileOpen(() =>
      this.#optimizer.optimize(options, copyHead, (write) => queue.write(write)),
    );
  }

  async tag(name: string, point?: Point): Promise<Tag> {
    checkOption('tag', tagNameSchema, name);
    return this.#writable().commit((draft) => addTag(this.#open.context, draft, name, point));
  }

  async snapshot(): Promise<{ seq: number }> {
    return { seq: await this.#writable().snapshot() };
  }

  async archive(location: string, options: ArchiveOptions): Promise<Archive> {
    const queue = this.#writable();
    const { context, log, chain } = this.#open;
    const { before, name } = checkOption('options', archiveSchema, options);
    checkOption('location', locationSchema, location);
    return this.#open.whileOpen(async () => {
      const seq = await resolvePoint(context, chain, before);
      return archive(context, log, seq, { location, name }, (work) => queue.patiently(work));
    });
  }

  async seqBeforeKey(key: string): Promise<number | undefined> {
    const last = await this.#open.log.rowWithKey(checkOption('key', labelSchema, key));
    return last && (last.requestSeq ?? last.seq) - 1;
  }

  async refresh(): Promise<void> {
    this.#open.expectOpen();
    return this.#queue.alone(() => this.#head.catchUp());
  }

  #update(updates: readonly CheckedUpdate[], options: unknown): Promise<WriteResult> {
    return this.#write(updates, { plan: () => updates }, options);
  }

  #writeTerms(terms: Term[], steps: Steps, options: unknown): Promise<WriteResult> {
    if (this.#open.context.settings.cover === 'matching') throw servesMatching();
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
    this.#open.expectOpen();
    return sync.isDryRun ? this.#queue.rehearse(sync) : this.#writable().write(sync);
  }

  #writable(): WriteQueue {
    this.#open.expectOpen();
    if (this.#isReadOnly) {
      throw new CoverError(
        'READ_ONLY',
        'The store is open for reading only. Open it without readOnly.',
      );
    }
    this.#hasWritten = true;
    return this.#queue;
  }
}
