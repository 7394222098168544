import type { HeadRecord } from '../log.js';
import type { Connection } from './connection.js';
import type { LazyConnection } from './lazy-connection.js';

/** Even a listener polls, since a writer may die between its commit and its notification. */
const LISTENING_POLL_MS = 1000;
/** A standby passes on no notifications, so it is polled more often. */
const STANDBY_POLL_MS = 100;

/** Waits for commits to one store, on the connection that reads it. */
export class Watcher {
  readonly #reader: LazyConnection;
  readonly #channel: string;
  readonly #waiters = new Set<() => void>();
  /** Whether each connection hears notifications. */
  readonly #listening = new WeakMap<Connection, Promise<boolean>>();

  constructor(reader: LazyConnection, channel: string) {
    this.#reader = reader;
    this.#channel = channel;
  }

  /** Never fails: after any trouble it resolves, and the caller's next read meets the trouble. */
  async awaitChange(seq: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    let wake = (): void => {};
    const woken = new Promise<void>((resolve) => (wake = resolve));
    // In this order no commit is missed: be ready to wake, then listen, and only then look.
    this.#waiters.add(wake);
    signal.addEventListener('abort', wake);
    const pauseMs = await Promise.race([woken, this.#pauseAt(seq).catch(() => STANDBY_POLL_MS)]);
    const timer = pauseMs ? setTimeout(wake, pauseMs) : undefined;
    if (timer !== undefined) await woken;
    clearTimeout(timer);
    signal.removeEventListener('abort', wake);
    this.#waiters.delete(wake);
  }

  /** How long to wait unless woken: not at all if the head has passed `seq`. */
  async #pauseAt(seq: number): Promise<number> {
    const connection = await this.#reader.connect();
    const listening = this.#listening.get(connection) ?? this.#listen(connection);
    this.#listening.set(connection, listening);
    const pollMs = (await listening) ? LISTENING_POLL_MS : STANDBY_POLL_MS;
    const [head] = (await connection.run('head', {})) as (HeadRecord | undefined)[];
    return head !== undefined && head.seq > seq ? 0 : pollMs;
  }

  async #listen(connection: Connection): Promise<boolean> {
    connection.onNews = () => this.#waiters.forEach((wake) => wake());
    const standby = await connection.query('select where pg_is_in_recovery()');
    if (standby.length > 0) return false;
    await connection.query(`listen ${this.#channel}`);
    return true;
  }
}
