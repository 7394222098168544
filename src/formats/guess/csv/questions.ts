import { isNumber } from '../../costs/numbers.js';
import { listNames } from '../../csv/names.js';
import { filledCount } from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import { edgeColumns } from '../../parsers/edges.js';
import { measureColumns } from '../../places/distances.js';
import { coordinateColumns } from '../../places/points.js';
import type { TableStart } from './header.js';
import { holdsOnlyNumbers, isRowOfCounts } from './matrix.js';

export function askForMatrixDirection(cursor: Cursor, problem: string, flags = ''): Error {
  return cursor.ask(problem, [
    `--format csv-matrix${flags} (a row is an element, a column is a set)`,
    `--format csv-matrix${flags} --transpose (a row is a set, a column is an element)`,
  ]);
}

export function askForMatrixHeader(cursor: Cursor): Error {
  return askForMatrixDirection(cursor, 'this is a matrix with no header', ' --no-header');
}

/** Offers only the readings that could make sense of the table. */
export function askForColumns(cursor: Cursor, table: TableStart): Error {
  const { names, used, body, columns } = table;
  const axes = coordinateColumns(names);
  if (axes) {
    const example = axes.onSphere ? '25km' : '25';
    const reason = `it is a table of points. Say how far a site reaches, as with --within ${example}.`;
    return cursor.error(reason, 'UNKNOWN_FORMAT');
  }
  const isNumeric = holdsOnlyNumbers(table);
  if (isNumeric && used.length > 2 && isRowOfCounts(names)) return askForMatrixHeader(cursor);
  const isGraph = edgeColumns(names) !== undefined;
  const isNarrow = used.length === 2 && body.every(({ cells }) => filledCount(cells) <= 2);
  const isRows = !isNarrow && couldBeRows(table);
  const couldBeData = !isGraph && (columns.element ?? columns.set) === undefined;
  const [key, member] = columns.set === undefined ? ['an element', 'set'] : ['a set', 'element'];

  // The readings in which the first column is the key. --transpose reverses each of them.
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
    used.length > 2 &&
      measureColumns(names).length > 0 &&
      '--within DISTANCE (a row is a place, a site and how far apart they are)',
    isGraph && '--format edges (a row is an element, in the sets of its two ends)',
    '--element-column NAME --set-column NAME (a row is an element and one set)',
    ...keyFirst,
    keyFirst.length > 0 &&
      columns.set === undefined &&
      `${those} with --transpose (a set comes first)`,
  ].filter((choice) => choice !== false);
  return cursor.ask(`cannot tell the elements from the sets in ${listNames(names)}`, choices);
}

/** The cells of a list are of one kind, all numbers or none, and no list has 0 twice. */
function couldBeRows({ body }: TableStart): boolean {
  const lists = body.map(({ cells }) => cells.slice(1).filter((cell) => cell !== ''));
  const isMixed = (list: string[]): boolean => list.some(isNumber) && !list.every(isNumber);
  const repeatsZero = (list: string[]): boolean => list.indexOf('0') !== list.lastIndexOf('0');
  return !lists.some(repeatsZero) && (lists.length === 0 || !lists.every(isMixed));
}
