import { setTimeout as sleep } from 'node:timers/promises';

/** This makes a fifth of a core, which leaves room within a quarter for timers and garbage. */
const REST_PER_WORK = 4;
/** Some systems count processor time only in ticks of this length. */
const TICK_MS = 16;

/** Keeps background work to its share of the time. No wait of its own keeps the process alive. */
export class Throttle {
  /** The time that the work has taken so far. */
  workMs = 0;
  /** How much of that has had its rest. */
  #restedForMs = 0;
  #sliceStart = { ms: 0, cpu: process.cpuUsage() };
  readonly #closing: AbortSignal;

  constructor(closing: AbortSignal) {
    this.#closing = closing;
  }

  /** Counts the time that `work` takes, but for its pauses. It must await nothing else. */
  async count<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.#startSlice();
    const result = await work();
    this.#endSlice();
    return result;
  }

  /** Ends a slice of work, rests for it, and starts the next slice. */
  async pause(): Promise<void> {
    this.#endSlice();
    await this.rest();
    this.#startSlice();
  }

  /** Rests for all the work so far, and for at least `leastMs`. It throws once the store closes. */
  rest(leastMs = 0): Promise<void> {
    const owedMs = (this.workMs - this.#restedForMs) * REST_PER_WORK;
    this.#restedForMs = this.workMs;
    return sleep(Math.max(leastMs, owedMs), undefined, { signal: this.#closing, ref: false });
  }

  #startSlice(): void {
    this.#sliceStart = { ms: performance.now(), cpu: process.cpuUsage() };
  }

  /** Time for which the process was held up is not work, and must not earn a long rest. */
  #endSlice(): void {
    const { user, system } = process.cpuUsage(this.#sliceStart.cpu);
    const cpuMs = (user + system) / 1000;
    this.workMs += Math.min(performance.now() - this.#sliceStart.ms, cpuMs + TICK_MS);
  }
}
