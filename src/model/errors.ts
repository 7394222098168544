/** The stable reason for a failure. docs/api.md gives the remedy for each. */
export type CoverErrorCode =
  // The caller's input.
  | 'INVALID_UPDATE'
  | 'INVALID_OPTION'
  | 'DUPLICATE_ELEMENT'
  | 'UNKNOWN_ELEMENT'
  | 'UNKNOWN_SET'
  | 'UNKNOWN_POINT'
  | 'UNCOVERABLE'
  | 'LIMIT_EXCEEDED'
  | 'OPTION_MISMATCH'
  | 'TAG_EXISTS'
  | 'IDEMPOTENCY_CONFLICT'
  | 'INVALID_PROOF'
  // Files of updates.
  | 'BAD_FILE'
  | 'UNKNOWN_FORMAT'
  | 'FILE_EXISTS'
  // The store.
  | 'SEQ_CONFLICT'
  | 'NOT_FOUND'
  | 'NOT_A_STORE'
  | 'NEWER_FORMAT'
  | 'LOG_DAMAGED'
  | 'SNAPSHOT_DAMAGED'
  | 'READ_ONLY'
  | 'CLOSED'
  | 'BUSY'
  | 'STORAGE'
  | 'COMMIT_UNKNOWN'
  | 'MISSING_DRIVER'
  // The simulated network.
  | 'PROTOCOL_VIOLATION';

interface CoverErrorDetails {
  cause?: unknown;
  index?: number;
  seq?: number;
}

/**
 * Every failure of this library. Test its `code`, since messages may change.
 *
 * @example
 * try {
 *   await store.delete('login.ts:42');
 * } catch (error) {
 *   if (!(error instanceof CoverError && error.code === 'UNKNOWN_ELEMENT')) throw error;
 * }
 */
export class CoverError extends Error {
  override readonly name = 'CoverError';
  readonly code: CoverErrorCode;
  /** For a refused batch: the position of the bad update, from 0. */
  declare readonly index?: number;
  /** For `LOG_DAMAGED`: the first seq that cannot be trusted. For `SEQ_CONFLICT`: the head. */
  declare readonly seq?: number;

  constructor(code: CoverErrorCode, message: string, details: CoverErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    if (details.index !== undefined) this.index = details.index;
    if (details.seq !== undefined) this.seq = details.seq;
  }
}

export function hasCode(error: unknown, code: CoverErrorCode): error is CoverError {
  return error instanceof CoverError && error.code === code;
}

/** Notes on a refusal which update of its batch caused it. */
export function atIndex(error: unknown, index: number): unknown {
  return error instanceof CoverError ? Object.assign(error, { index }) : error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
