import { CsvError, Parser as CsvParser, type Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import type { Cursor } from '../cursor.js';
import type { Head } from '../input/text.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import { byLine, type Parser } from '../parsers/parser.js';

// A cell of the row under a header, as in |---|:-:|. Outside Markdown, `-` and `:-:` may be ids.
const MARKDOWN_RULE = /^:?-[-:+]*$/;
const PLAIN_RULE = /^--[-:]*$/;
export const TRAILING_COMMENT = /^#\s/;

/** The cells of a record, trimmed unless they were quoted, and the line on which it starts. */
export interface CsvRow {
  cells: string[];
  line: number;
}

/** The cell in a column. It is empty if the row is too short, or there is no such column. */
export function cellAt(cells: readonly string[], column: number | undefined): string {
  return column === undefined ? '' : (cells[column] ?? '');
}

export function filledCount(cells: readonly string[]): number {
  return cells.reduce((count, cell) => (cell === '' ? count : count + 1), 0);
}

/** `#12,a` is data. `# a note, of sorts` and a lone `#note` are comments. */
export function isComment(cells: readonly string[]): boolean {
  return cells[0].startsWith('#') && (TRAILING_COMMENT.test(cells[0]) || filledCount(cells) === 1);
}

/** The first cell after the first `width` that is neither empty nor a comment. */
export function extraCell(cells: readonly string[], width: number): string | undefined {
  const extra = cells.slice(width).find((cell) => cell !== '');
  return extra === undefined || TRAILING_COMMENT.test(extra) ? undefined : extra;
}

/** Files that were joined with `cat` repeat their header. */
export function repeats(header: CsvRow | undefined, cells: readonly string[]): boolean {
  return (
    header?.cells.length === cells.length && header.cells.every((name, at) => name === cells[at])
  );
}

/** The first rows that are not blank or comments. Faults are left for the real reading to report. */
export function sampleRows(head: Head, delimiter: string, limit: number): CsvRow[] {
  const text = head.complete ? head.text : head.text.slice(0, head.text.lastIndexOf('\n') + 1);
  const rows: CsvRow[] = [];
  const splitter = new RowSplitter(delimiter, (row) => {
    if (!isComment(row.cells)) rows.push(row);
  });
  try {
    if (text.includes('"')) parse(text, { ...splitter.options, to_line: limit });
    else for (const line of text.split('\n', limit)) splitter.takeUnquoted(line);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return rows;
}

/** Gives `onRow` each row, with the cursor on it. Blank rows and lines such as `|---|` are skipped. */
export function byRow(cursor: Cursor, delimiter: string, onRow: (row: CsvRow) => void): Parser {
  const splitter = new RowSplitter(delimiter, (row) => {
    cursor.line = row.line;
    onRow(row);
  });
  // Errors also reach the callbacks of write and end, which is where they are handled.
  const csv = new CsvParser(splitter.options).on('error', () => {});
  const run = (step: (done: (error?: Error | null) => void) => void): Promise<void> =>
    new Promise((resolve, reject) => {
      step((error) => {
        if (!error) return resolve();
        if (!(error instanceof CsvError)) return reject(error);
        cursor.line = splitter.nextLine;
        reject(explain(cursor, error));
      });
    });

  // csv-parse takes over at the first quote. Until then splitting is enough, and many times faster.
  let sawQuote = false;
  const waiting: string[] = [];
  const lines = byLine(cursor, {
    line(text) {
      sawQuote ||= text.includes('"');
      if (sawQuote) waiting.push(text);
      else splitter.takeUnquoted(text);
    },
  });
  const flush = async (): Promise<void> => {
    if (waiting.length > 0)
      await run((done) => csv.write(`${waiting.splice(0).join('\n')}\n`, done));
  };
  return {
    async write(text) {
      await lines.write(text);
      await flush();
    },
    async end() {
      await lines.end();
      await flush();
      await run((done) => csv.end(done));
    },
  };
}

/** Gives each row its line, whether it was split here, in `takeUnquoted`, or by csv-parse. */
class RowSplitter {
  readonly options: Options;
  nextLine = 1;
  readonly #delimiter: string;
  readonly #onRow: (row: CsvRow) => void;
  readonly #rule: RegExp;
  #unquotedLines = 0;

  constructor(delimiter: string, onRow: (row: CsvRow) => void) {
    this.#delimiter = delimiter;
    this.#onRow = onRow;
    this.#rule = delimiter === '|' ? MARKDOWN_RULE : PLAIN_RULE;
    this.options = {
      delimiter,
      record_delimiter: '\n',
      trim: true,
      relax_column_count: true,
      // A quote inside a bare cell, as in 5" disk, is part of the id.
      relax_quotes: true,
      max_record_size: MAX_LINE_LENGTH,
      on_record: (cells: string[], { lines }) => {
        this.#take(cells, this.#unquotedLines + lines);
        return null;
      },
    };
  }

  takeUnquoted(text: string): void {
    // On short rows this is faster than `split` and `map`.
    const delimiter = this.#delimiter;
    const cells: string[] = [];
    let start = 0;
    for (let end; (end = text.indexOf(delimiter, start)) >= 0; start = end + delimiter.length)
      cells.push(text.slice(start, end).trim());
    cells.push(text.slice(start).trim());
    this.#take(cells, ++this.#unquotedLines);
  }

  #take(cells: string[], lastLine: number): void {
    const line = this.nextLine;
    this.nextLine = lastLine + 1;
    if (cells.some((cell) => cell !== '' && !this.#rule.test(cell))) this.#onRow({ cells, line });
  }
}

function explain(cursor: Cursor, error: CsvError): Error {
  if (error.code === 'CSV_MAX_RECORD_SIZE')
    return cursor.tooLong('the row, or a quote left open in it,');
  const reason =
    error.code === 'CSV_QUOTE_NOT_CLOSED'
      ? 'the file ends inside a quoted cell that starts in this row.'
      : 'a quoted cell goes on after its closing quote. Write a quote inside one as "".';
  return cursor.error(reason, 'BAD_FILE', error);
}
