import type { Costs } from '../model/cost.js';
import type { Elements } from '../model/elements.js';
import type { CoverView } from '../model/reader.js';
import type { Id, Ids, UpdateInput } from '../model/update.js';
import type { Finding } from '../policy/steady/rivals.js';
import type { OptimizeOptions } from '../search/options.js';
import type { ArchiveOptions, History, Tag } from './history.js';
import type { WriteOptions } from './options.js';
import type { Point } from './read/points.js';
import type { RuleOp } from './record/events.js';
import type { Archive } from './snapshots/archive-record.js';
import type { WriteResult } from './write/write.js';
import type { ImportExtras } from './write/import.js';
import type { OptimizeResult } from './write/optimize.js';
import type { SyncDetail, SyncExtras, SyncOptions } from './write/sync.js';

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
  /**
   * Applies updates in one commit. An async source, of updates or arrays of them, is streamed. It
   * holds the write lock until it ends, and so must not await another write to this store.
   *
   * @example
   * await store.apply([
   *   { op: 'insert', element: 'cart.ts:7', sets: ['e2e.test'] },
   *   { op: 'delete', element: 'login.ts:42' },
   * ]);
   */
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
  /**
   * Makes the live elements equal to `elements`, with the fewest updates. It moves as few sets as
   * it can, and ends no dearer than the greedy algorithm, but for `tolerance`. With `only`, it
   * does so for some sets alone.
   *
   * @example
   * const { added, removed } = await store.sync(testsByLine, { costs: durations, optimize: true });
   */
  sync(elements: Elements, options?: SyncOptions): Promise<WriteResult>;
  /**
   * Gives sets their costs, each from 0 to 1e15. `null` gives back the default, 1. A cost belongs to
   * a set's id, whether or not the set holds an element now. Only what changed is logged.
   *
   * @example
   * await store.setCosts({ 'e2e.test': 41.5, 'auth.test': 0.8 });
   */
  setCosts(costs: Costs, options?: WriteOptions): Promise<WriteResult>;
  /** Keeps a set in the cover, even while it is empty. This lifts a ban. */
  pin(set: Id, options?: WriteOptions): Promise<WriteResult>;
  /** Keeps a set out of the cover. Elements that have no other set are listed by `uncovered`. */
  ban(set: Id, options?: WriteOptions): Promise<WriteResult>;
  /** Lifts a set's pin or ban. */
  release(set: Id, options?: WriteOptions): Promise<WriteResult>;
  /**
   * Searches for a cheaper cover, and adopts it if it finds one. Writes may go on meanwhile.
   *
   * @example
   * const { cost, bound, stopped } = await store.optimize({ timeMs: 10_000 });
   */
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
  /** Waits for the writes already made, then releases the store. */
  close(): Promise<void>;

  /** @internal The rest is for the command line. This is `sync`, with what it did. */
  syncInDetail(elements: Elements, options: SyncOptions, extras: SyncExtras): Promise<SyncDetail>;
  /** @internal A streamed `apply`, with costs, rules and a search in the same commit. */
  import(
    updates: AsyncIterable<unknown>,
    options: WriteOptions,
    extras: ImportExtras,
  ): Promise<{ result: WriteResult; found?: Finding }>;
  /** @internal Pins, bans or releases several sets in one commit. */
  setRules(op: RuleOp, sets: Ids, options?: WriteOptions): Promise<WriteResult>;
  /** @internal The seq just before the write that used an idempotency key, if one did. */
  seqBeforeKey(key: string): Promise<number | undefined>;
}
