import { CoverError } from '../model/errors.js';

// What both databases say in the same words. `label` is quoted already.

/** Ends a message about damage. Restoring a backup would lose later writes, so it is not advised. */
export const RECOVERY_ADVICE =
  'Keep the store as it is, and see "Recovering" in docs/reliability.md.';

/** The `code` of an error from a driver or the system. */
export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

export function notFound(label: string): CoverError {
  return new CoverError(
    'NOT_FOUND',
    `There is no store at ${label}. Check the location, or create one by importing or inserting.`,
  );
}

export function newerFormat(label: string, found: number, supported: number): CoverError {
  return new CoverError(
    'NEWER_FORMAT',
    `${label} has format ${found}, and this release reads up to ${supported}. Upgrade coverlog.`,
  );
}

export function busy(label: string, waitedMs: number, cause: unknown): CoverError {
  return new CoverError(
    'BUSY',
    `${label} stayed locked by another connection for ${waitedMs} ms. Try again, or allow a ` +
      'longer wait with busyTimeoutMs (--busy-timeout).',
    { cause },
  );
}

export function alreadyExists(label: string): CoverError {
  return new CoverError(
    'FILE_EXISTS',
    `${label} already exists, and was left as it is. Choose another name.`,
  );
}

export function damagedDatabase(label: string, reason: string, cause: unknown): CoverError {
  const message = `${label} is damaged: ${reason}. ${RECOVERY_ADVICE}`;
  return new CoverError('LOG_DAMAGED', message, { cause });
}
