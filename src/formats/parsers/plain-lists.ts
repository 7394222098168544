import { quote } from '../../model/text.js';
import { byLine, words, type ParseContext, type Parser } from './parser.js';

/** `name: a b`, or `name:a b` if no other colon follows. */
const LABELLED = /^\s*(?=\S)(?:(\S.*?):(?:\s+|$)|([^:]+):(?=[^:]*$))(.*)$/;
const SEPARATOR = /[,;]/;

function withoutComment(line: string): string {
  // Only a lone # starts a comment here: #tag is a fine id.
  return line.includes('#') ? line.replace(/(^|[ \t])#([ \t].*|$)/, '') : line;
}

/** Whether each of some lines starts with a name of its own and a colon. */
export function looksLabelled(lines: readonly string[]): boolean {
  const rows = lines.map(withoutComment).filter((text) => text.trim() !== '');
  const matches = rows.map((text) => LABELLED.exec(text));
  if (rows.length === 0 || !matches.every((match) => match !== null)) return false;
  if (matches.every(([, spaced]) => spaced !== undefined)) return true;
  // Otherwise `a.js:12` may be an id.
  const names = matches.map(([, spaced, tight]) => spaced ?? tight);
  return (
    new Set(names).size === names.length && matches.some((match) => /\S[\s,]+\S/.test(match[3]))
  );
}

function splitAt(text: string, separator: string | RegExp): string[] {
  return text
    .split(separator)
    .map((part) => part.trim())
    .filter((part) => part !== '');
}

/** One set per line listing its elements or, transposed, one element per line listing its sets. */
export function linesParser(context: ParseContext): Parser {
  const { cursor, out, options } = context;
  const { transpose, listSeparator } = options;
  const counts = options.header === false ? undefined : new CountsCheck(context);
  let position = 0;
  let blankLine = 0;
  return byLine(cursor, {
    line(line) {
      const text = withoutComment(line);
      const isSpaced = listSeparator === undefined || listSeparator === 'none';
      const fields = isSpaced ? words(text, false) : splitAt(text, listSeparator);
      if (fields.length === 0 && text !== line) return;
      // A test that covers nothing leaves a blank line, and must not shift the later tests.
      const key = String(++position);
      if (fields.length === 0) {
        blankLine ||= cursor.line;
        return;
      }
      if (blankLine > 0) {
        cursor.warn('blank', 'a blank line holds nothing, but counts in the numbering.', blankLine);
      }
      if (listSeparator === undefined && SEPARATOR.test(text))
        warnOfLists(
          context,
          fields.find((field) => SEPARATOR.test(field))!,
        );
      counts?.add(fields);
      const ids = fields.map((field) => cursor.id(field));
      if (transpose) out.insert(cursor, key, ids);
      else for (const element of ids) out.pair(cursor, element, key);
    },
    end: () => counts?.end(),
  });
}

/** As `linesParser`, but each line starts with its name and a colon. */
export function labelledLinesParser({ cursor, out, options }: ParseContext): Parser {
  const { transpose, listSeparator } = options;
  return byLine(cursor, {
    line(line) {
      const text = withoutComment(line);
      if (text.trim() === '') return;
      const [, spaced, tight, list] = LABELLED.exec(text) ?? [];
      if (list === undefined)
        throw cursor.error(`expected "name: a b", as on the lines above, found ${quote(text)}.`);
      if (/^[[({].*[\])}],?$/.test(list.trim()))
        cursor.warn('brackets', `brackets stay in the ids, as in ${quote(list)}.`);
      const key = cursor.id((spaced ?? tight).trim());
      const separator = listSeparator === 'none' ? /\s/ : (listSeparator ?? /[\s,;]/);
      const ids = splitAt(list, separator).map((id) => cursor.id(id));
      if (ids.length === 0 && transpose) out.uncovered(cursor, key);
      for (const id of ids) out.pair(cursor, transpose ? key : id, transpose ? id : key);
    },
  });
}

/** The whole file is one set, and each line is an element. */
export function listParser(context: ParseContext): Parser {
  const { cursor, out, options, setName } = context;
  const { listSeparator = 'none' } = options;
  let [lines, last] = [0, ''];
  return byLine(cursor, {
    line(line) {
      const text = line.trim();
      if (text === '' || /^#(\s|$)/.test(text)) return;
      [lines, last] = [lines + 1, text];
      for (const element of listSeparator === 'none' ? [text] : splitAt(text, listSeparator))
        out.pair(cursor, cursor.id(element), cursor.id(setName));
    },
    end() {
      if (lines === 1 && options.listSeparator === undefined && /[\s,;]/.test(last))
        warnOfLists(context, last);
    },
  });
}

function warnOfLists({ cursor }: ParseContext, id: string): void {
  cursor.warn(
    'lists',
    `${quote(id)} is read as one id. If it is several, pass what parts them as --list-separator; if not, pass "none".`,
  );
}

/** Notices a first line that counts the lines below it and their ids, and so is no list. */
class CountsCheck {
  readonly #context: ParseContext;
  #counts: number[] | undefined;
  #firstLine = 0;
  #rows = -1;
  /** The largest first number of a row, and the largest of the others. */
  #largestLead = 0;
  #largestRest = 0;

  constructor(context: ParseContext) {
    this.#context = context;
  }

  add(fields: string[]): void {
    if (++this.#rows === 0 && fields.length === 2) {
      this.#counts = fields.map(Number);
      this.#firstLine = this.#context.cursor.line;
    } else if (this.#counts) {
      this.#largestLead = Math.max(this.#largestLead, Number(fields[0]));
      for (const field of fields.slice(1))
        this.#largestRest = Math.max(this.#largestRest, Number(field));
    }
  }

  end(): void {
    const { cursor } = this.#context;
    if (!this.#counts?.includes(this.#rows) || this.#rows < 3) return;
    const ids = this.#counts[0] === this.#rows ? this.#counts[1] : this.#counts[0];
    // Ids may start from 0 or from 1.
    const endsAtCount = (largest: number): boolean => largest === ids || largest === ids - 1;
    const remedy = 'If this line is a list too, pass --no-header.';
    cursor.line = this.#firstLine;
    if (this.#largestLead > ids && endsAtCount(this.#largestRest)) {
      throw cursor.error(
        `this line counts the elements and sets, and each line below seems to start with a cost. Convert the file with\n  awk 'NR == 1 { print "element,set,cost"; next } { for (i = 2; i <= NF; i++) print $i "," NR - 1 "," $1 }'\nand read that with --weighted. ${remedy}`,
      );
    }
    if (endsAtCount(Math.max(this.#largestLead, this.#largestRest)))
      cursor.warn(
        'counts',
        `this line is read as a list, but it counts the lines and ids below. If it is a header, remove it. ${remedy}`,
      );
  }
}
