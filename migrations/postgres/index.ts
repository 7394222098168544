import type { Migration } from 'kysely';
import * as initial from './0001-initial.js';
import * as commits from './0002-commits.js';

/** In order. A database's format version is the number of these that it has had. */
export const postgresMigrations: Record<string, Migration> = {
  '0001-initial': initial,
  '0002-commits': commits,
};
