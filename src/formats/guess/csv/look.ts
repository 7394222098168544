import { quote } from '../../../model/text.js';
import { sampleRows, type CsvRow } from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import type { Head, TextInput } from '../../input/text.js';
import { MAX_LINE_LENGTH } from '../../limits.js';
import type { ReadOptions } from '../../options.js';

const SAMPLE_LENGTH = 1 << 16;
const SAMPLE_ROWS = 500;
const DELIMITERS = [',', '\t', ';', '|'];
const EXCEL_SEPARATOR = /^"?sep=(.)"?[,;\t]*$/i;

/** The start of a table, before its delimiter is known. */
export interface Look {
  lines: string[];
  /** Whether those are all the lines of the file. */
  isWhole: boolean;
  /** The delimiter that a first line such as `sep=;` names for Excel. */
  declared: string | undefined;
  /** The number of lines before the table: 1 with such a line, or else 0. */
  preamble: number;
  rows(delimiter: string): CsvRow[];
}

export async function lookAtTable(input: TextInput, cursor: Cursor): Promise<Look> {
  const head = await peekRows(input, cursor);
  const lines = head.text.split('\n', SAMPLE_ROWS);
  const declared = EXCEL_SEPARATOR.exec(lines[0])?.[1];
  const preamble = declared === undefined ? 0 : 1;
  const rows = (delimiter: string): CsvRow[] =>
    sampleRows(head, delimiter, SAMPLE_ROWS).filter(({ line }) => line > preamble);
  return { lines, isWhole: head.complete && lines.length < SAMPLE_ROWS, declared, preamble, rows };
}

/** Enough text to judge by: a wide matrix needs a few whole lines, however long they are. */
async function peekRows(input: TextInput, cursor: Cursor): Promise<Head> {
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

/** Unless it is given, the delimiter is the one that reveals a known header, or splits the most rows. */
export function detectDelimiter(
  cursor: Cursor,
  look: Look,
  options: ReadOptions,
  findHeader: (rows: CsvRow[]) => CsvRow | undefined,
): string {
  const given = options.delimiter ?? look.declared ?? (options.format === 'tsv' ? '\t' : undefined);
  if (given !== undefined) return given;
  const present = DELIMITERS.filter((delimiter) =>
    look.lines.some((line) => line.includes(delimiter)),
  );
  const [best, second] = present
    .map((delimiter) => {
      const rows = look.rows(delimiter);
      const header = options.header === false ? undefined : findHeader(rows);
      const splitRows = rows.filter(({ cells }) => cells.length > 1).length;
      return { delimiter, headerLine: header?.line ?? Infinity, splitRows };
    })
    .sort((a, b) => a.headerLine - b.headerLine || b.splitRows - a.splitRows);
  if (best === undefined || best.splitRows === 0) return ',';
  if (second?.headerLine !== best.headerLine || second.splitRows < best.splitRows)
    return best.delimiter;
  const both = `${quote(best.delimiter)} or ${quote(second.delimiter)}`;
  throw cursor.error(`cells could be parted by ${both}. Pass --delimiter.`, 'UNKNOWN_FORMAT');
}
