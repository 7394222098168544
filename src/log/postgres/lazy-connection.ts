import { setTimeout as sleep } from 'node:timers/promises';
import { CoverError } from '../../model/errors.js';
import { TransientError } from '../transient.js';
import { Connection } from './connection.js';
import { lasting } from './errors.js';
import type { Target } from './target.js';

const FIRST_PAUSE_MS = 10;
const MAX_PAUSE_MS = 500;

/** A connection that is made when it is first needed, and replaced when it is lost. */
export class LazyConnection {
  readonly #target: Target;
  #connection: Connection | undefined;
  #opening: Promise<Connection> | undefined;
  #closed = false;

  constructor(target: Target) {
    this.#target = target;
  }

  /** The connection, after at most one try at making it. */
  async connect(): Promise<Connection> {
    if (this.#connection?.isLost === false) return this.#connection;
    return (this.#opening ??= this.#open().finally(() => (this.#opening = undefined)));
  }

  /** Runs `use`, again on a new connection if need be. It must be safe to repeat. */
  patiently<Result>(
    use: (connection: Connection) => Promise<Result>,
    waitMs?: number,
  ): Promise<Result> {
    return retrying(this.#target, async () => use(await this.connect()), waitMs);
  }

  close(): void {
    this.#closed = true;
    this.#connection?.close();
  }

  async #open(): Promise<Connection> {
    if (!this.#closed) this.#connection = await Connection.open(this.#target);
    if (this.#connection !== undefined && !this.#closed) return this.#connection;
    this.#connection?.close();
    throw new CoverError('CLOSED', 'The store is closed. Open it again.');
  }
}

/**
 * Repeats `attempt` while it fails for a passing reason, for `waitMs` from the first failure. There
 * is always a second try, since a connection may have died long ago, while it was idle.
 */
export async function retrying<Result>(
  target: Target,
  attempt: () => Promise<Result>,
  waitMs = target.busyTimeoutMs,
): Promise<Result> {
  let deadline: number | undefined;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof TransientError)) throw error;
      if (deadline !== undefined && performance.now() >= deadline) throw lasting(error, target);
      deadline ??= performance.now() + waitMs;
      await sleep(Math.random() * pauseMs);
    }
  }
}
