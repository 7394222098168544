import { CoverError, type CoverErrorCode } from '../model/errors.js';
import { MAX_ID_LENGTH } from '../model/limits.js';
import { escapeControls, grouped, quote } from '../model/text.js';
import { MAX_LINE_LENGTH } from './limits.js';

const SHORTEST_SLICE = 13;

/** `data.csv line 12`, or the name alone for line 0. */
export function place(name: string, line: number): string {
  return escapeControls(line > 0 ? `${name} line ${line}` : name);
}

/** The line being read in one file, and the checks and messages that refer to it. */
export class Cursor {
  readonly name: string;
  /** From 1. It is 0 while a message would concern the file as a whole. */
  line = 0;
  readonly #onWarning: ((message: string) => void) | undefined;
  readonly #warned = new Set<string>();

  constructor(name: string, onWarning?: (message: string) => void) {
    this.name = name;
    this.#onWarning = onWarning;
  }

  error(reason: string, code: CoverErrorCode = 'BAD_FILE', cause?: unknown): CoverError {
    return new CoverError(code, `${place(this.name, this.line)}: ${reason}`, { cause });
  }

  tooLong(what: string): CoverError {
    const reason = `${what} is longer than the limit of ${grouped(MAX_LINE_LENGTH)} characters.`;
    return this.error(reason, 'LIMIT_EXCEEDED');
  }

  /** Warns of the first case of each kind. */
  warn(kind: string, message: string, line = this.line): void {
    if (this.#warned.has(kind)) return;
    this.#warned.add(kind);
    this.#onWarning?.(`${place(this.name, line)}: ${message}`);
  }

  id(text: string): string {
    if (text.length > MAX_ID_LENGTH) {
      const reason = `the id ${quote(text)} is longer than the limit of ${grouped(MAX_ID_LENGTH)} characters.`;
      throw this.error(reason, 'LIMIT_EXCEEDED');
    }
    if (text === '') throw this.error('an id is empty.');
    if (!text.isWellFormed()) throw this.error(`the id ${quote(text)} is not well-formed Unicode.`);
    // V8 keeps a long substring as a view that pins the whole chunk. Joining forces a copy.
    return text.length < SHORTEST_SLICE ? text : ` ${text}`.slice(1);
  }

  /** A whole number from 0. `what` completes "expected …". */
  integer(word: string, what: string): number {
    if (!/^\d{1,15}$/.test(word)) throw this.error(`expected ${what}, found ${quote(word)}.`);
    return Number(word);
  }

  /** One of `count` things that are numbered from 1. */
  numbered(word: string, noun: string, count: number): number {
    const number = this.integer(
      word,
      `the number of ${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`,
    );
    if (number === 0) throw this.error(`found ${noun} 0, but this format numbers them from 1.`);
    if (number > count) {
      throw this.error(`found ${noun} ${number}, but the header declares only ${grouped(count)}.`);
    }
    return number;
  }
}
