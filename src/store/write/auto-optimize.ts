import { randomUUID } from 'node:crypto';
import type { Engine } from '../../engine/engine.js';
import type { Log } from '../../log/log.js';
import { hasCode, messageOf } from '../../model/errors.js';
import type { CoverChange } from '../../model/update.js';
import { type Finding, mendCover, searchFrom } from '../../policy/steady/rivals.js';
import { steadyChange } from '../../policy/steady/steady.js';
import type { Context } from '../context.js';
import type { AutoOptimizeOptions, StoreOptions } from '../options.js';
import { copyOfPoint, type PointCopy } from '../read/extract.js';
import type { HeadState } from '../state/head-state.js';
import { Throttle } from './auto-optimize-throttle.js';
import type { WriteQueue } from './queue.js';
import type { WriteResult } from './write.js';

const NOTE = 'autoOptimize';
const DEFAULT_TOLERANCE = 0.005;
/** How often a resting search looks for a new commit. */
const POLL_MS = 500;
/** Each failure in a row, as on a lost database, makes the wait 4 times as long, up to this. */
const MAX_WAIT_MS = 600_000;
/** The shortest search works for this long, or for a millisecond per `MEMBERSHIPS_PER_MS`. */
const SHORTEST_MS = 250;
const MEMBERSHIPS_PER_MS = 500;
/** A search that gains nothing is followed by one twice as long, up to this times the shortest. */
const MAX_EFFORT = 16;
/** A copy is stale once it has missed this many events for each of its elements. */
const STALE_SHARE = 0.05;
/** At first, writes count as paused when none has come for this long. */
const QUIET_MS = 250;

const NO_CHANGE: CoverChange = { added: [], removed: [] };

/** Abandons a search, since writes have paused and a short one of the head will gain sooner. */
class Overtaken extends Error {}

/** What the background search needs of an open store. */
interface StoreParts {
  context: Context;
  log: Log;
  head: HeadState;
  queue: WriteQueue;
  closing: AbortSignal;
}

/** Improves a store's cover until it closes, if its options ask for that. It never rejects. */
export async function autoOptimize(store: StoreParts, options: StoreOptions): Promise<void> {
  const { autoOptimize: wanted, readOnly } = options;
  if (!wanted || readOnly || store.context.settings.cover === 'matching') return;
  await new AutoOptimizer(store, wanted === true ? {} : wanted).run();
}

/**
 * Each adoption is checked under the write lock to lower the cost. So searches in several
 * processes cannot undo each other's work, and need no leader.
 */
class AutoOptimizer {
  readonly #store: StoreParts;
  readonly #tolerance: number;
  readonly #onSearch: AutoOptimizeOptions['onSearch'];
  readonly #throttle: Throttle;
  /** The length of the next search, in multiples of the shortest. */
  #effort = 1;
  /** While the log is at this seq, there is nothing more to try. */
  #restingSeq = 0;
  /** Where the longest search last failed to gain. */
  #exhaustedSeq = -Infinity;
  /** It doubles with each search that is overtaken, so that bursts of writes cannot end them all. */
  #quietMs = QUIET_MS;
  /** Whether the last search went stale. That alone may be why it gained nothing. */
  #wasStale = false;

  constructor(store: StoreParts, options: AutoOptimizeOptions) {
    this.#store = store;
    this.#tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
    this.#onSearch = options.onSearch;
    this.#throttle = new Throttle(store.closing);
  }

