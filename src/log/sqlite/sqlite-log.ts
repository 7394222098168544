import { setTimeout as sleep } from 'node:timers/promises';
import type { Log, LogWriter, SettingsRecord } from '../log.js';
import { SqlReader, SqlWriter } from '../sql-access.js';
import type { Connection } from './connection.js';
import { leaveWal } from './file-format.js';
import { SharedConnection } from './shared-connection.js';

const POLL_MS = 25;

/** The log in a SQLite file. Reads have their own connection, so they never see an open commit. */
export class SqliteLog extends SqlReader implements Log {
  readonly label: string;
  readonly settings: SettingsRecord;
  readonly #reader: Connection;
  readonly #writer: Connection | undefined;
  readonly #shared: SharedConnection | undefined;

  constructor(settings: SettingsRecord, reader: Connection, writer: Connection | undefined) {
    const shared = reader === writer ? new SharedConnection(reader) : undefined;
    super(shared?.read ?? reader.run);
    this.#shared = shared;
    this.label = reader.label;
    this.settings = settings;
    this.#reader = reader;
    this.#writer = writer;
  }

  transact<Result>(body: (writer: LogWriter) => Promise<Result>): Promise<Result> {
    const writer = this.#shared ?? this.#writer ?? this.#reader;
    return writer.transact((run) => body(new SqlWriter(run)));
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
