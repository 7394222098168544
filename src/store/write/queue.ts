import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Log } from '../../log/log.js';
import { TransientError } from '../../log/transient.js';
import { CoverError, type CoverErrorCode } from '../../model/errors.js';
import { retry } from '../../model/retry.js';
import type { Context } from '../context.js';
import { copyOfPoint, type PointCopy } from '../read/extract.js';
import { SnapshotKeeper } from '../snapshots/keeper.js';
import type { HeadState } from '../state/head-state.js';
import { addWrite, rehearseWrite } from './apply.js';
import type { Draft } from './draft.js';
import { KeyFinder } from './idempotency.js';
import type { Write, WriteResult } from './write.js';

/** A shared transaction takes no further write once it has this many events. */
const GROUP_EVENTS = 1 << 15;
const MAX_PAUSE_MS = 50;

/** These errors fail only the write that caused them. Any other fails its whole transaction. */
const REFUSALS: ReadonlySet<CoverErrorCode> = new Set([
  'INVALID_UPDATE',
  'INVALID_OPTION',
  'DUPLICATE_ELEMENT',
  'UNKNOWN_ELEMENT',
  'UNKNOWN_SET',
  'UNCOVERABLE',
  'LIMIT_EXCEEDED',
  'SEQ_CONFLICT',
  'IDEMPOTENCY_CONFLICT',
] as const);

interface QueuedWrite {
  write: Write;
  resolve(result: WriteResult): void;
  reject(error: unknown): void;
}

type Job = () => Promise<void>;

/**
 * Runs a store's writes and other jobs in the order given. Writes that wait together share a
 * transaction, and so one flush of the disk.
 */
export class WriteQueue {
  readonly #head: HeadState;
  readonly #snapshots: SnapshotKeeper;
  readonly #keys = new KeyFinder();
  readonly #busyTimeoutMs: number;
  /** Neighbouring writes are kept as one group. */
  readonly #waiting: (QueuedWrite[] | Job)[] = [];
  #running = false;

  constructor(context: Context, log: Log, head: HeadState, busyTimeoutMs: number) {
    this.#head = head;
    this.#busyTimeoutMs = busyTimeoutMs;
    this.#snapshots = new SnapshotKeeper(context, log, head, (job) => void this.alone(job));
  }

  write(write: Write): Promise<WriteResult> {
    if (write.stream || write.prepare) return this.alone(() => this.#commitAlone(write));
    return new Promise((resolve, reject) => {
      const last = this.#waiting.at(-1);
      if (Array.isArray(last)) last.push({ write, resolve, reject });
      else this.#waiting.push([{ write, resolve, reject }]);
      this.#wake();
    });
  }

  /** Gives what a write would do in its turn, and writes nothing. Its key and note play no part. */
  rehearse(write: Write): Promise<WriteResult> {
    return this.alone(async () => rehearseWrite(await this.#head.spareEngine(), write));
  }

  /** Copies the head for a search, after the writes already made. */
  copyHead(): Promise<PointCopy> {
    return this.alone(async () => {
      await this.#head.catchUp();
      return copyOfPoint(this.#head.view);
    });
  }

  /** Runs `job` when all before it is done, and nothing else meanwhile. */
  alone<Result>(job: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push(() => job().then(resolve, reject));
      this.#wake();
    });
  }

  /** As `alone`, but `job` is run again after a `TransientError`. */
  patiently<Result>(job: () => Promise<Result>): Promise<Result> {
    return this.alone(() => this.#retrying(job));
  }

  /** Commits in its turn, on its own. `body` may be run again. */
  commit<Result>(body: (draft: Draft) => Promise<Result>): Promise<Result> {
    return this.patiently(() => this.#head.commit(body));
  }

  /** Takes snapshots at the head, and gives its seq. */
  snapshot(): Promise<number> {
    return this.patiently(() => this.#snapshots.takeNow());
  }

  /** Waits for all that is queued. If anything was written, makes the next opening quick. */
  drain(hasWritten: boolean): Promise<void> {
    return this.alone(async () => {
      if (hasWritten) await this.#snapshots.takeIfDue(true);
      await this.#snapshots.storePending();
    });
  }

  #wake(): void {
    if (this.#running) return;
    this.#running = true;
    void this.#run();
  }

  async #run(): Promise<void> {
    while (this.#waiting.length > 0) {
      // A turn of the event loop lets every caller who is ready join this transaction.
      await nextTurn();
      const next = this.#waiting.shift();
      const { seq } = this.#head;
      if (Array.isArray(next)) await this.#commitGroup(next);
      else await next?.();
      if (this.#head.committedSeq > seq) await this.#snapshots.takeIfDue();
    }
    this.#running = false;
  }

  #commitAlone(write: Write): Promise<WriteResult> {
    let hasStarted = false;
    const add = (draft: Draft): Promise<WriteResult> => {
      hasStarted = true;
      return addWrite(draft, write, this.#keys);
    };
    return this.#retrying(
      async () => {
        await write.prepare?.((await this.#head.settle()).state);
        return this.#head.commit(add, write.stream !== undefined);
      },
      // A stream can be read only once.
      () => !(hasStarted && write.stream),
    );
  }

  async #commitGroup(group: QueuedWrite[]): Promise<void> {
    let outcomes: (WriteResult | CoverError)[] = [];
    let halfApplied: QueuedWrite | undefined;
    const addAll = async (draft: Draft): Promise<void> => {
      outcomes = [];
      for (const queued of group) {
        const seq = draft.engine.seq;
        if (seq - draft.startSeq >= GROUP_EVENTS) break;
        try {
          outcomes.push(await addWrite(draft, queued.write, this.#keys));
        } catch (error) {
          if (!(error instanceof CoverError) || !REFUSALS.has(error.code)) throw error;
          if (draft.engine.seq !== seq) {
            halfApplied = queued;
            throw error;
          }
          outcomes.push(error);
        }
      }
    };
    try {
      await this.#retrying(() => this.#head.commit(addAll));
    } catch (error) {
      // A write that was refused half-way has spoiled the draft, but the others can go again.
      for (const queued of halfApplied ? [halfApplied] : group) queued.reject(error);
      if (halfApplied) this.#putBack(group.filter((queued) => queued !== halfApplied));
      return;
    }
    outcomes.forEach((outcome, at) =>
      outcome instanceof CoverError ? group[at].reject(outcome) : group[at].resolve(outcome),
    );
    this.#putBack(group.slice(outcomes.length));
  }

  #putBack(group: QueuedWrite[]): void {
    if (group.length > 0) this.#waiting.unshift(group);
  }

  #retrying<Result>(
    attempt: () => Promise<Result>,
    mayRepeat = (): boolean => true,
  ): Promise<Result> {
    const shouldRetry = (error: unknown): boolean => error instanceof TransientError && mayRepeat();
    return retry(attempt, { shouldRetry, waitMs: this.#busyTimeoutMs, maxPauseMs: MAX_PAUSE_MS });
  }
}
