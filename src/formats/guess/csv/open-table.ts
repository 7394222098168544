import { counted, quote } from '../../../model/text.js';
import type { TableFormat } from '../../csv/layout.js';
import { byRow, filledCount, isComment, sampleRows, type Row } from '../../csv/records.js';
import { RowReader } from '../../csv/rows.js';
import type { Cursor } from '../../cursor.js';
import type { Head, TextInput } from '../../input/text.js';
import { MAX_LINE_LENGTH } from '../../limits.js';
import type { ReadOptions } from '../../options.js';
import type { Kind } from '../../parsers/by-format.js';
import type { ParseContext, Parser } from '../../parsers/parser.js';
import { findNamedHeader } from './header.js';
import { chooseLayout } from './layout.js';
import { chooseSplitter, withListsAsMembers } from './lists.js';

const SAMPLE_LENGTH = 1 << 16;
export const SAMPLE_ROWS = 500;
const DELIMITERS = [',', '\t', ';', '|'];
const EXCEL_SEPARATOR = /^"?sep=(.)"?[,;\t]*$/i;

/** Reads the start of a CSV or TSV file to settle its delimiter, header and layout. */
export async function openTable(
  input: TextInput,
  context: ParseContext,
  options: ReadOptions,
): Promise<{ format: TableFormat; kind: Kind; parser: Parser }> {
  const { cursor } = context;
  const head = await peekRows(input, cursor);
  const declared = declaredDelimiter(head);
  const delimiter =
    options.delimiter ??
    declared ??
    (options.format === 'tsv' ? '\t' : detectDelimiter(cursor, head, options));
  context.costs.numbers(cursor).pointMayGroup = delimiter === ';';
  const preamble = declared === undefined ? 0 : 1;
  const rows = sampleRows(head, delimiter, SAMPLE_ROWS).filter((row) => row.line > preamble);

  const found = chooseLayout(cursor, rows, options);
  const { header, format } = found;
  const lastHeaderLine = header?.line ?? preamble;
  const above = rows.filter((row) => row.line < lastHeaderLine);
  if (above.some(({ cells }) => filledCount(cells) > 1)) {
    cursor.warn('titles', `this is the header; skipped ${counted(above.length, 'row')} above it.`);
  }
  const body = rows.filter((row) => row.line > lastHeaderLine);
  const isWhole = head.complete && head.text.split('\n', SAMPLE_ROWS).length < SAMPLE_ROWS;
  const layout = withListsAsMembers(cursor, found, { body, isWhole }, options.listSeparator);
  const reader = new RowReader(
    context,
    layout,
    chooseSplitter(cursor, layout, body, options.listSeparator),
  );

  const records = byRow(cursor, delimiter, ({ cells, line }) => {
    if (line <= lastHeaderLine || repeats(header, cells)) return;
    if (!isComment(cells)) reader.read(cells);
    else if (filledCount(cells) > 1)
      cursor.warn('comment', `skipped ${quote(cells[0])} as a comment.`);
  });
  const parser: Parser = {
    write: (text) => records.write(text),
    async end() {
      await records.end();
      reader.end();
    },
  };
  cursor.line = 0;
  const isNumbered = format === 'csv-matrix' && (layout.key === undefined || !header);
  return { format, kind: format === 'csv-log' ? 'log' : isNumbered ? 'numbered' : 'named', parser };
}

/** The delimiter that a first line such as `sep=;` names for Excel. */
export function declaredDelimiter({ text }: Head): string | undefined {
  return EXCEL_SEPARATOR.exec(text.split('\n', 1)[0])?.[1];
}

/** Enough text to judge by: a wide matrix needs a few whole lines, however long they are. */
export async function peekRows(input: TextInput, cursor: Cursor): Promise<Head> {
  for (let length = SAMPLE_LENGTH; ; length *= 4) {
    const wanted = Math.min(length, MAX_LINE_LENGTH + 1);
    const head = await input.peek((text) => text.length >= wanted);
    const lines = head.text.split('\n', 5);
    const overlong = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
    if (overlong >= 0) {
      cursor.line = overlong + 1;
      throw cursor.tooLong('the line');
    }
    if (head.complete || lines.length === 5 || wanted < length) return head;
  }
}

/** The delimiter that reveals a known header or, failing that, splits the most rows. */
function detectDelimiter(cursor: Cursor, head: Head, options: ReadOptions): string {
  const samples = DELIMITERS.filter((delimiter) => head.text.includes(delimiter)).map(
    (delimiter) => {
      const rows = sampleRows(head, delimiter, SAMPLE_ROWS);
      const header = options.header === false ? undefined : findNamedHeader(rows, options);
      const splitRows = rows.filter(({ cells }) => cells.length > 1).length;
      return { delimiter, headerLine: header?.line ?? Infinity, splitRows };
    },
  );
  const [best, second] = samples.toSorted(
    (a, b) => a.headerLine - b.headerLine || b.splitRows - a.splitRows,
  );
  if (best === undefined || best.splitRows === 0) return ',';
  if (second?.headerLine !== best.headerLine || second.splitRows < best.splitRows)
    return best.delimiter;
  const both = `${quote(best.delimiter)} or ${quote(second.delimiter)}`;
  throw cursor.error(`cells could be parted by ${both}. Pass --delimiter.`, 'UNKNOWN_FORMAT');
}

/** Files joined with `cat` repeat their header. */
function repeats(header: Row | undefined, cells: string[]): boolean {
  return (
    header?.cells.length === cells.length && header.cells.every((name, at) => name === cells[at])
  );
}
