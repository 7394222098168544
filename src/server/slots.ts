import type { ServerResponse } from 'node:http';
import { busyRefusal, Refusal, stoppingRefusal } from './problems.js';

/** Runs long work of one kind, only so much at once, and only while its client waits. */
export class Slots {
  readonly #kind: string;
  readonly #count: number;
  readonly #maxMs: number | undefined;
  readonly #running = new Set<AbortController>();
  #isClosed = false;

  constructor(kind: string, count: number, maxMs?: number) {
    this.#kind = kind;
    this.#count = count;
    this.#maxMs = maxMs;
  }

  get inUse(): number {
    return this.#running.size;
  }

  async run<Result>(
    response: ServerResponse,
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    if (this.#isClosed) throw stoppingRefusal();
    if (this.inUse >= this.#count)
      throw busyRefusal(`At most ${this.#count} ${this.#kind} may run at once.`);
    const stop = new AbortController();
    const onClose = (): void => stop.abort(new Refusal('CLOSED', 'The client has gone.'));
    const onTime = (): void =>
      stop.abort(new Refusal('LIMIT_EXCEEDED', `This took more than ${this.#maxMs} ms.`));
    const timer = this.#maxMs === undefined ? undefined : setTimeout(onTime, this.#maxMs);
    if (response.closed) onClose();
    response.once('close', onClose);
    this.#running.add(stop);
    try {
      return await work(stop.signal);
    } finally {
      clearTimeout(timer);
      this.#running.delete(stop);
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const stop of this.#running) stop.abort(stoppingRefusal());
  }
}
