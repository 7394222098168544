import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { isPostgresUrl } from '../../log/backend.js';
import type { LogReader } from '../../log/log.js';
import { hidePasswords } from '../../model/text.js';
import type { Archive, StoredArchive } from '../snapshots/archive-record.js';

// A store keeps two paths to an archive file. The one from its own folder holds when both files are
// moved together. The absolute one holds when the store alone is moved or copied.

/** Where a store is, or is to be made. */
export interface Place {
  location: string;
  /** Which store of a PostgreSQL database. */
  name?: string;
}

/** What a store records of the place of its new archive. */
export function recordedPlace(
  { file }: LogReader,
  { location, name }: Place,
): Omit<StoredArchive, 'from' | 'to'> {
  if (isPostgresUrl(location))
    return { location: hidePasswords(location), ...(name !== undefined && { name }) };
  const path = resolve(location);
  return { location: file === undefined ? path : relative(dirname(file), path), lastSeenAt: path };
}

/** An archive as users are told of it: with the path that exists, or else the last that did. */
export function located(log: LogReader, stored: StoredArchive): Archive {
  const { lastSeenAt, ...archive } = stored;
  if (isPostgresUrl(archive.location)) return archive;
  const paths = pathsOf(log, stored);
  return { ...archive, location: paths.find(existsSync) ?? lastSeenAt ?? paths[0] };
}

/** An archive as a copy of the store must record it, to find it from anywhere. */
export function seenFrom(log: LogReader, archive: StoredArchive): StoredArchive {
  if (isPostgresUrl(archive.location)) return archive;
  return { ...archive, lastSeenAt: resolve(located(log, archive).location) };
}

/** The files and servers that may hold an archive, ready to be opened. */
export function placesOf(log: LogReader, archive: StoredArchive): Place[] {
  const { location, name } = archive;
  if (isPostgresUrl(location))
    return [{ location: log.loginFor?.(location) ?? withoutPassword(location), name }];
  return pathsOf(log, archive)
    .filter(existsSync)
    .map((path) => ({ location: path }));
}

function pathsOf({ file }: LogReader, { location, lastSeenAt }: StoredArchive): string[] {
  const beside = file === undefined ? (lastSeenAt ?? location) : resolve(dirname(file), location);
  // A copy of the store in another folder may itself have the archive's name.
  const paths = new Set([beside, lastSeenAt ?? beside]);
  if (paths.size > 1 && file !== undefined) paths.delete(file);
  return [...paths];
}

// Whoever can write the store chooses this server, so it must not be sent the reader's PGPASSWORD.
// A dummy password keeps the driver from looking there.
function withoutPassword(url: string): string {
  return `${url}${url.includes('?') ? '&' : '?'}password=none`;
}
