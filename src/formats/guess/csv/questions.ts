import { isNumber } from '../../costs/numbers.js';
import { listNames } from '../../csv/names.js';
import { filledCount } from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import { edgeColumns } from '../../parsers/edges.js';
import type { Table } from './header.js';
import { holdsOnlyNumbers, isRowOfCounts } from './matrix.js';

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
  const isNumeric = holdsOnlyNumbers(table);
  if (isNumeric && used.length > 2 && isRowOfCounts(names)) return askForMatrixHeader(cursor);
  const isGraph = edgeColumns(names) !== undefined;
  const isNarrow = used.length === 2 && body.every(({ cells }) => filledCount(cells) <= 2);
  const isRows = !isNarrow && couldBeRows(table);
  const couldBeData = !isGraph && (columns.element ?? columns.set) === undefined;
  const [key, member] = columns.set === undefined ? ['an element', 'set'] : ['a set', 'element'];

  const keyFirst = [
    isNarrow && `--header (two columns: ${key}, then one ${member})`,
    isRows && `--format csv-rows --header (a row is ${key} and its ${member}s)`,
    isNumeric && `--format csv-matrix (a row is ${key}, with a mark or a count for each ${member})`,
    couldBeData && isNarrow && '--no-header (this row is data: an element, then a set)',
    couldBeData &&
      isRows &&
      '--format csv-rows --no-header (this row is data: an element, then its sets)',
  ].filter((choice) => choice !== false);
  const those = keyFirst.length > 1 ? `any of the last ${keyFirst.length}` : 'the last';
  const choices = [
    isGraph && '--format edges (a row is an element, in the sets of its two ends)',
    '--element-column NAME --set-column NAME (a row is an element and one set)',
    ...keyFirst,
    keyFirst.length > 0 &&
      columns.set === undefined &&
      `${those} with --transpose (a set comes first)`,
  ].filter((choice) => choice !== false);
  return uncertain(
    cursor,
    `cannot tell the elements from the sets in ${listNames(names)}`,
    choices,
  );
}

/** The cells of a list are of one kind, all numbers or none, and no list has 0 twice. */
function couldBeRows({ body }: Table): boolean {
  const lists = body.map(({ cells }) => cells.slice(1).filter((cell) => cell !== ''));
  const isMixed = (list: string[]): boolean => list.some(isNumber) && !list.every(isNumber);
  const repeatsZero = (list: string[]): boolean => list.indexOf('0') !== list.lastIndexOf('0');
  return !lists.some(repeatsZero) && (lists.length === 0 || !lists.every(isMixed));
}
