import { existsSync, realpathSync, rmSync } from 'node:fs';
import { sqliteMigrations } from '../../../migrations/sqlite/index.js';
import type { LogOptions, NewLog } from '../log.js';
import { migrate } from '../migrate.js';
import { newerFormat } from '../refusals.js';
import type { Connection } from './connection.js';
import { notAStore, translate } from './errors.js';

/** "CvLg", in the file's header. */
export const APPLICATION_ID = 0x43764c67;
export const FORMAT_VERSION = Object.keys(sqliteMigrations).length;
/** The write-ahead log is cut back to this after a snapshot has swollen it. */
const WAL_BYTES_KEPT = 64 * 2 ** 20;

// One statement, so that another process cannot create the store between its parts.
const IDENTITY = `select application_id as id, user_version as version,
  (select count(*) from sqlite_schema) as objects from pragma_application_id, pragma_user_version`;

/** The file's format version, or 0 if it holds nothing yet. Refuses a file that is not ours. */
export async function identify(connection: Connection): Promise<number> {
  const { database, label } = connection;
  const { id, version, objects } = await connection.patiently(
    () => database.prepare(IDENTITY).get() as Record<'id' | 'version' | 'objects', number>,
  );
  if (id === 0 && version === 0 && objects === 0) return 0;
  if (id !== APPLICATION_ID || version < 1) throw notAStore(label);
  if (version > FORMAT_VERSION) throw newerFormat(label, version, FORMAT_VERSION);
  return version;
}

/** Brings the file to the current format, and creates the store if it has none, all or nothing. */
export async function upgrade(connection: Connection, fresh?: NewLog): Promise<void> {
  if ((await identify(connection)) === FORMAT_VERSION) return;
  await connection.transact(async () => {
    const version = await identify(connection);
    if (version === FORMAT_VERSION) return;
    try {
      await migrate(connection.kysely, sqliteMigrations);
      connection.database.pragma(`application_id = ${APPLICATION_ID}`);
      connection.database.pragma(`user_version = ${FORMAT_VERSION}`);
    } catch (error) {
      throw translate(error, connection.label);
    }
    if (version === 0 && fresh)
      await connection.run('create', { ...fresh.settings, ...fresh.head });
  });
}

// A file is in WAL mode only while a writer has it open. At rest it is one plain file, which can be
// read without making any other, even in a read-only folder. Both switches pass through MEMORY mode
// and so rewrite only the header, leaving no journal that a reader would have to roll back.

export async function enterWal(
  connection: Connection,
  durability: LogOptions['durability'],
): Promise<void> {
  const { database } = connection;
  const mode = (): unknown => {
    // Reading makes the connection hold the WAL open, so that no one can switch it off again.
    database.pragma('user_version');
    return database.pragma('journal_mode', { simple: true });
  };
  await connection.patiently(() => {
    database.pragma('fullfsync = on');
    database.pragma('synchronous = full');
    // If WAL is not to be had here, the third try leaves a rollback journal: slower, and as safe.
    for (let tries = 0; !database.memory && mode() !== 'wal'; tries++) {
      if (tries === 3) return void database.pragma('journal_mode = delete');
      removeStrayIndex(connection, mode);
      database.pragma('journal_mode = memory');
      database.pragma('journal_mode = wal');
    }
    database.pragma(`synchronous = ${durability}`);
    database.pragma(`journal_size_limit = ${WAL_BYTES_KEPT}`);
  });
}

// If this file is not in WAL mode, a -shm beside it belongs to an earlier file of this name, which
// someone may still have open. The transaction keeps others from entering WAL mode meanwhile.
function removeStrayIndex({ database }: Connection, mode: () => unknown): void {
  const path = realpathSync.native(database.name);
  if (!existsSync(`${path}-shm`)) return;
  database.transaction(() => {
    if (mode() === 'wal') return;
    for (const suffix of ['-shm', '-wal']) rmSync(path + suffix, { force: true });
  })();
}

/** Rolls back any open transaction. If others keep WAL mode on, it empties the WAL instead. */
export function leaveWal(connection: Connection): void {
  try {
    if (connection.database.inTransaction) connection.database.exec('rollback');
    connection.database.pragma('journal_mode = memory');
  } catch {
    emptyWal(connection);
  }
}

/** Moves the commits in the WAL into the file, as far as readers and the disk allow. */
export function emptyWal({ database }: Connection): void {
  try {
    if (database.inTransaction) database.exec('rollback');
    database.pragma('wal_checkpoint(truncate)');
  } catch {
    // They are as safe in the WAL.
  }
}
