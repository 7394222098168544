import { messageOf } from '../../model/errors.js';
import { escapeControls, quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import type { Parser } from './parser.js';

/** Takes the text of a member. `keys` lead to the array or object that holds it. */
export type OnMember = (text: string, inObject: boolean, keys: readonly string[]) => void;

/** Whether to cut up the array or object under these keys too, rather than give it whole. */
type Descends = (keys: readonly string[], bracket: '[' | '{') => boolean;

const MAX_LEVELS = 16;

/**
 * Cuts a JSON array or object into the text of its members, for `JSON.parse` to read one by one.
 * Parsing the whole would lose line numbers, reorder numeric keys, drop repeated ones, and need
 * all of a huge report in memory.
 */
export class JsonMembers implements Parser {
  readonly #cursor: Cursor;
  readonly #onMember: OnMember;
  readonly #descends: Descends | undefined;
  /** The closing bracket of the document, then of each array or object in it that is being cut up. */
  readonly #closers: (']' | '}')[] = [];
  readonly #keys: string[] = [];
  #hasBegun = false;
  /** The brackets that are open within the current member. */
  #depth = 0;
  /** Whether the current member's own members were given out, in which case it is not. */
  #wasCut = false;
  #mode: 'code' | 'string' | 'escape' | 'comment' = 'code';
  #line = 1;
  /** The part of the current member that earlier chunks held. */
  #carried = '';
  /** Where the current member starts; 0 while it is blank. */
  #memberLine = 0;
  #afterComma = false;

  constructor(cursor: Cursor, onMember: OnMember, descends?: Descends) {
    this.#cursor = cursor;
    this.#onMember = onMember;
    this.#descends = descends;
  }

  write(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const char = text[at];
      if (this.#mode !== 'code') {
        this.#skip(char);
      } else if (char === '\n') {
        this.#line++;
      } else if (char === ' ' || char === '\t') {
        continue;
      } else if (this.#closers.length === 0) {
        this.#readOutside(char);
        start = at + 1;
      } else if (this.#depth === 0 && (char === ',' || char === ']' || char === '}')) {
        this.#finishMember(this.#carried + text.slice(start, at), char);
        start = at + 1;
      } else {
        if (this.#wasCut) throw this.#error(`not valid JSON: unexpected ${quote(char)}.`);
        this.#memberLine ||= this.#line;
        if (char === '"') this.#mode = 'string';
        else if (char === ']' || char === '}') this.#depth--;
        else if (char !== '[' && char !== '{') continue;
        else if (this.#depth === 0 && this.#descend(text.slice(start, at), char)) start = at + 1;
        else this.#depth++;
      }
    }
    if (this.#closers.length > 0) this.#carried += text.slice(start);
    this.#checkLength(this.#carried);
  }

  end(): void {
    if (!this.#hasBegun) throw this.#error('the file holds no JSON array or object.');
    if (this.#closers.length > 0)
      throw this.#error(`the file ends early, before the closing ${this.#closers[0]}.`);
  }

  /** Starts to cut up the value of the current member, if that is wanted. `lead` is its key and colon. */
  #descend(lead: string, bracket: '[' | '{'): boolean {
    if (!this.#descends || this.#closers.at(-1) !== '}' || this.#closers.length === MAX_LEVELS)
      return false;
    this.#cursor.line = this.#memberLine;
    const [key] = parseMember(this.#cursor, `${this.#carried}${lead}0`);
    if (!this.#descends([...this.#keys, key], bracket)) return false;
    this.#keys.push(key);
    this.#closers.push(bracket === '[' ? ']' : '}');
    this.#startMember(false);
    return true;
  }

  #startMember(afterComma: boolean): void {
    this.#carried = '';
    this.#memberLine = 0;
    this.#afterComma = afterComma;
  }

  /** Passes over a character of a string or a comment. */
  #skip(char: string): void {
    if (char === '\n') {
      if (this.#mode !== 'comment') throw this.#error('not valid JSON: a string is not closed.');
      this.#line++;
      this.#mode = 'code';
    } else if (this.#mode === 'escape') {
      this.#mode = 'string';
    } else if (this.#mode === 'string') {
      if (char === '"') this.#mode = 'code';
      else if (char === '\\') this.#mode = 'escape';
    }
  }

  /** Reads a character before or after the document. */
  #readOutside(char: string): void {
    if (char === '#' || char === '/') {
      this.#mode = 'comment';
    } else if (this.#hasBegun) {
      throw this.#error(
        'the file goes on after its JSON ends. For one update a line, pass --format jsonl.',
      );
    } else if (char === '[' || char === '{') {
      this.#closers.push(char === '[' ? ']' : '}');
      this.#hasBegun = true;
    } else {
      throw this.#error(`expected a JSON array or object, found ${quote(char)}.`);
    }
  }

  #finishMember(text: string, mark: string): void {
    const closer = this.#closers.at(-1);
    if (mark !== ',' && mark !== closer) throw this.#error(`not valid JSON: unexpected ${mark}.`);
    if (this.#memberLine > 0) {
      this.#checkLength(text);
      this.#cursor.line = this.#memberLine;
      this.#onMember(text, closer === '}', this.#keys);
    } else if (!this.#wasCut && (mark === ',' || this.#afterComma)) {
      throw this.#error('not valid JSON: there is a comma too many.');
    }
    this.#startMember(mark === ',');
    this.#wasCut = mark !== ',';
    if (mark === ',') return;
    this.#closers.pop();
    this.#keys.pop();
  }

  #checkLength(member: string): void {
    if (member.length <= MAX_LINE_LENGTH) return;
    this.#cursor.line = this.#memberLine || this.#line;
    throw this.#cursor.tooLong('one member of the JSON document');
  }

  #error(reason: string): Error {
    this.#cursor.line = this.#line;
    return this.#cursor.error(reason);
  }
}

export function parseJson(cursor: Cursor, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = escapeControls(
      messageOf(error).replace(/( in JSON)? at position.*|, (\.{3})?".*/s, ''),
    );
    throw cursor.error(`${quote(text.trim())} is not valid JSON: ${reason}.`, 'BAD_FILE', error);
  }
}

/** The key and the value of an object's member. */
export function parseMember(cursor: Cursor, text: string): [key: string, value: unknown] {
  return Object.entries(parseJson(cursor, `{${text}}`) as object)[0];
}
