import { closeSync, existsSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { CoverError, hasCode } from '../../model/errors.js';
import type { Connection } from './connection.js';
import { codeOf, notAStore } from './errors.js';
import { APPLICATION_ID, identify } from './file-format.js';

const APPLICATION_ID_OFFSET = 68;

export type Connect = (mode: { readonly?: boolean; fileMustExist?: boolean }) => Connection;

/** Finds the format version of a file that exists. One that is not ours is refused, unchanged. */
export async function probe(
  path: string,
  label: string,
  connect: Connect,
  readOnly: boolean,
): Promise<{ version: number; connection: Connection }> {
  // SQLite takes a file of one byte for an empty database, and would write over it.
  const file = statSync(path);
  if (!file.isFile() || file.size === 1) throw notAStore(label);
  // A read-only connection cannot remove side files that it makes, and a writable one would
  // fold in those that it finds. Either would change a file that we only mean to look at.
  const target = realpathSync(path);
  const hasSideFile = existsSync(`${target}-wal`) || existsSync(`${target}-journal`);
  let connection = connect({ readonly: hasSideFile, fileMustExist: true });
  connection.database.pragma('query_only = on');
  try {
    return { version: await identify(connection), connection };
  } catch (error) {
    if (hasCode(error, 'LOG_DAMAGED') && readOnly) {
      // Only so will SQLite read what is left of a file that was cut short.
      connection.database.unsafeMode().pragma('writable_schema = on');
      const version = await identify(connection).catch(() => 0);
      if (version === 0) throw error;
      return { version, connection };
    }
    if (!hasCode(error, 'STORAGE') || codeOf(error.cause) !== 'SQLITE_READONLY_ROLLBACK')
      throw error;
    connection.database.close();
    if (applicationIdOf(path) !== APPLICATION_ID) throw notAStore(label);
    if (readOnly) throw awaitsRollback(label, error.cause);
    connection = connect({ fileMustExist: true });
    return { version: await identify(connection), connection };
  }
}

// Closing any descriptor drops this process's locks on the file. So this is only for a file whose
// journal awaits rollback, on which no one holds a lock.
function applicationIdOf(path: string): number {
  const bytes = Buffer.alloc(4);
  const descriptor = openSync(path, 'r');
  try {
    readSync(descriptor, bytes, 0, bytes.length, APPLICATION_ID_OFFSET);
  } finally {
    closeSync(descriptor);
  }
  return bytes.readUInt32BE();
}

function awaitsRollback(label: string, cause: unknown): CoverError {
  const message =
    `${label} has an interrupted transaction, which only a writer can roll back. ` +
    'Open it for writing once, as the snapshot command does.';
  return new CoverError('STORAGE', message, { cause });
}
