import { randomUUID } from 'node:crypto';
import type { HeadRecord } from '../log.js';
import type { Run } from '../sql-access.js';
import type { StatementName } from '../statements.js';
import type { Connection } from './connection.js';
import type { Query } from './dialect.js';

/** Where a row that a transaction wrote can be found, if it committed. */
export interface Witness {
  table: 'stores' | 'commits' | 'tags' | 'snapshots';
  key: Record<string, unknown>;
}

/** The statements whose rows carry a commit id, and the columns that find such a row in its store. */
const WITNESSES: Partial<Record<StatementName, [Witness['table'], ...columns: string[]]>> = {
  create: ['stores'],
  append: ['commits', 'seq'],
  putTag: ['tags', 'name'],
  putSnapshot: ['snapshots', 'kind', 'seq'],
};

/** An open transaction, and what it has done so far. */
export class Transaction {
  readonly connection: Connection;
  /** In every row that it writes. Content would not do: two writers can make the very same row. */
  readonly id = randomUUID();
  witness: Witness | undefined;
  movedHead = false;
  /** The head as the lock found it, which saves a round trip. */
  lockedHead: HeadRecord | undefined;
  #failure: unknown;

  constructor(connection: Connection) {
    this.connection = connection;
  }

  readonly query: Query = (sql, values) => this.#step(() => this.connection.query(sql, values));

  readonly run: Run = async (name, values) => {
    if (name === 'head' && this.lockedHead && !this.movedHead) return [this.lockedHead];
    const rows = await this.#step(() => this.connection.run(name, values));
    if (name === 'setHead') this.movedHead = true;
    this.#noteWitness(name, values as Record<string, unknown>);
    return rows;
  };

  /** After any error PostgreSQL answers COMMIT by rolling back, and reports no failure. */
  throwIfFailed(): void {
    if (this.#failure !== undefined) throw this.#failure;
  }

  async #step(send: () => Promise<unknown[]>): Promise<unknown[]> {
    this.throwIfFailed();
    try {
      return await send();
    } catch (error) {
      throw (this.#failure = error);
    }
  }

  // A snapshot is the last resort, since another writer may replace it. Taking it again is harmless.
  #noteWitness(name: StatementName, values: Record<string, unknown>): void {
    const [table, ...columns] = WITNESSES[name] ?? [];
    if (table === undefined || (this.witness && this.witness.table !== 'snapshots')) return;
    const key = Object.fromEntries(columns.map((column) => [column, values[column]]));
    this.witness = { table, key };
  }
}
