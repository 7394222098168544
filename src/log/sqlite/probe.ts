import { accessSync, constants, existsSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { CoverError, hasCode } from '../../model/errors.js';
import { quotePath } from '../../model/text.js';
import { codeOf } from '../refusals.js';
import type { Connection } from './connection.js';
import { notAStore } from './errors.js';
import { APPLICATION_ID, identify } from './file-format.js';
import { type Header, readHeader, readImage } from './header.js';

/** The largest file that is read into memory, where it cannot be read in place. */
const MAX_IMAGE_BYTES = 2 ** 30;

/** Opens the file, or with `image` a copy of it in memory. */
export type Connect = (
  mode: { readonly?: boolean; fileMustExist?: boolean },
  image?: Buffer,
) => Connection;

/** Finds the format version of a file that exists. One that is not ours is refused, unchanged. */
export async function probe(
  path: string,
  label: string,
  connect: Connect,
  readOnly: boolean,
): Promise<{ version: number; connection: Connection }> {
  const target = realpathSync.native(path);
  const file = statSync(target);
  if (!file.isFile()) throw notAStore(label);
  if (!readOnly) checkWritable(target, label);
  const header = file.size === 0 ? undefined : checkHeader(target, label);

  // For a file in WAL mode, SQLite makes side files if there are none. A read-only connection
  // cannot remove those that it makes, and a writable one would fold in those that it finds.
  const needsSideFiles =
    header?.usesWal === true && !existsSync(`${target}-wal`) && !existsSync(`${target}-journal`);
  let connection =
    needsSideFiles && readOnly && !canTidyUp(target, file)
      ? connect({ readonly: true }, imageOf(target, label))
      : connect({ readonly: !needsSideFiles, fileMustExist: true });
  connection.database.pragma('query_only = on');
  try {
    return { version: await identify(connection), connection };
  } catch (error) {
    if (hasCode(error, 'LOG_DAMAGED') && readOnly) {
      // Without this, SQLite refuses to read what is left of a truncated file.
      connection.database.unsafeMode().pragma('writable_schema = on');
      const version = await identify(connection).catch(() => 0);
      if (version === 0) throw error;
      return { version, connection };
    }
    if (!hasCode(error, 'STORAGE') || codeOf(error.cause) !== 'SQLITE_READONLY_ROLLBACK')
      throw error;
    connection.database.close();
    if (header?.applicationId !== APPLICATION_ID) throw notAStore(label);
    if (readOnly) throw awaitsRollback(label, error.cause);
    connection = connect({ fileMustExist: true });
    return { version: await identify(connection), connection };
  }
}

/** Refuses to write where SQLite would open the file read-only, and leave side files behind. */
function checkWritable(target: string, label: string): void {
  const locked = ['', '-wal', '-shm'].map((suffix) => target + suffix).find(isReadOnly);
  if (locked === undefined) return;
  const remedy =
    locked === target
      ? 'the file is read-only for this user. Change its permissions, or only read it'
      : `its side file ${quotePath(locked)} is read-only for this user. Give the -wal and -shm ` +
        'files the owner and permissions of the store, with chown and chmod';
  throw new CoverError('STORAGE', `Cannot write to ${label}: ${remedy}.`);
}

// A file's header says WAL mode from before its write-ahead log is made until after that is
// removed. So a log beside any other header is another file's, and SQLite would mix the two.
function checkHeader(target: string, label: string): Header {
  const walChangedAt = (): bigint | undefined => {
    const wal = statSync(`${target}-wal`, { bigint: true, throwIfNoEntry: false });
    return wal?.size ? wal.ctimeNs : undefined;
  };
  const before = walChangedAt();
  const header = readHeader(target);
  if (header === undefined) throw notAStore(label);
  if (header.usesWal || before === undefined || walChangedAt() !== before) return header;
  if (header.applicationId !== APPLICATION_ID) throw notAStore(label);
  throw new CoverError(
    'STORAGE',
    `${quotePath(`${target}-wal`)} belongs to a file that ${label} has replaced, and would corrupt ` +
      'it. Stop whatever has the old store open, then move the -wal and -shm files away. Keep ' +
      'them with the old file, since they may hold its newest commits.',
  );
}

/** Whether side files that we make would be the owner's, as root's are, and could be removed. */
function canTidyUp(target: string, { uid }: Stats): boolean {
  const user = process.geteuid?.() ?? 0;
  return (user === 0 || user === uid) && !isReadOnly(target) && !isReadOnly(dirname(target));
}

// In one call, since another process may make or remove a side file between two.
function isReadOnly(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return codeOf(error) !== 'ENOENT';
  }
}

// With no write-ahead log, no writer has the file open. One may come while it is being read.
function imageOf(target: string, label: string): Buffer {
  const { size, mtimeMs } = statSync(target);
  if (size > MAX_IMAGE_BYTES) {
    throw new CoverError(
      'STORAGE',
      `${label} was not closed, and is too large for this user to read in that state. Have its ` +
        'owner open it for writing once, as the snapshot command does.',
    );
  }
  const image = readImage(target, size);
  return statSync(target).mtimeMs === mtimeMs ? image : imageOf(target, label);
}

function awaitsRollback(label: string, cause: unknown): CoverError {
  const message =
    `${label} has an interrupted transaction, which only a writer can roll back. ` +
    'Open it for writing once, as the snapshot command does.';
  return new CoverError('STORAGE', message, { cause });
}
