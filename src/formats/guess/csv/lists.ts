import { quote } from '../../../model/text.js';
import { isBracketed, readBracketed } from '../../csv/bracketed.js';
import type { Layout, Splitter } from '../../csv/layout.js';
import { filledCount, type CsvRow } from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import { splitAt } from '../../parsers/parser.js';

const SEPARATORS = [';', '|', ','];
const ANY_SEPARATOR = /[;|,]/;
/** A list that opens with a bracket and is cut off before it closes. */
const OPEN_LIST = /^(\[[^\]]*|\{[^}]*|\([^)]*)$/;
const REMEDY = 'Pass --list-separator with the text between ids, or "none" if a cell is one id.';
const KEEP_WHOLE = 'To keep them whole, pass --list-separator none.';

/**
 * A row of a table of pairs may list several elements beside its set, as in `a;b,s1`. Only members
 * are split, so if the given separator occurs among the keys alone, keys and members change places.
 * `isWhole` says that `body` has all the rows of the file.
 */
export function withListsAsMembers(
  cursor: Cursor,
  layout: Layout,
  { body, isWhole }: { body: CsvRow[]; isWhole: boolean },
  separator: string | undefined,
): Layout {
  const { format, key, members, keyIsSet, mayHoldLists } = layout;
  if (format !== 'csv-pairs' || key === undefined || separator === 'none') return layout;
  const [keys, others] = [key, members[0]].map((at) => body.map(({ cells }) => cells[at] ?? ''));
  const isList = (cell: string): boolean =>
    separator === undefined ? ANY_SEPARATOR.test(cell) : cell.includes(separator);
  const listed = keys.findIndex(isList);
  if (listed < 0 || mayHoldLists) return layout;
  const oneRowEach = new Set(others).size === others.length;
  if (separator !== undefined && !others.some(isList) && (isWhole || oneRowEach))
    return { ...layout, key: members[0], members: [key], keyIsSet: !keyIsSet };
  if (separator === undefined && (oneRowEach || /s$/i.test(layout.header?.cells[key] ?? '')))
    warnOfWholeCell(cursor, keys[listed], body[listed].line);
  return layout;
}

function warnOfWholeCell(cursor: Cursor, cell: string, line?: number): void {
  const advice = `If ${quote(ANY_SEPARATOR.exec(cell)![0])} parts several, pass it as --list-separator; if not, pass "none".`;
  cursor.warn('lists', `each cell is read as one id, even ${quote(cell)}. ${advice}`, line);
}

/** Under a header such as `sets`, a cell may hold several ids. */
export function chooseSplitter(
  cursor: Cursor,
  layout: Layout,
  body: CsvRow[],
  separator: string | undefined,
): Splitter {
  if (separator === 'none') return (cell) => [cell];
  const [column] = layout.members;
  const cells = body.map((row) => row.cells[column] ?? '');
  if (separator !== undefined) return splittingAt(cursor, separator, cells);

  const spreadsOverCells =
    layout.openEnded === true && body.some((row) => filledCount(row.cells.slice(column)) > 1);
  if (spreadsOverCells || !layout.mayHoldLists) return keepingWhole(cursor, spreadsOverCells);

  const seen = SEPARATORS.filter((candidate) => cells.some((cell) => cell.includes(candidate)));
  if (seen.length === 1 && !cells.some(isBracketed)) {
    cursor.warn('lists', `cells are read as lists split at ${quote(seen[0])}. ${KEEP_WHOLE}`);
    return splittingAt(cursor, seen[0], cells);
  }
  const readList = listReader(cursor, cells);
  return (cell) => {
    const ids = readList(cell);
    if (ids) return ids;
    if (!/[;|,\s]|^\[.*\]$|^\{NULL\}$/.test(cell)) return [cell];
    throw cursor.error(`${quote(cell)} could be one id or several. ${REMEDY}`, 'UNKNOWN_FORMAT');
  };
}

function keepingWhole(cursor: Cursor, spreadsOverCells: boolean): Splitter {
  return (cell) => {
    if (ANY_SEPARATOR.test(cell)) warnOfWholeCell(cursor, cell);
    else if (spreadsOverCells && OPEN_LIST.test(cell))
      cursor.warn('brackets', `${quote(cell)} is read as an id. Put quotes around a whole list.`);
    return [cell];
  };
}

function splittingAt(cursor: Cursor, separator: string, sample: string[]): Splitter {
  const readList = separator.trim() === ',' ? listReader(cursor, sample) : undefined;
  let occurs: boolean | undefined;
  const split = (cell: string): string[] => {
    occurs ||= cell.includes(separator);
    const listed = readList?.(cell);
    if (listed) return listed;
    const ids = splitAt(cell, separator);
    if (ids.length > 1 && isBracketed(cell) && OPEN_LIST.test(ids[0]))
      cursor.warn('brackets', `brackets stay in the ids, as in ${quote(ids[0])}.`);
    return ids;
  };
  // A separator that was given and never met is most likely mistyped.
  split.end = (): void => {
    if (occurs === false)
      cursor.warn('separator', `the list separator ${quote(separator)} occurs in no cell.`, 0);
  };
  return split;
}

/** `{a}` could be an id, such as a GUID, unless other cells show that braces hold lists. */
function listReader(cursor: Cursor, sample: string[]): (cell: string) => string[] | undefined {
  const isClear = sample.some((cell) => (readBracketed(cell)?.length ?? 0) > 1);
  return (cell) => {
    const ids = readBracketed(cell);
    if (!isClear && ids?.length === 1 && cell === `{${ids[0]}}`)
      cursor.warn('braces', `cells such as ${quote(cell)} are read as lists. ${KEEP_WHOLE}`);
    return ids;
  };
}
