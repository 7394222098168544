import { randomInt } from 'node:crypto';
import type { HeadRecord } from '../log.js';
import { busy } from '../refusals.js';
import { TransientError } from '../transient.js';
import { type Connection, lockTimeout } from './connection.js';
import { kyselyOver, SCHEMA } from './dialect.js';
import { commitUnknown, reasonOf, wasCancelled } from './errors.js';
import { LazyConnection } from './lazy-connection.js';
import { writeLock } from './locks.js';
import type { Target } from './target.js';
import { Transaction, type WrittenRecord } from './transaction.js';

/** The least time spent finding out whether a commit happened, whatever the caller's timeout. */
const MIN_INQUIRY_MS = 1000;
/** The least time allowed for beginning a transaction, whatever the caller's timeout. */
const MIN_STATEMENT_MS = 1000;

/** `on` waits for the disk, and for any synchronous standby's. Only `remote_apply` is stronger. */
const SYNCHRONOUS_COMMIT = {
  full: `case current_setting('synchronous_commit') when 'remote_apply' then 'remote_apply' else 'on' end`,
  normal: `'off'`,
};

// Ends our own lost sessions. One that is committing is spared: ending it
// would cut short its wait for a standby.
const EVICT = `select pg_terminate_backend(pid) from pg_locks join pg_stat_activity using (pid)
  where locktype = 'advisory' and classid = $1 and objid = $2 and objsubid = 2
    and (state <> 'active' or wait_event_type in ('Lock', 'Client'))`;

/** Runs transactions one at a time, on a connection of its own, and learns how each ended. */
export class Transactor {
  readonly #target: Target;
  readonly #connection: LazyConnection;
  /** An advisory key that our transactions hold, by which we can find one that we lost touch with. */
  readonly #ownKey = [randomInt(2 ** 31), randomInt(2 ** 31)];
  /** The connection of our last transaction. On a new one, the old session may still hold locks. */
  #lastUsed: Connection | undefined;

  constructor(target: Target) {
    this.#target = target;
    this.#connection = new LazyConnection(target);
  }

  /** Runs `body` under `lock`, by default the store's write lock, and commits. */
  async transact<Result>(
    body: (transaction: Transaction) => Promise<Result>,
    lock?: string,
  ): Promise<Result> {
    // Nothing has been done yet, so a dead connection is simply replaced.
    const transaction = await this.#connection.patiently((connection) =>
      this.#begin(connection, lock),
    );
    let result: Result;
    try {
      result = await body(transaction);
      transaction.throwIfFailed();
    } catch (error) {
      await rollBack(transaction.connection);
      throw error;
    }
    try {
      await this.#commit(transaction.connection, transaction.movedHead);
    } catch (error) {
      await this.#resolveDoubt(transaction, lock, error);
    }
    return result;
  }

  close(): void {
    this.#connection.close();
  }

  // One round trip. Read committed, so that each read sees all that the lock's last holder wrote.
  async #begin(connection: Connection, lock?: string, waitMs?: number): Promise<Transaction> {
    const { durability, busyTimeoutMs } = this.#target;
    if ((this.#lastUsed ??= connection) !== connection) await this.#evictOrphans(connection);
    const transaction = new Transaction(connection);
    // `lock_timeout` starts afresh each time a queued writer moves up, so the whole statement needs
    // a limit too. That one also counts time spent working, and so must not be very short.
    const eachLockMs = lockTimeout(waitMs ?? busyTimeoutMs);
    const inAllMs = Math.max(eachLockMs, MIN_STATEMENT_MS);
    const start = performance.now();
    try {
      const [head] = await connection.query(`begin isolation level read committed;
        select set_config('synchronous_commit', ${SYNCHRONOUS_COMMIT[durability]}, true),
          set_config('lock_timeout', '${eachLockMs}', true),
          set_config('statement_timeout', '${inAllMs}', true),
          set_config('coverlog.commit_id', '${transaction.id}', true),
          pg_advisory_xact_lock_shared(${this.#ownKey.join(', ')});
        ${lock ?? writeLock(this.#target)};
        set local statement_timeout to default`);
      if (lock === undefined) transaction.lockedHead = head as HeadRecord | undefined;
      this.#lastUsed = connection;
      return transaction;
    } catch (error) {
      const timedOut = wasCancelled(error) && performance.now() - start >= inAllMs;
      await rollBack(connection);
      throw timedOut ? busy(this.#target.label, inAllMs, error.cause) : error;
    }
  }

  // The server may not have noticed that our last connection broke, and keep its lock held.
  async #evictOrphans(connection: Connection): Promise<void> {
    // If our role may not do this, we wait for the server's keepalive instead.
    await connection.query(EVICT, this.#ownKey).catch(() => {});
  }

  // NOTIFY follows the commit, in the same round trip. Inside it, it would hold a lock of the whole
  // server while the disk and the standby answer, and so make all stores commit one at a time.
  async #commit(connection: Connection, announce: boolean): Promise<void> {
    await connection.query(announce ? `commit; notify ${this.#target.channel}` : 'commit');
    if (!connection.skippedStandby) return;
    connection.close();
    throw new TransientError('The commit is not confirmed.', new Error('no standby confirmed it'));
  }

  /** Returns if a transaction committed although COMMIT failed, and otherwise throws. */
  async #resolveDoubt(
    doubted: Transaction,
    lock: string | undefined,
    failure: unknown,
  ): Promise<void> {
    doubted.connection.close();
    const { written } = doubted;
    if (written && (await this.#hasCommitted(doubted, written, lock))) return;
    throw new TransientError(
      `A commit to ${this.#target.label} failed: ${reasonOf(failure)}. Nothing was written; try again.`,
      failure,
    );
  }

  async #hasCommitted(
    doubted: Transaction,
    written: WrittenRecord,
    lock?: string,
  ): Promise<boolean> {
    const waitMs = Math.max(this.#target.busyTimeoutMs, MIN_INQUIRY_MS);
    // Holding its lock proves that the old transaction has ended, and that this is a primary.
    const locks = `${lock ?? ''}; ${writeLock(this.#target)}`;
    try {
      return await this.#connection.patiently(async (connection) => {
        await this.#begin(connection, locks, waitMs);
        const found = await this.#find(connection, written, doubted.id);
        // After a crash, a commit can be visible and yet on no standby. Locking a row wrote to the
        // WAL, so this commit waits until the standby has everything before it.
        if (found) await this.#commit(connection, doubted.movedHead);
        else await rollBack(connection);
        return found;
      }, waitMs);
    } catch (error) {
      throw commitUnknown(this.#target, error);
    }
  }

  async #find(connection: Connection, { table, key }: WrittenRecord, id: string): Promise<boolean> {
    const columns = { ...key, store: this.#target.name, commit_id: id };
    try {
      const rows = await kyselyOver(connection.query)
        .withSchema(SCHEMA)
        .selectFrom(table)
        .select('store')
        .where((where) => where.and(columns))
        .execute();
      return rows.length > 0;
    } catch (error) {
      await rollBack(connection);
      throw error;
    }
  }
}

// Closing a connection rolls back too.
async function rollBack(connection: Connection): Promise<void> {
  await connection.query('rollback').catch(() => connection.close());
}
