import { counted, quote } from '../../../model/text.js';
import type { TableFormat } from '../../csv/layout.js';
import { byRow, filledCount, isComment, repeats } from '../../csv/records.js';
import { rowReader } from '../../csv/rows.js';
import type { TextInput } from '../../input/text.js';
import type { ReadOptions } from '../../options.js';
import type { Kind } from '../../parsers/by-format.js';
import { andThen, type ParseContext, type Parser } from '../../parsers/parser.js';
import { findNamedHeader } from './header.js';
import { chooseLayout } from './layout.js';
import { chooseSplitter, withListsAsMembers } from './lists.js';
import { detectDelimiter, lookAtTable } from './look.js';

/** Reads the start of a CSV or TSV file to settle its delimiter, header and layout. */
export async function openTable(
  input: TextInput,
  context: ParseContext,
  options: ReadOptions,
): Promise<{ format: TableFormat; kind: Kind; parser: Parser }> {
  const { cursor } = context;
  const look = await lookAtTable(input, cursor);
  const delimiter = detectDelimiter(cursor, look, options, (rows) =>
    findNamedHeader(rows, options),
  );
  cursor.pointMayGroup = delimiter === ';';
  const rows = look.rows(delimiter);

  const found = chooseLayout(cursor, rows, options);
  const { header, format } = found;
  const lastHeaderLine = header?.line ?? look.preamble;
  const above = rows.filter((row) => row.line < lastHeaderLine);
  if (above.some(({ cells }) => filledCount(cells) > 1)) {
    cursor.warn('titles', `this is the header; skipped ${counted(above.length, 'row')} above it.`);
  }
  const body = rows.filter((row) => row.line > lastHeaderLine);
  const { listSeparator } = options;
  const layout = withListsAsMembers(cursor, found, { body, isWhole: look.isWhole }, listSeparator);
  const reader = rowReader(context, layout, chooseSplitter(cursor, layout, body, listSeparator));

  const records = byRow(cursor, delimiter, ({ cells, line }) => {
    if (line <= lastHeaderLine || repeats(header, cells)) return;
    if (!isComment(cells)) reader.read(cells);
    else if (filledCount(cells) > 1)
      cursor.warn('comment', `skipped ${quote(cells[0])} as a comment.`);
  });
  const parser = andThen(records, () => reader.end());
  cursor.line = 0;
  const isNumbered = format === 'csv-matrix' && (layout.key === undefined || !header);
  return { format, kind: format === 'csv-log' ? 'log' : isNumbered ? 'numbered' : 'named', parser };
}
