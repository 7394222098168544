import { randomUUID } from 'node:crypto';
import type { Engine } from '../../engine/engine.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { retry } from '../../model/retry.js';
import type { Settings } from '../../model/settings.js';
import { checkOption } from '../../model/validate.js';
import { matchingBound } from '../../policy/bound.js';
import {
  cheapest,
  costOfCover,
  type Finding,
  mendCover,
  searchFrom,
} from '../../policy/steady/rivals.js';
import {
  limitsOf,
  type OptimizeOptions,
  optimizeOptionsSchema,
  type SearchReport,
} from '../../search/options.js';
import type { Context } from '../context.js';
import { orOnClosing, type PointCopy } from '../read/extract.js';
import type { Write, WriteResult } from './write.js';

/** If no cheaper cover was found, nothing was logged, and `added` and `removed` are empty. */
export interface OptimizeResult extends WriteResult, SearchReport {
  coverSize: number;
  cost: number;
  /** No cover at `seq` costs less. */
  bound: number;
}

/** A search takes long, so its result waits this long for a busy store, whatever the timeout. */
const PATIENCE_MS = 60_000;
const RETRY_PAUSE_MS = 100;

/** Runs the searches of one open store. */
export class Optimizer {
  readonly settings: Settings;
  readonly #context: Context;
  readonly #closing: AbortSignal;
  /** The seq that was searched last, and how often before. A repeat needs another seed to gain. */
  #lastSeq = -1;
  #repeats = 0;
  /** A cover that was found, but could not be written. The next `optimize` offers it again. */
  #unwritten: string[] | undefined;

  constructor(context: Context, closing: AbortSignal) {
    this.settings = context.settings;
    this.#context = context;
    this.#closing = closing;
  }

  /** Searches a copy of the head, so that writes can go on, then adopts the result in its turn. */
  async optimize(
    given: OptimizeOptions,
    copyHead: () => Promise<PointCopy>,
    write: (write: Write) => Promise<WriteResult>,
  ): Promise<OptimizeResult> {
    const options = checkOption('options', optimizeOptionsSchema, given);
    refuseMatchingCover(this.settings);
    const start = await copyHead();
    const { seq, lowerBound } = start.stats;
    this.#repeats = seq === this.#lastSeq ? this.#repeats + 1 : 0;
    this.#lastSeq = seq;
    const found = await this.search(start, lowerBound, options, `${seq} ${this.#repeats}`);

    const earlier = this.#unwritten;
    let figures!: Omit<OptimizeResult, keyof WriteResult>;
    const adoption: Write = {
      options: {},
      request: [],
      plan: () => [],
      finish(engine) {
        const isCurrent = engine.seq === seq;
        const now = isCurrent ? start : engine.extract();
        const cover = cheapest(engine, [
          engine.cover(),
          isCurrent ? found.cover : mendCover(now, found.cover),
          ...(earlier ? [mendCover(now, earlier)] : []),
        ]);
        figures = figuresOf(engine, cover, found, isCurrent);
        return engine.shiftTo(cover);
      },
    };
    this.#unwritten = found.cover;
    const result = await this.#whenFree(() => write(adoption), options.signal);
    if (this.#unwritten === found.cover) this.#unwritten = undefined;
    return { ...result, ...figures };
  }

  /**
   * Searches a copy, and writes nothing. A search with a limit of steps must be repeatable, so its
   * seed is made from `occasion`. Any other has a random seed.
   */
  async search(
    copy: Pick<PointCopy, 'instance' | 'setIds' | 'cover'>,
    matchingSize: number,
    options: OptimizeOptions,
    occasion: string,
  ): Promise<Finding> {
    const seed = options.steps === undefined ? randomUUID() : `${this.settings.seed} ${occasion}`;
    const signal = orOnClosing(options.signal, this.#closing);
    const limits = limitsOf(options, copy.instance.members.length);
    return searchFrom(copy, copy.cover, matchingSize, { ...limits, seed, signal });
  }

  /** Repeats a write for as long as another writer keeps the lock. */
  #whenFree(attempt: () => Promise<WriteResult>, signal?: AbortSignal): Promise<WriteResult> {
    let hasWarned = false;
    const shouldRetry = (error: unknown): boolean => {
      if (signal?.aborted || this.#closing.aborted || !hasCode(error, 'BUSY')) return false;
      if (!hasWarned)
        this.#context.warn("Another writer has the store. The search's result waits for a minute.");
      hasWarned = true;
      return true;
    };
    return retry(attempt, { shouldRetry, waitMs: PATIENCE_MS, maxPauseMs: RETRY_PAUSE_MS });
  }
}

export function refuseMatchingCover({ cover }: Settings): void {
  if (cover !== 'matching') return;
  throw new CoverError(
    'INVALID_OPTION',
    'A store with cover "matching" serves exactly the matched sets, so it cannot adopt a smaller ' +
      'cover. Use solve on its export, or a store with cover "compact".',
  );
}

/** What to report of `cover`. If a write came during the search, the search's bounds no longer hold. */
function figuresOf(
  engine: Engine,
  cover: readonly string[],
  found: Finding,
  isCurrent: boolean,
): Omit<OptimizeResult, keyof WriteResult> {
  const stats = engine.stats();
  const cost = costOfCover(engine, cover);
  const bound = isCurrent ? found.bound : matchingBound({ stats, engine: engine.inspect() });
  const shortOfOptimal = found.stopped === 'optimal' ? 'aborted' : found.stopped;
  return {
    coverSize: cover.length,
    lowerBound: isCurrent ? found.lowerBound : stats.lowerBound,
    cost,
    bound,
    steps: found.steps,
    stopped: cost <= bound ? 'optimal' : shortOfOptimal,
  };
}
