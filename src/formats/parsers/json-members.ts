import { messageOf } from '../../model/errors.js';
import { escapeControls, quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import type { Parser } from './parser.js';

/**
 * Cuts a JSON array or object into the text of its members, for `JSON.parse` to read one by one.
 * Parsing the whole would lose line numbers, reorder numeric keys and drop repeated ones.
 */
export class JsonMembers implements Parser {
  readonly #cursor: Cursor;
  readonly #onMember: (text: string, inObject: boolean) => void;
  /** The bracket that ends the document, once it has begun. */
  #closer: ']' | '}' | undefined;
  #depth = 0;
  #mode: 'code' | 'string' | 'escape' | 'comment' = 'code';
  #line = 1;
  /** The part of the current member that earlier chunks held. */
  #carried = '';
  /** Where the current member starts; 0 while it is blank. */
  #memberLine = 0;
  #afterComma = false;

  constructor(cursor: Cursor, onMember: (text: string, inObject: boolean) => void) {
    this.#cursor = cursor;
    this.#onMember = onMember;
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
      } else if (this.#depth === 0) {
        this.#readOutside(char);
        start = at + 1;
      } else if (this.#depth === 1 && (char === ',' || char === ']' || char === '}')) {
        this.#finishMember(this.#carried + text.slice(start, at), char);
        start = at + 1;
      } else {
        this.#memberLine ||= this.#line;
        if (char === '"') this.#mode = 'string';
        else if (char === '[' || char === '{') this.#depth++;
        else if (char === ']' || char === '}') this.#depth--;
      }
    }
    if (this.#depth > 0) this.#carried += text.slice(start);
    this.#checkLength(this.#carried);
  }

  end(): void {
    if (this.#closer === undefined) throw this.#error('the file holds no JSON array or object.');
    if (this.#depth > 0)
      throw this.#error(`the file ends early, before the closing ${this.#closer}.`);
  }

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

  #readOutside(char: string): void {
    if (char === '#' || char === '/') {
      this.#mode = 'comment';
    } else if (this.#closer !== undefined) {
      throw this.#error(
        'the file goes on after its JSON ends. For one update a line, pass --format jsonl.',
      );
    } else if (char === '[' || char === '{') {
      this.#closer = char === '[' ? ']' : '}';
      this.#depth = 1;
    } else {
      throw this.#error(`expected a JSON array or object, found ${quote(char)}.`);
    }
  }

  #finishMember(text: string, mark: string): void {
    if (mark !== ',' && mark !== this.#closer)
      throw this.#error(`not valid JSON: unexpected ${mark}.`);
    if (this.#memberLine > 0) {
      this.#checkLength(text);
      this.#cursor.line = this.#memberLine;
      this.#onMember(text, this.#closer === '}');
    } else if (mark === ',' || this.#afterComma) {
      throw this.#error('not valid JSON: there is a comma too many.');
    }
    this.#carried = '';
    this.#memberLine = 0;
    this.#afterComma = mark === ',';
    if (mark !== ',') this.#depth = 0;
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
