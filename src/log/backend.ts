import { CoverError } from '../model/errors.js';
import type { Backend } from './log.js';

/** A scheme has at least two letters, so that a Windows drive is not taken for one. */
const ANY_URL = /^\s*([a-z][a-z\d+.-]+)(?::[a-z]+)?:\/\/|^\s*(postgres(?:ql)?):/i;

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** Whether a location is a URL of any kind, and so no file's path. */
export function isUrl(location: string): boolean {
  return ANY_URL.test(location);
}

/** Loads only the driver that the location needs. */
export async function backendFor(location: string): Promise<Backend> {
  if (isPostgresUrl(location)) return (await import('./postgres/backend.js')).postgres;
  const url = ANY_URL.exec(location);
  if (url === null) return (await import('./sqlite/backend.js')).sqlite;
  // Only the scheme is shown, since the rest may hold a password.
  throw new CoverError(
    'INVALID_OPTION',
    `A store cannot be kept at this "${url[1] ?? url[2]}:" location. Give a file path, or a URL ` +
      'that starts with postgres://.',
  );
}
