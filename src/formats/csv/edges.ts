import { quote } from '../../model/text.js';
import { edgeColumns, insertEdge } from '../parsers/edges.js';
import type { ParseContext, Parser } from '../parsers/parser.js';
import { readCell } from './cell.js';
import { listNames } from './names.js';
import { byRow, isComment, type Row } from './records.js';

/** An edge list as a table: the ends are under names such as Source and Target, or come first. */
export function edgeTableParser(context: ParseContext, delimiter: string): Parser {
  const { cursor, options } = context;
  let first: Row | undefined;
  let columns = [0, 1];
  let position = 0;
  /** The ends of a first row that was taken for an edge, until another edge shares one. */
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
    if (u === '' || v === '' || cells.slice(first.cells.length).some((cell) => cell !== '')) {
      const found = quote(cells.join(delimiter));
      throw cursor.error(
        `expected two ends, in as many cells as the first row has, found ${found}.`,
      );
    }
    if (row === first && options.header === undefined && /\D/.test(u + v)) doubted = [u, v];
    else if (doubted.includes(u) || doubted.includes(v)) doubted = [];
    insertEdge(context, ++position, u, v);
  });
  return {
    write: (text) => rows.write(text),
    async end() {
      await rows.end();
      if (doubted.length === 0 || position === 1) return;
      const message = `${listNames(doubted)} is read as an edge. If these are names of columns, pass --header; if not, --no-header.`;
      cursor.warn('header', message, first!.line);
    },
  };
}
