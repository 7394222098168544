import { CoverError } from '../../model/errors.js';

export function damaged(seq: number, reason: string, cause?: unknown): CoverError {
  const earlier = seq > 1 ? `Points up to ${seq - 1} can still be read and exported (--at). ` : '';
  return new CoverError(
    'LOG_DAMAGED',
    `The log is damaged at seq ${seq}: ${reason}. ${earlier}Restore the store from a backup.`,
    { seq, cause },
  );
}

/** Damage to something other than an event. */
export function damagedRecord(what: string, cause?: unknown): CoverError {
  return new CoverError('LOG_DAMAGED', `The store is damaged: ${what}. Restore it from a backup.`, {
    cause,
  });
}
