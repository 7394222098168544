import { CoverError, type CoverErrorCode } from '../model/errors.js';
import { MAX_ID_LENGTH } from '../model/limits.js';
import { escapeCharacter, escapeControls, grouped, quote } from '../model/text.js';
import { MAX_LINE_LENGTH } from './limits.js';
import type { ReadOptions } from './options.js';

/** No-break spaces, soft hyphens and characters of no width, other than the joiners that scripts need. */
export const INVISIBLE = /[\u00a0\u00ad\u2007\u202f\u200b\u2060\ufeff]/;
const ZERO = 48;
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
  /** Set once the file's text has shown such a character, so that most files never test their ids. */
  mayHoldInvisibles = false;
  readonly #listeners: Pick<ReadOptions, 'onWarning' | 'onNote'>;
  readonly #warned = new Set<string>();

  constructor(name: string, listeners: Pick<ReadOptions, 'onWarning' | 'onNote'> = {}) {
    this.name = name;
    this.#listeners = listeners;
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
    this.#listeners.onWarning?.(`${place(this.name, line)}: ${message}`);
  }

  note(message: string): void {
    this.#listeners.onNote?.(`${place(this.name, 0)}: ${message}`);
  }

  id(text: string): string {
    if (text.length > MAX_ID_LENGTH) {
      const reason = `the id ${quote(text)} is longer than the limit of ${grouped(MAX_ID_LENGTH)} characters.`;
      throw this.error(reason, 'LIMIT_EXCEEDED');
    }
    if (text === '') throw this.error('an id is empty.');
    if (!text.isWellFormed()) throw this.error(`the id ${quote(text)} is not well-formed Unicode.`);
    if (this.mayHoldInvisibles && INVISIBLE.test(text)) {
      const shown = quote(text).replace(new RegExp(INVISIBLE, 'g'), escapeCharacter);
      const message = `the id ${shown} holds a no-break space or an invisible character, so it differs from one that looks the same.`;
      this.warn('invisible', message);
    }
    // V8 keeps a long substring as a view that pins the whole chunk. Joining forces a copy.
    return text.length < SHORTEST_SLICE ? text : ` ${text}`.slice(1);
  }

  /** A whole number from 0. `what` completes "expected …". */
  integer(word: string, what: string): number {
    const value = wholeNumberIn(word);
    if (value < 0) throw this.error(`expected ${what}, found ${quote(word)}.`);
    return value;
  }

  /** One of `count` things that are numbered from 1. */
  numbered(word: string, noun: string, count: number): number {
    const number = wholeNumberIn(word);
    if (number < 0)
      this.integer(word, `the number of ${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`);
    if (number === 0) throw this.error(`found ${noun} 0, but this format numbers them from 1.`);
    if (number > count) {
      throw this.error(`found ${noun} ${number}, but the header declares only ${grouped(count)}.`);
    }
    return number;
  }
}

/** The value of 1 to 15 digits, or else -1. Large files are mostly such words, so it is by hand. */
function wholeNumberIn(word: string): number {
  if (word.length === 0 || word.length > 15) return -1;
  let value = 0;
  for (let at = 0; at < word.length; at++) {
    const digit = word.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}
