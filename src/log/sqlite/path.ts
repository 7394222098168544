import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { CoverError } from '../../model/errors.js';
import { quotePath } from '../../model/text.js';
import { readHeader } from './header.js';

/**
 * The absolute path of the file that the driver would open for `location`, so that every check is
 * made on that very file. The driver drops white space from the end of a name, and the system
 * follows a link before it goes up by `..`.
 */
export function pathOf(location: string): string {
  const name = basename(location.trimEnd()).trimEnd();
  if (name !== basename(location) && existsSync(location)) {
    const message = `${quotePath(location)} ends in white space, which the SQLite driver cannot open. Rename it.`;
    throw new CoverError('INVALID_OPTION', message);
  }
  const folder = dirname(location.trimEnd());
  try {
    return join(realpathSync.native(folder), name);
  } catch {
    // Whatever uses the path will meet the same fault, and report it.
    return [...(isAbsolute(folder) ? [] : [process.cwd()]), folder, name].join(sep);
  }
}

/** Refuses a new store at a path where SQLite would take it for a side file, and delete it. */
export function refuseSideFile(path: string): void {
  const database = path.replace(/-(wal|shm|journal)$/, '');
  if (database === path || !statSync(database, { throwIfNoEntry: false })?.isFile()) return;
  if (readHeader(database) === undefined) return;
  const message = `SQLite uses the name ${quotePath(path)} for a side file of ${quotePath(database)}. Choose another name.`;
  throw new CoverError('INVALID_OPTION', message);
}
