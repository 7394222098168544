import { CoverError, messageOf } from '../../model/errors.js';
import { escapeControls } from '../../model/text.js';
import { busy, codeOf, damagedDatabase } from '../refusals.js';
import { TransientError } from '../transient.js';
import { isPoolerRefusal, remedyFor } from './remedies.js';
import type { Target } from './target.js';

const READ_ONLY_SERVER = '25006';
const LOCK_TIMEOUT = '55P03';
const CANCELLED = '57014';
const DUPLICATE = '23505';
const DENIED = '42501';
const PRIMARY_KEY_OF_COMMITS = 'commits_key';

/**
 * The SQLSTATEs after which a new connection may do better: a broken link, a server that is stopping,
 * starting, full or not yet promoted, a session that it timed out, a deadlock, a clash with recovery.
 */
const TRANSIENT_STATE = /^(08...|57P0[1235]|53300|25006|25P0[34]|40001|40P01)$/;
const SOCKET_FAULT = /^E(?!RR_|ACCES|PERM)[A-Z_]+$/;

/** The connection ended, or fell silent. */
export class ConnectionLost extends Error {}

/** Whether the server sent this error, as opposed to the driver or the network. */
export function isFromServer(error: unknown): boolean {
  return error instanceof Error && 'severity' in error;
}

export function isTransient(error: unknown): boolean {
  if (isFromServer(error)) {
    return TRANSIENT_STATE.test(codeOf(error)) && !isPoolerRefusal(codeOf(error), messageOf(error));
  }
  return (
    error instanceof ConnectionLost ||
    SOCKET_FAULT.test(codeOf(error)) ||
    /^(Connection terminated|timeout expired)/.test(messageOf(error))
  );
}

/** Whether the server stopped a statement, on a timeout or at someone's request. */
export function wasCancelled(error: unknown): error is CoverError {
  return error instanceof CoverError && codeOf(error.cause) === CANCELLED;
}

export function wasDenied(error: unknown): error is CoverError {
  return error instanceof CoverError && codeOf(error.cause) === DENIED;
}

export function reasonOf(error: unknown): string {
  if (error instanceof CoverError && error.cause !== undefined) return reasonOf(error.cause);
  // When every address of a host refuses, Node gives an error with a code and no message.
  return escapeControls(messageOf(error) || codeOf(error));
}

export function translate(cause: unknown, { label, busyTimeoutMs }: Target): CoverError {
  if (cause instanceof CoverError) return cause;
  const code = codeOf(cause);
  const reason = reasonOf(cause);
  if (isTransient(cause)) {
    return new TransientError(
      `Cannot use ${label}: ${reason}. Nothing was written; try again.`,
      cause,
    );
  }
  if (code === LOCK_TIMEOUT) return busy(label, busyTimeoutMs, cause);
  const { constraint } = cause as { constraint?: string };
  if (code === DUPLICATE && constraint === PRIMARY_KEY_OF_COMMITS) {
    const message = `Another writer took the next seq of ${label}. Nothing was written; try again.`;
    return new TransientError(message, cause);
  }
  // A broken constraint, a missing table or column, or corruption.
  if (/^(23...|42P01|42703|XX00[12])$/.test(code)) return damagedDatabase(label, reason, cause);
  const remedy = remedyFor(code, reason) ?? "Check the URL, and the server's log.";
  return new CoverError('STORAGE', `Cannot use ${label}: ${reason}. ${remedy}`, { cause });
}

/** The error to give for a transient failure that outlasted every retry. */
export function afterRetries({ cause }: TransientError, { label }: Target): CoverError {
  if (codeOf(cause) === READ_ONLY_SERVER) {
    const message = `${label} is on a standby or a read-only server. Write to the primary.`;
    return new CoverError('READ_ONLY', message, { cause });
  }
  const reason = reasonOf(cause);
  const remedy = remedyFor(codeOf(cause), reason);
  const message =
    remedy === undefined
      ? `Cannot reach ${label}: ${reason}. Check that the server is running, and the host and port in the URL.`
      : `Cannot use ${label}: ${reason}. ${remedy}`;
  return new CoverError('STORAGE', message, { cause });
}

export function commitUnknown({ label }: Target, cause: unknown): CoverError {
  return new CoverError(
    'COMMIT_UNKNOWN',
    `A commit to ${label} was not confirmed, and may or may not have happened: ${reasonOf(cause)}. ` +
      'When the server is back, look at the log, or repeat the write with the same idempotencyKey.',
    { cause },
  );
}
