import { CommanderError } from 'commander';
import { CoverError, type CoverErrorCode, messageOf } from '../model/errors.js';
import { escapeControls, hidePasswords } from '../model/text.js';
import { Interrupted } from './interrupt.js';
import { jsonLine, tell } from './output.js';

const BAD_INPUT: ReadonlySet<CoverErrorCode> = new Set([
  'INVALID_UPDATE',
  'INVALID_OPTION',
  'DUPLICATE_ELEMENT',
  'UNKNOWN_ELEMENT',
  'UNKNOWN_SET',
  'UNKNOWN_POINT',
  'UNCOVERABLE',
  'LIMIT_EXCEEDED',
  'OPTION_MISMATCH',
  'TAG_EXISTS',
  'IDEMPOTENCY_CONFLICT',
  'BAD_FILE',
  'UNKNOWN_FORMAT',
  'FILE_EXISTS',
]);

/**
 * The command worked, and its answer is no. Its results are printed only as the exit status is set,
 * so that a reader which stops early, such as `head`, cannot turn the failure into a success.
 */
export class CheckFailed extends Error {
  readonly results: readonly string[];

  constructor(results: readonly string[], reasons: readonly string[]) {
    super(reasons.map(escapeControls).join('\n'));
    this.results = results;
  }
}

/** Reports a failure, and gives 2 for bad arguments or input, 130 for Ctrl-C and 1 for the rest. */
export function exitCodeFor(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof Interrupted) {
    tell(error.message);
    return 130;
  }
  if (error instanceof CheckFailed) {
    process.stdout.write(`${error.results.join('\n')}\n`);
    error.message.split('\n').forEach(tell);
    return 1;
  }
  // Users' text is quoted in our messages, so any line break in one is ours, and safe to print.
  const message = `error: ${messageOf(error)}`;
  (error instanceof CoverError ? message.split('\n') : [message]).forEach(tell);
  return error instanceof CoverError && BAD_INPUT.has(error.code) ? 2 : 1;
}

/** Prints `{ code, message }`, for a program that asked for JSON and has been given nothing. */
export function printAsJson(error: unknown): void {
  if (error instanceof CheckFailed) return;
  if (error instanceof CommanderError && error.exitCode === 0) return;
  const message = hidePasswords(messageOf(error)).replace(/^error: /, '');
  process.stdout.write(`${jsonLine({ code: codeOf(error), message })}\n`);
}

function codeOf(error: unknown): string {
  if (error instanceof CoverError) return error.code;
  if (error instanceof CommanderError) return 'INVALID_OPTION';
  return error instanceof Interrupted ? 'INTERRUPTED' : 'UNEXPECTED';
}
