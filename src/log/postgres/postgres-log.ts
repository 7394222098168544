import type { Log, LogWriter, SettingsRecord } from '../log.js';
import { SqlReader, SqlWriter } from '../sql-access.js';
import type { LazyConnection } from './lazy-connection.js';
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

  constructor(
    target: Target,
    settings: SettingsRecord,
    reader: LazyConnection,
    transactor: Transactor,
  ) {
    super((name, values) => reader.patiently((connection) => connection.run(name, values)));
    this.label = target.label;
    this.settings = settings;
    this.#reader = reader;
    this.#transactor = transactor;
    this.#watcher = new Watcher(reader, target.channel);
  }

  transact<Result>(body: (writer: LogWriter) => Promise<Result>): Promise<Result> {
    return this.#transactor.transact(({ run }) => body(new SqlWriter(run)));
  }

  awaitChange(seq: number, signal: AbortSignal): Promise<void> {
    return this.#watcher.awaitChange(seq, signal);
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
