import { CoverError } from '../../model/errors.js';
import { retry } from '../../model/retry.js';
import { TransientError } from '../transient.js';
import { Connection } from './connection.js';
import { afterRetries } from './errors.js';
import type { Target } from './target.js';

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

/** Repeats `attempt` while the server is out of reach, for up to `waitMs`. */
export function retrying<Result>(
  target: Target,
  attempt: () => Promise<Result>,
  waitMs = target.busyTimeoutMs,
): Promise<Result> {
  const shouldRetry = (error: unknown): boolean => error instanceof TransientError;
  return retry(attempt, { shouldRetry, waitMs, maxPauseMs: MAX_PAUSE_MS }).catch((error) => {
    throw error instanceof TransientError ? afterRetries(error, target) : error;
  });
}
