import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import type { Layout } from './layout.js';
import { filledCount, type Row } from './records.js';

const SEPARATORS = [';', '|', ','];
const REMEDY = 'Pass --list-separator with the text between ids, or "none" if a cell is one id.';

/** How to get the ids out of a cell. Under a header such as `sets`, it may hold several. */
export function chooseSplitter(
  cursor: Cursor,
  layout: Layout,
  body: Row[],
  separator: string | undefined,
): (cell: string) => string[] {
  if (separator !== undefined) return separator === 'none' ? whole : splitAt(separator);
  const [column] = layout.members;
  const spreadsOverCells =
    layout.openEnded && body.some(({ cells }) => filledCount(cells.slice(column)) > 1);
  if (!layout.mayHoldLists || spreadsOverCells) return whole;

  const cells = body.map((row) => row.cells[column] ?? '');
  const seen = SEPARATORS.filter((candidate) => cells.some((cell) => cell.includes(candidate)));
  const isBracketed = cells.some((cell) => /^[[({].*[\])}]$/s.test(cell));
  if (seen.length === 1 && !isBracketed) {
    cursor.warn(
      'lists',
      `cells are read as lists split at ${quote(seen[0])}. To keep them whole, pass --list-separator none.`,
    );
    return splitAt(seen[0]);
  }
  return (cell) => {
    if (!/[;|,\s]|^\[.*\]$/.test(cell)) return [cell];
    throw cursor.error(`${quote(cell)} could be one id or several. ${REMEDY}`, 'UNKNOWN_FORMAT');
  };
}

function whole(cell: string): string[] {
  return [cell];
}

function splitAt(separator: string): (cell: string) => string[] {
  return (cell) =>
    cell
      .split(separator)
      .map((part) => part.trim())
      .filter((part) => part !== '');
}
