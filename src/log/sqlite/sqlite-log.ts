import { setTimeout as sleep } from 'node:timers/promises';
import type { Log, LogWriter, SettingsRecord } from '../log.js';
import { SqlReader, SqlWriter } from '../sql-access.js';
import type { Connection } from './connection.js';
import { leaveWal } from './file-format.js';

const POLL_MS = 25;

/** The log in a SQLite file. Reads have their own connection, so they never see an open commit. */
export class SqliteLog extends SqlReader implements Log {
  readonly label: string;
  readonly settings: SettingsRecord;
  readonly #reader: Connection;
  readonly #writer: Connection | undefined;
  /** Settles when no transaction is open. */
  #idle: Promise<unknown> | undefined;

  constructor(settings: SettingsRecord, reader: Connection, writer: Connection | undefined) {
    super(async (name, values) => {
      // An in-memory database has one connection, so there reads wait their turn.
      while (reader === writer && this.#idle !== undefined) await this.#idle;
      return reader.run(name, values);
    });
    this.label = reader.label;
    this.settings = settings;
    this.#reader = reader;
    this.#writer = writer;
  }

  transact<Result>(body: (writer: LogWriter) => Promise<Result>): Promise<Result> {
    const writer = this.#writer ?? this.#reader;
    const outcome = writer.transact(() => body(new SqlWriter(writer.run)));
    const finish = (): void => void (this.#idle = undefined);
    this.#idle = outcome.then(finish, finish);
    return outcome;
  }

  async awaitChange(_seq: number, signal: AbortSignal): Promise<void> {
    await sleep(POLL_MS, undefined, { signal }).catch(() => {});
  }

  async checkIntegrity(): Promise<string[]> {
    const { database } = this.#reader;
    const findings = await this.#reader.patiently(
      () => database.prepare('pragma integrity_check(10)').pluck().all() as string[],
    );
    return findings.filter((finding) => finding !== 'ok');
  }

  async close(): Promise<void> {
    this.#reader.database.close();
    if (this.#writer === undefined || this.#writer === this.#reader) return;
    leaveWal(this.#writer);
    this.#writer.database.close();
  }
}
