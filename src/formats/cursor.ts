import { CoverError, type CoverErrorCode } from '../model/errors.js';
import { MAX_ID_LENGTH } from '../model/limits.js';
import { escapeCharacter, escapeControls, grouped, quote } from '../model/text.js';
import { MAX_LINE_LENGTH } from './limits.js';

/** No-break spaces, soft hyphens and characters of no width, other than the joiners that scripts need. */
export const INVISIBLE = /[\u00a0\u00ad\u2007\u202f\u200b\u2060\ufeff]/;
const ZERO = 48;
/** V8 copies a substring that is shorter than this. */
const SHORTEST_SLICE = 13;

interface Listeners {
  onWarning?: (message: string) => void;
  onNote?: (message: string) => void;
}

/** `data.csv line 12`, or the name alone for line 0. */
export function place(name: string, line: number): string {
  return escapeControls(line > 0 ? `${name} line ${line}` : name);
}

/** The line being read in one file, and the checks and messages that refer to it. */
export class Cursor {
  readonly name: string;
  /** From 1. It is 0 while a message would concern the file as a whole. */
  line = 0;
  /** Whether the text has shown an `INVISIBLE` character. Until then, ids are not tested for one. */
  mayHoldInvisibles = false;
  /** Whether `1.234` may mean 1234, as it does in the countries whose tables have semicolons. */
  pointMayGroup = false;
  readonly #listeners: Listeners;
  readonly #warned = new Set<string>();

  constructor(name: string, listeners: Listeners = {}) {
    this.name = name;
    this.#listeners = listeners;
  }

  error(reason: string, code: CoverErrorCode = 'BAD_FILE', cause?: unknown): CoverError {
    return new CoverError(code, `${place(this.name, this.line)}: ${reason}`, { cause });
  }

  expected(what: string, found: string, advice = ''): CoverError {
    return this.error(`expected ${what}, found ${quote(found)}. ${advice}`.trimEnd());
  }

  /** A refusal to guess. Each choice is a flag that would settle the doubt, with its meaning. */
  ask(doubt: string, choices: readonly string[], remark = ''): CoverError {
    return this.error(
      `${doubt}. Pass one of:\n  ${choices.join('\n  ')}${remark}`,
      'UNKNOWN_FORMAT',
    );
  }

  overLimit(reason: string): CoverError {
    return this.error(reason, 'LIMIT_EXCEEDED');
  }

  tooLong(what: string, limit = MAX_LINE_LENGTH): CoverError {
    return this.overLimit(`${what} is longer than the limit of ${grouped(limit)} characters.`);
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

  /** Checks an id, and gives a copy that is safe to keep. */
  id(text: string): string {
    if (text.length > MAX_ID_LENGTH) throw this.tooLong(`the id ${quote(text)}`, MAX_ID_LENGTH);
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
    if (value < 0) throw this.expected(what, word);
    return value;
  }

  /** One of `count` things that are numbered from 1. */
  numbered(word: string, noun: string, count: number): number {
    const number = wholeNumberIn(word);
    if (number < 0)
      throw this.expected(`the number of ${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`, word);
    if (number === 0) throw this.error(`found ${noun} 0, but this format numbers them from 1.`);
    if (number > count)
      throw this.error(`found ${noun} ${number}, but the header declares only ${grouped(count)}.`);
    return number;
  }
}

/** The value of 1 to 15 digits, or else -1. Large files are mostly such words, and a regex is slower. */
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
