import { setTimeout as sleep } from 'node:timers/promises';
import type { Log, LogWriter, SettingsRecord } from '../log.js';
import { SqlReader, SqlWriter } from '../sql-access.js';
import type { Connection } from './connection.js';
import { upgrade } from './file-format.js';
import { SharedConnection } from './shared-connection.js';

const POLL_MS = 25;

/** An open database, in a file or in memory. */
export interface Handle {
  readonly path?: string;
  readonly reader: Connection;
  readonly writer: Connection | undefined;
  /** Whether a reader must open the file again to see what has been written since. */
  readonly hasMissedWriter: boolean;
  close(): void;
}

/** A log that is dropped without `close` gives back its file when it is collected. */
const forgotten = new FinalizationRegistry((handle: Handle) => handle.close());

/** The log in a SQLite file. Reads have their own connection, so they never see an open commit. */
export class SqliteLog extends SqlReader implements Log {
  readonly label: string;
  readonly file: string | undefined;
  readonly settings: SettingsRecord;
  readonly #shared: SharedConnection | undefined;
  readonly #reopen: () => Promise<Handle>;
  #handle: Handle;
  /** Whether the file is known to have this release's format. */
  #isCurrent = false;
  #reopening: Promise<void> | undefined;

  constructor(settings: SettingsRecord, handle: Handle, reopen: () => Promise<Handle>) {
    const { reader, writer } = handle;
    const shared = reader === writer ? new SharedConnection(reader) : undefined;
    super(shared?.read ?? ((name, values) => this.#read(({ run }) => run(name, values))));
    this.#shared = shared;
    this.label = reader.label;
    this.file = handle.path;
    this.settings = settings;
    this.#handle = handle;
    this.#reopen = reopen;
    forgotten.register(this, handle, this);
  }

  async transact<Result>(body: (writer: LogWriter) => Promise<Result>): Promise<Result> {
    if (!this.#isCurrent && this.#handle.writer) await upgrade(this.#handle.writer);
    this.#isCurrent = true;
    const writer = this.#shared ?? this.#handle.writer ?? this.#handle.reader;
    return writer.transact((run) => body(new SqlWriter(run)));
  }

  async awaitChange(_seq: number, signal: AbortSignal): Promise<void> {
    await sleep(POLL_MS, undefined, { signal }).catch(() => {});
  }

  async reclaim(): Promise<void> {
    const { writer = this.#handle.reader } = this.#handle;
    await writer.patiently(() => writer.database.exec('vacuum'));
    // Until the write-ahead log is folded in, the file keeps its size and its old pages.
    await writer.patiently(() => {
      // A checkpoint that a reader holds up does not fail. It says so in its result.
      const isHeldUp = writer.database.pragma('wal_checkpoint(truncate)', { simple: true }) !== 0;
      if (isHeldUp) throw Object.assign(new Error('a reader is open'), { code: 'SQLITE_BUSY' });
    });
  }

  async checkIntegrity(): Promise<string[]> {
    const findings = await this.#read((reader) =>
      reader.patiently(
        () => reader.database.prepare('pragma integrity_check(10)').pluck().all() as string[],
      ),
    );
    return findings.filter((finding) => finding !== 'ok');
  }

  async close(): Promise<void> {
    if (this.#reopening !== undefined) await this.#reopening.catch(() => {});
    forgotten.unregister(this);
    this.#handle.close();
  }

  async #read<Result>(use: (reader: Connection) => Promise<Result>): Promise<Result> {
    if (this.#handle.hasMissedWriter) {
      await (this.#reopening ??= this.#renew().finally(() => (this.#reopening = undefined)));
    }
    const { reader } = this.#handle;
    reader.checkFile();
    try {
      return await use(reader);
    } catch (error) {
      // The connection was replaced while this read waited for a lock.
      if (reader !== this.#handle.reader) return this.#read(use);
      throw error;
    }
  }

  async #renew(): Promise<void> {
    const handle = await this.#reopen();
    this.#handle.close();
    this.#handle = handle;
    forgotten.unregister(this);
    forgotten.register(this, handle, this);
  }
}
