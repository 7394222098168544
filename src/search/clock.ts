import { setImmediate as nextTurn } from 'node:timers/promises';
import type { OptimizeOptions, SearchProgress } from './options.js';
import type { Task } from './pace.js';

const SLICE_MS = 4;
const PROGRESS_INTERVAL_MS = 100;

export type Ending = 'done' | 'time' | 'aborted';
export type Standing = Omit<SearchProgress, 'elapsedMs'>;

export interface ClockOptions extends OptimizeOptions {
  /** Awaited between slices, in place of the next turn of the event loop. If it throws, so does the search. */
  pause?: () => Promise<void>;
}

/** Runs tasks in slices that leave the event loop its turns, and reports progress meanwhile. */
export class Clock {
  /** Says how things stand, for the progress reports. */
  standing?: () => Standing;
  readonly #limits: ClockOptions;
  readonly #startedAt = performance.now();
  #sliceEndMs = SLICE_MS;
  #reportAtMs = PROGRESS_INTERVAL_MS;

  constructor(limits: ClockOptions, standing?: () => Standing) {
    this.#limits = limits;
    this.standing = standing;
  }

  get limitMs(): number {
    return this.#limits.timeMs ?? Infinity;
  }

  get elapsedMs(): number {
    return performance.now() - this.#startedAt;
  }

  /** Runs a task until it ends, the signal fires, or `untilMs` have passed since the clock started. */
  async run(task: Task, untilMs: number = this.limitMs): Promise<Ending> {
    for (;;) {
      if (this.#limits.signal?.aborted) return 'aborted';
      const now = this.elapsedMs;
      if (now >= untilMs) return 'time';
      if (now >= this.#sliceEndMs) await this.#pause();
      if (task.next().done) return 'done';
    }
  }

  /** Runs a task to its end, whatever the limits. */
  async finish<Result>(task: Task<Result>): Promise<Result> {
    for (;;) {
      if (this.elapsedMs >= this.#sliceEndMs) await this.#pause();
      const { done, value } = task.next();
      if (done) return value;
    }
  }

  report(standing: Standing | undefined = this.standing?.()): void {
    if (standing) this.#limits.onProgress?.({ ...standing, elapsedMs: this.elapsedMs });
  }

  async #pause(): Promise<void> {
    if (this.#limits.onProgress && this.elapsedMs >= this.#reportAtMs) {
      this.report();
      this.#reportAtMs = this.elapsedMs + PROGRESS_INTERVAL_MS;
    }
    await (this.#limits.pause ?? nextTurn)();
    this.#sliceEndMs = this.elapsedMs + SLICE_MS;
  }
}

/** Runs a task to its end, in slices that leave the event loop its turns. */
export function inSlices<Result>(task: Task<Result>): Promise<Result> {
  return new Clock({}).finish(task);
}
