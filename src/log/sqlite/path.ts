import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { CoverError } from '../../model/errors.js';
import { quotePath } from '../../model/text.js';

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
