import type { Log, LogWriter, SettingsRecord } from '../log.js';
import { SqlReader, SqlWriter } from '../sql-access.js';
import { SCHEMA } from './dialect.js';
import type { LazyConnection } from './lazy-connection.js';
import { upgrade } from './schema.js';
import type { Target } from './target.js';
import type { Transactor } from './transactor.js';
import { Watcher } from './watcher.js';

/** A log in PostgreSQL. Reads have their own connection, so they never see an open commit. */
export class PostgresLog extends SqlReader implements Log {
  readonly label: string;
  readonly settings: SettingsRecord;
  readonly #reader: LazyConnection;
  readonly #transactor: Transactor;
  readonly #watcher: Watcher;
  readonly #target: Target;
  /** Whether the schema is known to be as this release leaves it. */
  #isCurrent: boolean;

  constructor(
    target: Target,
    settings: SettingsRecord,
    isCurrent: boolean,
    reader: LazyConnection,
    transactor: Transactor,
  ) {
    super((name, values) => reader.patiently((connection) => connection.run(name, values)));
    this.label = target.label;
    this.settings = settings;
    this.#target = target;
    this.#isCurrent = isCurrent;
    this.#reader = reader;
    this.#transactor = transactor;
    this.#watcher = new Watcher(reader, target.channel);
  }

  async transact<Result>(body: (writer: LogWriter) => Promise<Result>): Promise<Result> {
    if (!this.#isCurrent) await upgrade(this.#transactor, this.#target);
    this.#isCurrent = true;
    return this.#transactor.transact(({ run }) => body(new SqlWriter(run)));
  }

  loginFor(url: string): string | undefined {
    return this.#target.loginFor(url);
  }

  awaitChange(seq: number, signal: AbortSignal): Promise<void> {
    return this.#watcher.awaitChange(seq, signal);
  }

  /** It holds no writer up. The space is reused, and goes back to the system only at a table's end. */
  async reclaim(): Promise<void> {
    await this.#reader.patiently(({ query }) =>
      query(`vacuum (skip_locked) ${SCHEMA}.commits, ${SCHEMA}.snapshot_chunks`),
    );
  }

  /** PostgreSQL's own checks, such as pg_amcheck, are for the server's administrator to run. */
  async checkIntegrity(): Promise<string[]> {
    return [];
  }

  async close(): Promise<void> {
    this.#reader.close();
    this.#transactor.close();
  }
}