  async run(): Promise<void> {
    const { context, log, closing } = this.#store;
    for (let waitMs = POLL_MS; !closing.aborted;) {
      try {
        await this.#throttle.rest(waitMs);
        if ((await log.head())?.seq !== this.#restingSeq) await this.#improve();
        waitMs = POLL_MS;
      } catch (error) {
        if (error instanceof Overtaken) {
          [waitMs, this.#effort] = [0, 1];
          this.#quietMs *= 2;
        } else if (closing.aborted || hasCode(error, 'BUSY')) {
          waitMs = POLL_MS;
        } else {
          context.warnSafely(`The background search failed, and will retry. ${messageOf(error)}`);
          waitMs = Math.min(4 * Math.max(waitMs, POLL_MS), MAX_WAIT_MS);
        }
      }
    }
  }

  /** Searches once, adopts the result if it is worth it, and decides what comes next. */
  async #improve(): Promise<void> {
    const { head, queue } = this.#store;
    const copy = await queue.alone(async () => {
      await head.catchUp();
      return this.#throttle.count(() => copyOfPoint(head.view));
    });
    const { seq, cost, coverSize } = copy.stats;
    const found = await this.#throttle.count(() => this.#search(copy));
    const { added, removed } = this.#isWorthIt(cost, found.cost)
      ? await this.#adopt(found.cover, seq)
      : NO_CHANGE;
    const hasGained = removed.length > 0;

    const isProved = !this.#isWorthIt(hasGained ? found.cost : cost, found.bound);
    const isLongest = this.#effort === MAX_EFFORT;
    // After only a few events, the long searches that failed before would fail again.
    const isAsBefore = seq - this.#exhaustedSeq < this.#tolerance * coverSize;
    const isDone = isProved || (!hasGained && (isLongest || isAsBefore));
    if (isLongest && !hasGained) this.#exhaustedSeq = seq;
    this.#wasStale = this.#isStale(copy);
    if (!this.#wasStale) this.#quietMs = QUIET_MS;
    if (isDone) this.#effort = 1;
    else if (!hasGained) this.#effort *= 2;
    // An adoption is one event. Any more are the writes of others, which were not searched.
    if (isDone) this.#restingSeq = hasGained ? seq + 1 : seq;
    const resting = isDone && head.seq === this.#restingSeq;
    this.#onSearch?.({ seq, bound: found.bound, added, removed, resting });
  }

  /** While writes go on, any copy goes stale, so only a pause in them is a reason to start again. */
  #search(copy: PointCopy): Promise<Finding> {
    const { instance, cover, stats } = copy;
    const [throttle, { head }] = [this.#throttle, this.#store];
    const shortestMs = Math.max(SHORTEST_MS, instance.members.length / MEMBERSHIPS_PER_MS);
    const endMs = throttle.workMs + this.#effort * shortestMs;
    const isLongForWrites = this.#wasStale && this.#effort > 1;
    const stop = new AbortController();
    let lastWrite = { seq: stats.seq, seenAt: performance.now() };
    const pause = async (): Promise<void> => {
      await throttle.pause();
      if (head.seq !== lastWrite.seq) lastWrite = { seq: head.seq, seenAt: performance.now() };
      const isQuiet = performance.now() - lastWrite.seenAt > this.#quietMs;
      if (isQuiet && (isLongForWrites || this.#isStale(copy))) throw new Overtaken();
      if (throttle.workMs >= endMs) stop.abort();
    };
    const limits = { seed: randomUUID(), signal: stop.signal, pause };
    return searchFrom(copy, cover, stats.lowerBound, limits);
  }

  /** Moves to a cover that was found at `seq`, wherever that still gains. */
  #adopt(cover: string[], seq: number): Promise<WriteResult> {
    const shiftFor = (engine: Engine): CoverChange => {
      const rival = engine.seq === seq ? cover : mendCover(engine.extract(), cover);
      return steadyChange(engine, NO_CHANGE, { inserted: [], tolerance: this.#tolerance, rival });
    };
    return this.#store.queue.write({
      options: { note: NOTE },
      request: [],
      plan: () => [],
      finish: (engine) => this.#throttle.count(() => shiftFor(engine)),
    });
  }

  #isStale({ stats }: PointCopy): boolean {
    return this.#store.head.seq - stats.seq > STALE_SHARE * stats.elements;
  }

  #isWorthIt(cost: number, lowerCost: number): boolean {
    return cost - lowerCost > this.#tolerance * cost;
  }
}
