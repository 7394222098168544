import { randomUUID } from 'node:crypto';
import type { HeadRecord } from '../log.js';
import type { Run } from '../sql-access.js';
import type { StatementName } from '../statements.js';
import type { Connection } from './connection.js';
import type { Query } from './dialect.js';

/** Where a row that a transaction wrote can be found, if it committed. */
export interface WrittenRecord {
  table: 'stores' | 'commits' | 'tags' | 'snapshots';
  key: Record<string, unknown>;
}

/** The statements whose rows carry a commit id, and the columns that find such a row in its store. */
const ROW_KEYS: Partial<Record<StatementName, [WrittenRecord['table'], ...columns: string[]]>> = {
  create: ['stores'],
  append: ['commits', 'seq'],
  putTag: ['tags', 'name'],
  putSnapshot: ['snapshots', 'kind', 'seq'],
};

/** An open transaction, and what it has done so far. */
export class Transaction {
  readonly connection: Connection;
  /** Marks every row that it writes, since two writers can make rows with the same content. */
  readonly id = randomUUID();
  /** One row that it wrote, to look for if the answer to COMMIT is lost. */
  written: WrittenRecord | undefined;
  movedHead = false;
  /** The head as the lock found it, which saves a round trip. */
  lockedHead: HeadRecord | undefined;
  #failure: unknown;

  constructor(connection: Connection) {
    this.connection = connection;
  }

  readonly query: Query = (sql, values) => this.#send(() => this.connection.query(sql, values));

  readonly run: Run = async (name, values) => {
    if (name === 'head' && this.lockedHead && !this.movedHead) return [this.lockedHead];
    const rows = await this.#send(() => this.connection.run(name, values));
    if (name === 'setHead') this.movedHead = true;
    this.#noteRow(name, values as Record<string, unknown>);
    return rows;
  };

  /** After any error PostgreSQL answers COMMIT by rolling back, and reports no failure. */
  throwIfFailed(): void {
    if (this.#failure !== undefined) throw this.#failure;
  }

  async #send(query: () => Promise<unknown[]>): Promise<unknown[]> {
    this.throwIfFailed();
    try {
      return await query();
    } catch (error) {
      throw (this.#failure = error);
    }
  }

  // A snapshot is the last resort, since another writer may replace it. Taking it again is harmless.
  #noteRow(name: StatementName, values: Record<string, unknown>): void {
    const [table, ...columns] = ROW_KEYS[name] ?? [];
    if (table === undefined || (this.written && this.written.table !== 'snapshots')) return;
    const key = Object.fromEntries(columns.map((column) => [column, values[column]]));
    this.written = { table, key };
  }
}
