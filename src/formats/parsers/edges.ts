import type { Cursor } from '../cursor.js';
import { byLine, words, type ParseContext, type Parser } from './parser.js';

const SOURCE_NAME =
  /^(source|src|from|(node|vertex|id)[\s_]?(1|a)|(source|src|from)[\s_]?(node)?[\s_]?(id)?)$/i;
const TARGET_NAME =
  /^(target|dst|to|(node|vertex|id)[\s_]?(2|b)|(target|dst|dest|destination|to)[\s_]?(node)?[\s_]?(id)?)$/i;
const SPACED_NAMES = /^\s*(source|src|from)\s+(target|dst|to)\b/i;

/** The columns of a header such as `Source,Target`. */
export function edgeColumns(names: readonly string[]): [number, number] | undefined {
  const source = names.findIndex((name) => SOURCE_NAME.test(name));
  const target = names.findIndex((name) => TARGET_NAME.test(name));
  return source >= 0 && target >= 0 ? [source, target] : undefined;
}

/** The delimiter in the first line of an edge list, or `undefined` if white space parts its ends. */
export function edgeDelimiter(first: string): string | undefined {
  const [u, v = '', rest = ''] = words(first);
  const delimiter = /[,;|]/.exec(first)?.[0];
  // A tab counts as a delimiter only where an end has a space in it, as in `New York<tab>Boston`.
  if (first.includes('\t'))
    return /^([^\t]*\t)?[^\t]*\p{L} +\p{L}/u.test(first) && !first.includes('#') ? '\t' : undefined;
  if (delimiter === undefined) return undefined;
  const inside = (word: string): boolean => word.slice(0, -1).includes(delimiter);
  // `1,2 3,4` joins two points, and `a b 0,5` has a weight.
  const isSpaced =
    (inside(u) && inside(v)) ||
    (v !== '' && !(u + v).includes(delimiter) && /^[\d.,-]*$/.test(rest));
  return isSpaced ? undefined : delimiter;
}

/** `u v`, and perhaps a weight and a time. Each line is an element, and its ends are its sets. */
export function edgesParser({ cursor, out, options }: ParseContext): Parser {
  let position = 0;
  let skipsHeader = options.header;
  return byLine(cursor, {
    line(text) {
      if (text.startsWith('%%MatrixMarket')) {
        throw cursor.error(
          'this is a Matrix Market file. Remove this line and the line of sizes to read it as edges.',
        );
      }
      const fields = words(text);
      if (fields.length === 0) return;
      if (position === 0 && (skipsHeader ?? SPACED_NAMES.test(text))) {
        skipsHeader = false;
        return;
      }
      if (fields.length < 2 || fields.length > 4)
        throw cursor.expected('"u v" or "u v time"', text);
      out.insert(String(++position), endsOf(cursor, fields[0], fields[1]));
    },
  });
}

export function endsOf(cursor: Cursor, u: string, v: string): string[] {
  return u === v ? [cursor.id(u)] : [cursor.id(u), cursor.id(v)];
}
