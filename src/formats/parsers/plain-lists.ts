import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { byLine, splitAt, words, type ParseContext, type Parser } from './parser.js';

/** `name: a b`, or `name:a b` if no other colon follows. */
const LABELLED = /^\s*(?=\S)(?:(\S.*?):(?:\s+|$)|([^:]+):(?=[^:]*$))(.*)$/;
const hasSeparator = (text: string): boolean => /[,;]/.test(text);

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
  // With no space after its colon, `a.js:12` may be one id. So names must differ, and a list be seen.
  const names = matches.map(([, spaced, tight]) => spaced ?? tight);
  return (
    new Set(names).size === names.length && matches.some((match) => /\S[\s,]+\S/.test(match[3]))
  );
}

/** One set per line listing its elements or, transposed, one element per line listing its sets. */
export function linesParser({ cursor, out, options }: ParseContext): Parser {
  const { transpose, listSeparator } = options;
  const counts = options.header === false ? undefined : watchForCounts(cursor);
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
      if (blankLine > 0)
        cursor.warn('blank', 'a blank line holds nothing, but counts in the numbering.', blankLine);
      if (listSeparator === undefined && hasSeparator(text))
        warnOfLists(cursor, fields.find(hasSeparator)!);
      counts?.add(fields);
      const ids = fields.map((field) => cursor.id(field));
      if (transpose) out.insert(key, ids);
      else out.pairs(key, ids, true);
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
      if (list === undefined) throw cursor.expected('"name: a b", as on the lines above', text);
      if (/^[[({].*[\])}],?$/.test(list.trim()))
        cursor.warn('brackets', `brackets stay in the ids, as in ${quote(list)}.`);
      const key = cursor.id((spaced ?? tight).trim());
      const separator = listSeparator === 'none' ? /\s/ : (listSeparator ?? /[\s,;]/);
      const ids = splitAt(list, separator).map((id) => cursor.id(id));
      out.pairs(key, ids, !transpose);
    },
  });
}

/** The whole file is one set, and each line is an element. */
export function listParser({ cursor, out, options, setName }: ParseContext): Parser {
  const { listSeparator = 'none' } = options;
  let [lines, last] = [0, ''];
  return byLine(cursor, {
    line(line) {
      const text = line.trim();
      if (text === '' || /^#(\s|$)/.test(text)) return;
      [lines, last] = [lines + 1, text];
      for (const element of listSeparator === 'none' ? [text] : splitAt(text, listSeparator))
        out.pair(cursor.id(element), cursor.id(setName));
    },
    end() {
      if (lines === 1 && options.listSeparator === undefined && /[\s,;]/.test(last))
        warnOfLists(cursor, last);
    },
  });
}

function warnOfLists(cursor: Cursor, id: string): void {
  cursor.warn(
    'lists',
    `${quote(id)} is read as one id. If it is several, pass what parts them as --list-separator; if not, pass "none".`,
  );
}

/** Notices a first line such as `200 1000` that is a header, with the counts of the lines and ids. */
function watchForCounts(cursor: Cursor): { add(fields: string[]): void; end(): void } {
  let counts: number[] | undefined;
  let [firstLine, linesBelow] = [0, -1];
  // The first number of each line is kept apart, since it may be a cost.
  let [largestFirst, largestOther] = [0, 0];
  return {
    add(fields) {
      if (++linesBelow === 0 && fields.length === 2) {
        [counts, firstLine] = [fields.map(Number), cursor.line];
      } else if (counts) {
        largestFirst = Math.max(largestFirst, Number(fields[0]));
        for (const field of fields.slice(1)) largestOther = Math.max(largestOther, Number(field));
      }
    },
    end() {
      if (!counts?.includes(linesBelow) || linesBelow < 3) return;
      const ids = counts[0] === linesBelow ? counts[1] : counts[0];
      // Ids may start from 0 or from 1.
      const isLastId = (largest: number): boolean => largest === ids || largest === ids - 1;
      const remedy = 'If this line is a list too, pass --no-header.';
      cursor.line = firstLine;
      if (largestFirst > ids && isLastId(largestOther)) {
        throw cursor.error(
          `this line counts the elements and sets, and each line below seems to start with a cost. Convert the file with\n  awk 'NR == 1 { print "element,set,cost"; next } { for (i = 2; i <= NF; i++) print $i "," NR - 1 "," $1 }'\nand read that with --weighted. ${remedy}`,
        );
      }
      const warning = `this line is read as a list, but it counts the lines and ids below. If it is a header, remove it. ${remedy}`;
      if (isLastId(Math.max(largestFirst, largestOther))) cursor.warn('counts', warning);
    },
  };
}
