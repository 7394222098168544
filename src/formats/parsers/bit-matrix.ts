import { checkHeld } from '../collector.js';
import { byLine, Quota, type ParseContext, type Parser } from './parser.js';

/** Fault localisation tools end a test's row with + or -, for whether it passed. */
const ROW = /^[01][01 \t]*[+-]?$/;

/** The height and width, in either order, if a line gives them. `1 0` is a row. */
function sizesIn(text: string): number[] | undefined {
  return /^(?![01]\s+[01]$)(\d{1,15})[ \t]+(\d{1,15})$/.exec(text)?.slice(1).map(Number);
}

/** The cells of a row, spaced or not, as one string. */
function bitsOf(text: string): string | undefined {
  return ROW.test(text) ? text.replace(/[ \t+-]/g, '') : undefined;
}

function contentOf(line: string): string {
  return line.replace(/(^|\s)[#%].*/, '').trim();
}

/** Whether some lines are rows of 0 and 1, and could not well be lists of ids. */
export function looksLikeBits(lines: readonly string[]): boolean {
  const all = lines.map(contentOf).filter((text) => text !== '');
  const hasSizes = sizesIn(all[0] ?? '')?.includes(bitsOf(all[1] ?? '')?.length ?? -1);
  const rows = hasSizes ? all.slice(1) : all;
  const columns = bitsOf(rows[0] ?? '')?.length ?? 0;
  // Most rows must fit. The others are then refused as they are read, each with its line.
  const fitting = rows.filter((text) => bitsOf(text)?.length === columns);
  if (fitting.length < 2 || fitting.length <= rows.length * 0.6) return false;
  // A list would not repeat an id, and a number would not start with 0.
  const isSpaced = (text: string): boolean => !/[01]{2}/.test(text);
  if (fitting.every(isSpaced)) return fitting.some((text) => /([01]).*\1/.test(text));
  const isSolid = (text: string): boolean => !/[01]\s+[01]/.test(text);
  return fitting.every(isSolid) && (columns > 3 || fitting.some((text) => text.startsWith('0')));
}

/** Rows of 0 and 1, perhaps under a line of sizes. Rows and columns are numbered from 1. */
export function bitMatrixParser({ cursor, out, options }: ParseContext): Parser {
  let sizes: number[] | undefined;
  let declared: Quota | undefined;
  /** If rows are sets: the columns that no row has marked yet. */
  let unmarked: Set<number> | undefined;
  let [rows, width] = [0, 0];
  const start = (columns: number): void => {
    width = columns;
    checkHeld(cursor, width);
    if (options.transpose) unmarked = new Set(Array.from({ length: width }, (_, at) => at + 1));
    if (!sizes) return;
    if (!sizes.includes(width))
      throw cursor.error(
        `the row has ${width} cells, but the header declares ${sizes.join(' by ')}.`,
      );
    declared = new Quota(cursor, 'row', sizes[1] === width ? sizes[0] : sizes[1]);
  };
  return byLine(cursor, {
    line(line) {
      const text = contentOf(line);
      if (text === '') return;
      if (rows === 0 && !sizes && (sizes = sizesIn(text))) return;
      const bits = bitsOf(text);
      if (bits === undefined) throw cursor.expected('a row of 0 and 1', text);
      if (rows === 0) start(bits.length);
      if (bits.length !== width)
        throw cursor.error(`the row has ${bits.length} cells, but the first has ${width}.`);
      declared?.next();
      const row = String(++rows);
      const marked: string[] = [];
      for (let at = bits.indexOf('1'); at >= 0; at = bits.indexOf('1', at + 1)) {
        marked.push(String(at + 1));
        unmarked?.delete(at + 1);
      }
      if (options.transpose) out.pairs(row, marked, true);
      else out.insert(row, marked);
    },
    end() {
      if (rows === 0) throw cursor.error('the file ends before its first row.');
      declared?.checkMet();
      cursor.line = 0;
      for (const column of unmarked ?? []) out.uncovered(String(column));
    },
  });
}
