import { RECOVERY_ADVICE } from '../../log/refusals.js';
import { CoverError, hasCode } from '../../model/errors.js';

export function damaged(seq: number, reason: string, cause?: unknown): CoverError {
  const earlier = seq > 1 ? `Points up to ${seq - 1} can still be read and exported (--at). ` : '';
  return new CoverError(
    'LOG_DAMAGED',
    `The log is damaged at seq ${seq}: ${reason}. ${earlier}${RECOVERY_ADVICE}`,
    { seq, cause },
  );
}

/** Damage to something other than an event. */
export function damagedRecord(what: string, cause?: unknown): CoverError {
  return new CoverError('LOG_DAMAGED', `The store is damaged: ${what}. ${RECOVERY_ADVICE}`, {
    cause,
  });
}

/** Damage to something that can be worked out again from the events. */
export function repairable(what: string, seq?: number): CoverError {
  const message = `The store is damaged: ${what}. No event is lost, and backup makes a clean copy.`;
  return new CoverError('LOG_DAMAGED', message, { seq });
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

export function archiveIsReadOnly(label: string): CoverError {
  const message = `${label} is an archive, which can only be read. Write to the store that it came from.`;
  return new CoverError('READ_ONLY', message);
}

/** An archived store has lost one of the snapshots that it starts from. */
export function lostStart(archivedSeq: number): CoverError {
  return new CoverError(
    'LOG_DAMAGED',
    `The store is damaged: what it keeps of its archive, which ends at seq ${archivedSeq}, is ` +
      'missing or wrong. No event is lost, and backup makes a clean copy with the help of that ' +
      `archive. If it is not found, name it with --archive. ${RECOVERY_ADVICE}`,
  );
}

/** The log no longer holds what a reader of it was given. */
export function forked(seq: number): CoverError {
  const message =
    `The log is damaged at seq ${seq}: events that this store has served are gone, as happens ` +
    'after a restore or a failover. Open the store again, and check which writes it has.';
  return new CoverError('LOG_DAMAGED', message, { seq });
}

/** The result of a read, or undefined if it met damage. */
export function unlessDamaged<Result>(read: Promise<Result>): Promise<Result | undefined> {
  return read.catch((error: unknown) => {
    if (!hasCode(error, 'LOG_DAMAGED')) throw error;
    return undefined;
  });
}
