import { quote } from '../../model/text.js';
import { byLine, words, type ParseContext, type Parser } from './parser.js';

const EDGE_COLUMN_NAMES = /^\s*(source|src|from)\s+(target|dst|to)\b/i;

/** One set per line listing its elements or, transposed, one element per line listing its sets. */
export function linesParser({ cursor, out, transpose }: ParseContext): Parser {
  let position = 0;
  let blankLine = 0;
  return byLine(cursor, {
    line(text) {
      // Only a lone # starts a comment here: #tag is a fine id.
      const fields = words(text, false);
      const comment = fields.indexOf('#');
      if (comment === 0) return;
      if (comment > 0) fields.length = comment;
      // A test that covers nothing leaves a blank line, and must not shift the later tests.
      const key = String(++position);
      if (fields.length === 0) {
        blankLine ||= cursor.line;
        return;
      }
      if (blankLine > 0) {
        cursor.warn('blank', 'a blank line holds nothing, but counts in the numbering.', blankLine);
      }
      const ids = fields.map((field) => cursor.id(field));
      if (transpose) out.insert(cursor, key, ids);
      else for (const element of ids) out.pair(cursor, element, key);
    },
  });
}

/** `u v`, and perhaps a weight and a time. Each line is an element, and its ends are its sets. */
export function edgesParser({ cursor, out }: ParseContext): Parser {
  let position = 0;
  return byLine(cursor, {
    line(text) {
      if (text.startsWith('%%MatrixMarket')) {
        throw cursor.error(
          'this is a Matrix Market file. Remove this line and the line of sizes to read it as edges.',
        );
      }
      const fields = words(text);
      if (fields.length === 0 || (position === 0 && EDGE_COLUMN_NAMES.test(text))) return;
      if (fields.length < 2 || fields.length > 4) {
        throw cursor.error(`expected "u v" or "u v time", found ${quote(text)}.`);
      }
      const [u, v] = [cursor.id(fields[0]), cursor.id(fields[1])];
      out.insert(cursor, String(++position), u === v ? [u] : [u, v]);
    },
  });
}
