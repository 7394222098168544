import { edgeColumns, endsOf } from '../parsers/edges.js';
import { andThen, type ParseContext, type Parser } from '../parsers/parser.js';
import { readCell } from './cell.js';
import { listNames } from './names.js';
import { byRow, isComment, type CsvRow } from './records.js';

/** An edge list as a table: the ends are under names such as Source and Target, or come first. */
export function edgeTableParser({ cursor, out, options }: ParseContext, delimiter: string): Parser {
  let first: CsvRow | undefined;
  let columns = [0, 1];
  let position = 0;
  /** The cells of a first row that may be a header. An edge that repeats one shows that it is not. */
  let doubted: string[] = [];

  const rows = byRow(cursor, delimiter, (row) => {
    const { cells } = row;
    if (isComment(cells) || cells[0].startsWith('% ') || (!first && /^sep=/i.test(cells[0])))
      return;
    if (!first) {
      first = row;
      const named = options.header === false ? undefined : edgeColumns(cells);
      columns = named ?? columns;
      if (named || options.header) return;
    } else if (options.header !== false && edgeColumns(cells)?.join() === columns.join()) {
      return;
    }
    const [u, v] = columns.map((at) => readCell(cells[at] ?? ''));
    if (u === '' || v === '' || cells.slice(first.cells.length).some((cell) => cell !== ''))
      throw cursor.expected(
        'two ends, in as many cells as the first row has',
        cells.join(delimiter),
      );
    if (row === first && options.header === undefined && /\D/.test(u + v)) doubted = [u, v];
    else if (doubted.includes(u) || doubted.includes(v)) doubted = [];
    out.insert(String(++position), endsOf(cursor, u, v));
  });
  return andThen(rows, () => {
    if (doubted.length === 0 || position === 1) return;
    const message = `${listNames(doubted)} is read as an edge. If these are names of columns, pass --header; if not, --no-header.`;
    cursor.warn('header', message, first!.line);
  });
}
