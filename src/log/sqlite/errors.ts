import { CoverError, messageOf } from '../../model/errors.js';
import { escapeControls } from '../../model/text.js';
import { codeOf, damagedDatabase } from '../refusals.js';

export function notAStore(label: string, cause?: unknown): CoverError {
  const message = `${label} is not a coverlog store, and was left as it is. Check the path.`;
  return new CoverError('NOT_A_STORE', message, { cause });
}

export function commitUnknown(label: string, cause: unknown): CoverError {
  const message =
    `The disk did not confirm a commit to ${label} (${escapeControls(messageOf(cause))}), so it ` +
    'may or may not last. Check the disk, then retry with the same idempotency key.';
  return new CoverError('COMMIT_UNKNOWN', message, { cause });
}

export function commitAstray(label: string, cause: unknown): CoverError {
  const message =
    `A side file of ${label} was removed during a commit, which may have been lost with ` +
    'it. Open the store again, then retry with the same idempotency key.';
  return new CoverError('COMMIT_UNKNOWN', message, { cause });
}

export function translate(cause: unknown, label: string): CoverError {
  if (cause instanceof CoverError) return cause;
  const code = codeOf(cause);
  const reason = escapeControls(messageOf(cause));
  if (code === 'SQLITE_NOTADB') return notAStore(label, cause);
  const hasBadSchema = /^(no such (table|column)|unsupported file format)/.test(reason);
  if (/^SQLITE_(CORRUPT|CONSTRAINT)/.test(code) || hasBadSchema)
    return damagedDatabase(label, reason, cause);
  const remedy = /FULL|IOERR|ENOSPC/.test(code)
    ? 'Check the disk and its free space, then try again.'
    : 'Check the path, and the permissions of the file, its folder and any -wal and -shm files.';
  return new CoverError('STORAGE', `Cannot use ${label}: ${reason}. ${remedy}`, { cause });
}
