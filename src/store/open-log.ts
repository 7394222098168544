import { setMaxListeners } from 'node:events';
import type { Log } from '../log/log.js';
import { CoverError } from '../model/errors.js';
import type { Context } from './context.js';
import { Chain } from './record/chain.js';

/** A store's log while it is open. It knows what work is under way, so that closing can wait. */
export class OpenLog {
  readonly context: Context;
  readonly log: Log;
  readonly chain: Chain;
  /** Runs when all other work has ended, just before the log closes. */
  lastJob: (() => Promise<void>) | undefined;
  readonly #closing = new AbortController();
  readonly #underWay = new Set<Promise<unknown>>();
  #closed: Promise<void> | undefined;

  constructor(context: Context, log: Log) {
    this.context = context;
    this.log = log;
    this.chain = new Chain(log, context.genesis);
    // Every follower listens to this signal, so Node's limit on listeners must be lifted.
    setMaxListeners(0, this.closing);
  }

  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  expectOpen(): void {
    if (this.closing.aborted) throw new CoverError('CLOSED', 'The store is closed. Open it again.');
  }

  /** Runs `work`, and has closing wait for it. */
  async whileOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    this.expectOpen();
    const working = work();
    this.#underWay.add(working);
    return working.finally(() => this.#underWay.delete(working));
  }

  close(): Promise<void> {
    this.#closing.abort();
    this.#closed ??= Promise.allSettled(this.#underWay)
      .then(() => Promise.allSettled([this.lastJob?.()]))
      .then(() => this.log.close());
    return this.#closed;
  }
}
