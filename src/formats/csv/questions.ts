import type { Cursor } from '../cursor.js';
import { edgeColumns } from '../parsers/edges.js';
import { listNames, type Table } from './header.js';
import { holdsOnlyNumbers, isRowOfCounts } from './matrix.js';
import { filledCount } from './records.js';

/** A refusal that lists the flags that would settle a doubt. */
export function uncertain(cursor: Cursor, problem: string, choices: string[]): Error {
  return cursor.error(`${problem}. Pass one of:\n  ${choices.join('\n  ')}`, 'UNKNOWN_FORMAT');
}

export function askForMatrixDirection(cursor: Cursor, problem: string, flags = ''): Error {
  return uncertain(cursor, problem, [
    `--format csv-matrix${flags} (a row is an element, a column is a set)`,
    `--format csv-matrix${flags} --transpose (a row is a set, a column is an element)`,
  ]);
}

export function askForMatrixHeader(cursor: Cursor): Error {
  return askForMatrixDirection(cursor, 'this is a matrix with no header', ' --no-header');
}

/** Offers only the readings that could make sense of the table. */
export function askForColumns(cursor: Cursor, table: Table): Error {
  const { names, used, body, columns } = table;
  const isNumeric = used.length > 2 && holdsOnlyNumbers(table);
  if (isNumeric && isRowOfCounts(names)) return askForMatrixHeader(cursor);
  const hasZeros = isNumeric && body.some(({ cells }) => cells.indexOf('0', 1) > 0);
  const isNamed =
    edgeColumns(names) !== undefined || (columns.element ?? columns.set) !== undefined;
  const isNarrow = used.length === 2 && body.every(({ cells }) => filledCount(cells) <= 2);

  const offered = (choices: [offer: boolean, choice: string][]): string[] =>
    choices.flatMap(([offer, choice]) => (offer ? [choice] : []));
  const withDirection = offered([
    [isNarrow, '--header (two columns: an element, then a set)'],
    [!isNarrow && !hasZeros, '--format csv-rows --header (a row is an element and its sets)'],
    [
      holdsOnlyNumbers(table),
      '--format csv-matrix (a row is an element, with a mark or a count for each set)',
    ],
    [
      !isNamed && !hasZeros,
      `${isNarrow ? '' : '--format csv-rows '}--no-header (this row is data: an element, then its sets)`,
    ],
  ]);
  const choices = offered([
    [
      edgeColumns(names) !== undefined,
      '--format edges (a row is an element, in the sets of its two ends)',
    ],
    [true, '--element-column NAME --set-column NAME (a row is an element and one set)'],
    ...withDirection.map((choice): [boolean, string] => [true, choice]),
    [
      columns.set === undefined,
      `${withDirection.length > 1 ? `any of the last ${withDirection.length}` : 'the last'} with --transpose (a set comes first)`,
    ],
  ]);
  return uncertain(
    cursor,
    `cannot tell the elements from the sets in ${listNames(names)}`,
    choices,
  );
}
