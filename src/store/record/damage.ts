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

/** For a point before `archivedSeq`, the last event that was moved out of the store. */
export function archived(archivedSeq: number): CoverError {
  return new CoverError(
    'UNKNOWN_POINT',
    `Events 1 to ${archivedSeq} were moved to an archive, so this store starts at seq ` +
      `${archivedSeq}. Open the archive for an earlier point; verify says where it was written.`,
    { seq: archivedSeq },
  );
}

export function lostStart(archivedSeq: number): CoverError {
  return damagedRecord(`its state at seq ${archivedSeq}, where its archive ends, is lost or wrong`);
}

/** The log no longer holds what a reader of it was given. */
export function forked(seq: number): CoverError {
  return damaged(seq, 'events that this store has served are gone');
}
