import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { Kysely, SqliteDialect } from 'kysely';
import { busy } from '../refusals.js';
import type { Run } from '../sql-access.js';
import { type Statement, type StatementName, statementsFor, type Tables } from '../statements.js';
import { codeOf, commitUnknown, translate } from './errors.js';

const MAX_PAUSE_MS = 8;

/** One connection to a file, with its prepared statements. */
export class Connection {
  readonly database: Database.Database;
  readonly kysely: Kysely<Tables>;
  readonly label: string;
  readonly #busyTimeoutMs: number;
  readonly #statement: (name: StatementName) => Statement;
  readonly #prepared = new Map<string, Database.Statement>();

  constructor(path: string, label: string, busyTimeoutMs: number, options: Database.Options) {
    this.label = label;
    this.#busyTimeoutMs = busyTimeoutMs;
    try {
      // No busy handler: it would block the thread, and the lock may be held in this very process.
      this.database = new Database(path, { ...options, timeout: 0 });
    } catch (error) {
      throw translate(error, label);
    }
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
      throw error;
    }
  }

  /** Repeats `attempt` while the file is locked, for as long as we may wait. */
  async patiently<Result>(attempt: () => Result): Promise<Result> {
    for (let deadline: number | undefined; ;) {
      try {
        return attempt();
      } catch (error) {
        if (!/^SQLITE_(BUSY|PROTOCOL|READONLY_RECOVERY)/.test(codeOf(error))) {
          throw translate(error, this.label);
        }
        deadline ??= performance.now() + this.#busyTimeoutMs;
        if (performance.now() >= deadline) throw busy(this.label, this.#busyTimeoutMs, error);
        await sleep(Math.random() * MAX_PAUSE_MS);
      }
    }
  }

  #commit(): void {
    try {
      this.#prepare('commit').run();
    } catch (error) {
      // These come after the commit is written, so recovery from a crash may yet find it.
      if (/^SQLITE_IOERR_(FSYNC|DIR_FSYNC|SHM)/.test(codeOf(error)))
        throw commitUnknown(this.label, error);
      throw error;
    }
  }

  #prepare(sql: string): Database.Statement {
    let statement = this.#prepared.get(sql);
    if (statement === undefined) this.#prepared.set(sql, (statement = this.database.prepare(sql)));
    return statement;
  }
}
