import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { TransientError } from '../../log/transient.js';
import { CoverError, messageOf } from '../../model/errors.js';
import type { Context } from '../context.js';
import type { Draft } from './draft.js';
import type { HeadState } from '../state/head-state.js';
import { type SnapshotPolicy, isDue } from '../snapshots/schedule.js';
import { addWrite, type Write, type WriteResult } from './apply.js';

/** A shared commit takes no further write once it has this many events. */
const GROUP_EVENTS = 1 << 15;
const RETRY_PAUSE_MS = 50;
/** After a snapshot has failed, the next try waits for this many events. */
const SNAPSHOT_BACK_OFF = 1000;

const KINDS = ['state', 'summary'] as const;

/** What a write may be refused for on its own. Any other error is the whole commit's. */
const REFUSALS: ReadonlySet<string> = new Set([
  'INVALID_UPDATE',
  'DUPLICATE_ELEMENT',
  'UNKNOWN_ELEMENT',
  'UNKNOWN_SET',
  'UNCOVERABLE',
  'LIMIT_EXCEEDED',
  'SEQ_CONFLICT',
  'IDEMPOTENCY_CONFLICT',
]);

interface QueuedWrite {
  write: Write;
  resolve(result: WriteResult): void;
  reject(error: unknown): void;
}

type Task = () => Promise<void>;

/** Runs a store's writes and other tasks in the order given. Writes that wait together share a commit. */
export class WriteQueue {
  readonly #context: Context;
  readonly #head: HeadState;
  readonly #policy: SnapshotPolicy;
  readonly #busyTimeoutMs: number;
  /** Neighbouring writes are kept as one group. */
  readonly #waiting: (QueuedWrite[] | Task)[] = [];
  #running = false;
  #snapshotsResumeAt = 0;

  constructor(context: Context, head: HeadState, policy: SnapshotPolicy, busyTimeoutMs: number) {
    this.#context = context;
    this.#head = head;
    this.#policy = policy;
    this.#busyTimeoutMs = busyTimeoutMs;
  }

  write(write: Write): Promise<WriteResult> {
    return new Promise((resolve, reject) => {
      const last = this.#waiting.at(-1);
      if (Array.isArray(last)) last.push({ write, resolve, reject });
      else this.#waiting.push([{ write, resolve, reject }]);
      this.#wake();
    });
  }

  /** Runs `task` when all before it is done, and nothing else meanwhile. */
  alone<Result>(task: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push(() => task().then(resolve, reject));
      this.#wake();
    });
  }

  /** Commits in its turn, on its own. `body` may be run again if a try fails for a passing reason. */
  commit<Result>(body: (draft: Draft) => Promise<Result>): Promise<Result> {
    return this.alone(() => this.#commitPatiently(body));
  }

  /** Commits what can be read only once, and may be too long to hold in memory. */
  commitStream<Result>(body: (draft: Draft) => Promise<Result>): Promise<Result> {
    return this.alone(async () => {
      let hasStarted = false;
      const start = (draft: Draft): Promise<Result> => {
        hasStarted = true;
        return body(draft);
      };
      const result = await this.#patiently(
        () => this.#head.commit(start, true),
        () => !hasStarted,
      );
      await this.#snapshotIfDue(this.#policy);
      return result;
    });
  }

  /** Waits for all that is queued. If anything was written, makes the next opening quick. */
  drain(hasWritten: boolean): Promise<void> {
    return this.alone(async () => {
      if (hasWritten) await this.#snapshotIfDue({ ...this.#policy, closing: true });
    });
  }

  #wake(): void {
    if (this.#running) return;
    this.#running = true;
    void this.#run();
  }

  async #run(): Promise<void> {
    while (this.#waiting.length > 0) {
      // A turn of the event loop lets every caller who is ready join this commit.
      await nextTurn();
      const next = this.#waiting.shift();
      if (Array.isArray(next)) await this.#commitGroup(next);
      else await next?.();
    }
    this.#running = false;
  }

  async #commitGroup(group: QueuedWrite[]): Promise<void> {
    let outcomes: (WriteResult | CoverError)[] = [];
    let spoiler: QueuedWrite | undefined;
    try {
      await this.#commitPatiently(async (draft) => {
        outcomes = [];
        for (const queued of group) {
          const seq = draft.engine.seq;
          if (seq - draft.startSeq >= GROUP_EVENTS) break;
          try {
            const result = addWrite(draft, queued.write, this.#policy);
            outcomes.push(result instanceof Promise ? await result : result);
          } catch (error) {
            if (!(error instanceof CoverError) || !REFUSALS.has(error.code)) throw error;
            if (draft.engine.seq !== seq) {
              spoiler = queued;
              throw error;
            }
            outcomes.push(error);
          }
        }
      });
    } catch (error) {
      // A write that was refused half-way has spoiled the draft, but the others can go again.
      for (const queued of spoiler ? [spoiler] : group) queued.reject(error);
      if (spoiler) this.#putBack(group.filter((queued) => queued !== spoiler));
      return;
    }
    outcomes.forEach((outcome, at) =>
      outcome instanceof CoverError ? group[at].reject(outcome) : group[at].resolve(outcome),
    );
    this.#putBack(group.slice(outcomes.length));
    await this.#snapshotIfDue(this.#policy);
  }

  #putBack(group: QueuedWrite[]): void {
    if (group.length > 0) this.#waiting.unshift(group);
  }

  #commitPatiently<Result>(body: (draft: Draft) => Promise<Result>): Promise<Result> {
    return this.#patiently(() => this.#head.commit(body));
  }

  async #patiently<Result>(
    attempt: () => Promise<Result>,
    mayRepeat = (): boolean => true,
  ): Promise<Result> {
    for (let deadline: number | undefined; ;) {
      try {
        return await attempt();
      } catch (error) {
        deadline ??= performance.now() + this.#busyTimeoutMs;
        if (!(error instanceof TransientError && mayRepeat()) || performance.now() >= deadline)
          throw error;
        await sleep(Math.random() * RETRY_PAUSE_MS);
      }
    }
  }

  // In a commit of its own: a snapshot is only a cache, so its failure must not fail a write.
  async #snapshotIfDue(policy: SnapshotPolicy): Promise<void> {
    const settled = this.#head.settled;
    if (settled === undefined || settled.engine.seq < this.#snapshotsResumeAt) return;
    if (!KINDS.some((kind) => isDue(kind, settled.engine, settled.schedule, policy))) return;
    // Let the callers hear of their commit first.
    await nextTurn();
    try {
      await this.#head.commit(async (draft) => {
        await this.#head.noteOthersSnapshots(draft);
        for (const kind of KINDS) await draft.snapshotIfDue(kind, policy);
      });
    } catch (error) {
      this.#snapshotsResumeAt = settled.engine.seq + SNAPSHOT_BACK_OFF;
      try {
        this.#context.warn(`A snapshot was put off, and no data is lost. ${messageOf(error)}`);
      } catch {
        // The caller's handler threw. No call is there to fail, and the queue must go on.
      }
    }
  }
}
