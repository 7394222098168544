import { basename, dirname } from 'node:path';
import { escapeControls } from '../model/text.js';
import { showId } from './wording.js';

/** How the page refers to its store. Reports travel, so this holds no folder, host or password. */
export interface StoreName {
  title: string;
  /** Its arguments in a command, safe to paste into a POSIX shell. */
  words: string;
}

export function nameOfFile(path: string): StoreName {
  // The folder of `coverlog test` is the same in every project, and commands need it.
  const name = (basename(dirname(path)) === '.coverlog' ? '.coverlog/' : '') + basename(path);
  return { title: showId(name), words: shellWord(name.startsWith('-') ? `./${name}` : name, 'DB') };
}

export function nameOfPostgres(name: string | undefined): StoreName {
  return {
    title: `${showId(name ?? 'default')} (PostgreSQL)`,
    words: `"$DATABASE_URL"${name === undefined ? '' : ` --name ${shellWord(name, 'NAME')}`}`,
  };
}

// No quoting makes a control character safe to paste, so a variable stands in for such a name.
function shellWord(text: string, variable: string): string {
  if (escapeControls(text) !== text) return `"$${variable}"`;
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
