import type Database from 'better-sqlite3';
import { Kysely, SqliteDialect } from 'kysely';
import { CoverError, hasCode } from '../../model/errors.js';
import { type Patience, retry } from '../../model/retry.js';
import { busy, codeOf } from '../refusals.js';
import type { Run } from '../sql-access.js';
import { type Statement, type StatementName, statementsFor, type Tables } from '../statements.js';
import { commitAstray, commitUnknown, translate } from './errors.js';

const MAX_PAUSE_MS = 8;

/** Knows whether a connection's files are still the ones that others would open. */
export interface Guard {
  /** The error to give if they are not. */
  lost(): CoverError | undefined;
  /** The same, but it looks only at the side files, which is quicker. */
  lostWal(): CoverError | undefined;
}

/** One connection to a file, with its prepared statements. */
export class Connection {
  readonly database: Database.Database;
  readonly kysely: Kysely<Tables>;
  readonly label: string;
  guard: Guard | undefined;
  readonly #patience: Patience;
  readonly #statement: (name: StatementName) => Statement;
  readonly #prepared = new Map<string, Database.Statement>();

  constructor(database: Database.Database, label: string, busyTimeoutMs: number) {
    this.database = database;
    this.label = label;
    this.#patience = { shouldRetry: isLocked, waitMs: busyTimeoutMs, maxPauseMs: MAX_PAUSE_MS };
    this.kysely = new Kysely({ dialect: new SqliteDialect({ database: this.database }) });
    this.#statement = statementsFor(this.kysely, false);
  }

  readonly run: Run = (name, values) =>
    this.patiently(() => {
      const { sql, names } = this.#statement(name);
      const statement = this.#prepare(sql);
      const parameters = names.map((key) => (values as Record<string, unknown>)[key]);
      if (statement.reader) return statement.all(parameters);
      statement.run(parameters);
      return [];
    });

  /** Runs `body` in a transaction that has the write lock from its start. */
  async transact<Result>(body: (run: Run) => Promise<Result>): Promise<Result> {
    await this.patiently(() => this.#prepare('begin immediate').run());
    try {
      const result = await body(this.run);
      await this.patiently(() => this.#commit());
      return result;
    } catch (error) {
      // After a full disk SQLite may have rolled back by itself.
      if (this.database.inTransaction) await this.patiently(() => this.#prepare('rollback').run());
      // What was read from a lost file may have looked like damage.
      if (!hasCode(error, 'COMMIT_UNKNOWN')) this.checkFile();
      throw error;
    }
  }

  /** Throws if the file has been removed or replaced. */
  checkFile(): void {
    const loss = this.guard?.lost();
    if (loss !== undefined) throw loss;
  }

  /** Repeats `attempt` while the file is locked, for as long as we may wait. */
  patiently<Result>(attempt: () => Result): Promise<Result> {
    return retry(attempt, this.#patience).catch((error: unknown) => {
      if (isLocked(error)) throw busy(this.label, this.#patience.waitMs, error);
      if (!(error instanceof CoverError)) this.checkFile();
      throw translate(error, this.label);
    });
  }

  #commit(): void {
    this.checkFile();
    try {
      this.#prepare('commit').run();
    } catch (error) {
      // These come after the commit is written, so recovery from a crash may yet find it.
      if (/^SQLITE_IOERR_(FSYNC|DIR_FSYNC|SHM)/.test(codeOf(error)))
        throw commitUnknown(this.label, error);
      throw error;
    }
    const loss = this.guard?.lostWal();
    if (loss !== undefined) throw commitAstray(this.label, loss);
  }

  #prepare(sql: string): Database.Statement {
    let statement = this.#prepared.get(sql);
    if (statement === undefined) this.#prepared.set(sql, (statement = this.database.prepare(sql)));
    return statement;
  }
}

function isLocked(error: unknown): boolean {
  return /^SQLITE_(BUSY|PROTOCOL|READONLY_RECOVERY)/.test(codeOf(error));
}
