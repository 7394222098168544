import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import type { Layout } from './layout.js';
import { filledCount, type Row } from './records.js';

const SEPARATORS = [';', '|', ','];
/** `["a", "b"]`, `['a', 'b']` or `[1, 2]`: a list as JSON and Python print it. */
const LIST_ITEM = /"([^"\\]*)"|'([^'\\]*)'|(-?\d+)/g;
const LIST_FRAME = /^\[[\s,]*\]$/;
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
  if (spreadsOverCells) return whole;

  const cells = body.map((row) => row.cells[column] ?? '');
  const seen = SEPARATORS.filter((candidate) => cells.some((cell) => cell.includes(candidate)));
  if (!layout.mayHoldLists) {
    const isPlural = /s$/i.test(layout.header?.cells[column] ?? '');
    if (isPlural && layout.format !== 'csv-matrix' && seen.length > 0) {
      cursor.warn(
        'lists',
        `each cell is read as one id. If ${quote(seen[0])} parts several, pass --list-separator.`,
      );
    }
    return whole;
  }
  const isBracketed = cells.some((cell) => /^[[({].*[\])}]$/s.test(cell));
  if (seen.length === 1 && !isBracketed) {
    cursor.warn(
      'lists',
      `cells are read as lists split at ${quote(seen[0])}. To keep them whole, pass --list-separator none.`,
    );
    return splitAt(seen[0]);
  }
  return (cell) => {
    if (cell[0] === '[' && LIST_FRAME.test(cell.replace(LIST_ITEM, ''))) {
      return Array.from(cell.matchAll(LIST_ITEM), (item) => item[1] ?? item[2] ?? item[3]);
    }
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
