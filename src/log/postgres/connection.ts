import type { Socket } from 'node:net';
import type { Client, QueryConfig, QueryResult } from 'pg';
import type { Run } from '../sql-access.js';
import { type Query, statement } from './dialect.js';
import { newClient, types } from './driver.js';
import { ConnectionLost, isFromServer, isTransient, reasonOf, translate } from './errors.js';
import type { Target } from './target.js';

/** A server is taken for lost once it has been silent for the busy timeout plus this. */
const SILENCE_GRACE_MS = 5000;
const MAX_TIMER_MS = 2 ** 31 - 1;

// With these the server notices within half a minute that our machine is gone, and frees our lock.
const SESSION = `set tcp_keepalives_idle = 10; set tcp_keepalives_interval = 5;
  set tcp_keepalives_count = 3; set tcp_user_timeout = 30000;
  set bytea_output = hex; set client_min_messages = warning`;

/** One session with the server. Once it is lost it stays so. Every failure is a `CoverError`. */
export class Connection {
  /** Called when a notification comes, and when the session is lost. */
  onNews: (() => void) | undefined;
  /** Set if the server gave up waiting for a synchronous standby, and yet reported a commit. */
  skippedStandby = false;
  readonly #client: Client;
  readonly #target: Target;
  readonly #silenceMs: number;
  #loss: Error | undefined;
  /** The driver takes one query at a time. */
  #lastQuery: Promise<unknown> = Promise.resolve();

  private constructor(client: Client, target: Target, silenceMs: number) {
    this.#client = client;
    this.#target = target;
    this.#silenceMs = silenceMs;
    // Without a listener, an error on an idle connection would end the process.
    client.on('error', (error) => this.#lose(error));
    client.on('notification', () => this.onNews?.());
    client.on('notice', ({ routine }) => {
      if (routine === 'SyncRepWaitForLSN') this.skippedStandby = true;
    });
  }

  static async open(target: Target): Promise<Connection> {
    const silenceMs = Math.min(target.busyTimeoutMs + SILENCE_GRACE_MS, MAX_TIMER_MS);
    const client = await newClient(target, silenceMs);
    const connection = new Connection(client, target, silenceMs);
    try {
      await client.connect();
      connection.#socket.on('timeout', () => connection.#loseIfStillSilent());
      await connection.query(`${SESSION}; set lock_timeout = ${lockTimeout(target.busyTimeoutMs)}`);
      return connection;
    } catch (error) {
      connection.#lose(error);
      throw translate(error, target);
    }
  }

  get isLost(): boolean {
    return this.#loss !== undefined;
  }

  /** Without values, `text` may be several statements, and the rows are the last SELECT's. */
  readonly query: Query = (text, values) => this.#send({ text, values });

  /** Runs a statement of the log on our store. It is prepared on first use. */
  readonly run: Run = (name, given) => {
    const { sql, names } = statement(name);
    const values = names.map((key) =>
      key === 'store' ? this.#target.name : (given as Record<string, unknown>)[key],
    );
    return this.#send({ name: `coverlog_${name}`, text: sql, values });
  };

  /** Says goodbye, and does not wait for an answer that a lost server would never give. */
  close(): void {
    if (!this.isLost) this.#client.end().catch(() => {});
    this.#lose(new Error('the connection was closed'));
  }

  get #socket(): Socket {
    return this.#client.connection.stream as Socket;
  }

  #send(query: QueryConfig): Promise<unknown[]> {
    const rows = this.#lastQuery.then(() => this.#exchange(query));
    this.#lastQuery = rows.then(ignore, ignore);
    return rows;
  }

  async #exchange(query: QueryConfig): Promise<unknown[]> {
    if (this.#loss !== undefined) throw translate(this.#loss, this.#target);
    // Keepalive probes stop while sent data is unacknowledged, so a query needs its own watch.
    this.#socket.ref().setTimeout(this.#silenceMs);
    try {
      const result = (await this.#client.query({ ...query, types })) as QueryResult | QueryResult[];
      const last = Array.isArray(result) ? result.findLast(isSelect) : result;
      return (last?.rows ?? []) as unknown[];
    } catch (error) {
      if (isTransient(error) || !isFromServer(error)) this.#lose(error);
      throw translate(this.#loss ?? error, this.#target);
    } finally {
      // Like an open file, an idle store does not keep the process alive.
      if (!this.isLost) this.#socket.unref().setTimeout(0);
    }
  }

  // If this process stalled, the answer may be waiting. `setImmediate` lets it be read first.
  #loseIfStillSilent(): void {
    const { bytesRead } = this.#socket;
    setImmediate(() => {
      if (this.#socket.bytesRead > bytesRead) return;
      this.#lose(new Error(`the server said nothing for ${this.#silenceMs} ms`));
    });
  }

  #lose(cause: unknown): void {
    if (this.isLost) return;
    this.#loss = isTransient(cause)
      ? (cause as Error)
      : new ConnectionLost(reasonOf(cause), { cause });
    this.#socket.destroy();
    this.onNews?.();
  }
}

/** To PostgreSQL, 0 would mean waiting for ever. */
export function lockTimeout(waitMs: number): number {
  return Math.max(1, Math.ceil(waitMs));
}

function isSelect({ command }: QueryResult): boolean {
  return command === 'SELECT';
}

function ignore(): void {}
