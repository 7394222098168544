import { isCount, readMark } from '../../csv/matrix-rows.js';
import { isCostName, listNames, TOTAL } from '../../csv/names.js';
import type { CsvRow } from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import { looksLikeBits } from '../../parsers/bit-matrix.js';
import type { TableStart } from './header.js';

/** Whether all the cells after the first column are marks or counts. */
export function holdsOnlyNumbers({ body }: TableStart): boolean {
  return body.every(({ cells }) =>
    cells.every((cell, at) => at === 0 || isCount(cell) || readMark(cell) !== undefined),
  );
}

/** Whether the cells after the first column are 0 and 1, repeated as the ids of a list would not be. */
export function holdsOnlyBits({ body }: TableStart): boolean {
  return looksLikeBits(body.map(({ cells }) => cells.slice(1).join(' ')));
}

/** Whether a first row is data and no header. Numbers may name columns, but no two by the same. */
export function isRowOfCounts([first, ...rest]: readonly string[]): boolean {
  const isBit = (cell: string): boolean =>
    cell !== '' && readMark(cell) !== undefined && !/^[xyn]$/i.test(cell);
  const cells = rest.filter((cell) => cell !== '');
  if (cells.length === 0 || !cells.every((cell) => isCount(cell) || isBit(cell))) return false;
  return (
    new Set(cells).size < cells.length ||
    (isBit(first) && cells.every(isBit)) ||
    cells.join() === '1,0'
  );
}

/** Whether the first column holds marks or counts too, so that the rows have no names. */
export function lacksRowNames(table: TableStart): boolean {
  const { body, header, columns, names, used } = table;
  if ((columns.element ?? columns.set) !== undefined || names[0] === '') return false;
  const firsts = body.map(({ cells }) => cells[0]);
  const areMarks = firsts.every((cell) => readMark(cell) !== undefined);
  // One or two rows that are named 0 and 1 may simply be numbered.
  if (header) return areMarks && !['', '0', '1', '0,1'].includes(firsts.join());
  if (areMarks || !firsts.every(isCount)) return areMarks;
  return (
    new Set(firsts).size < firsts.length || used.slice(1).some((at) => holdsOtherNumbers(body, at))
  );
}

function holdsOtherNumbers(body: CsvRow[], at: number): boolean {
  return body.some(({ cells }) => readMark(cells[at]) === undefined && /^[\d.,]+$/.test(cells[at]));
}

/** A column such as `duration` beside the marks, which must not pass for counts. */
export function findCostColumn({ body, columns, names, used }: TableStart): number | undefined {
  return used.find(
    (at) =>
      at > 0 && at !== columns.weight && isCostName(names[at] ?? '') && holdsOtherNumbers(body, at),
  );
}

/** Whether most cells are marks. The others are then refused as they are read, each with its line. */
export function isMarkColumn(body: CsvRow[], at: number): boolean {
  return body.filter(({ cells }) => readMark(cells[at]) !== undefined).length > body.length * 0.7;
}

export function looksLikeMatrix({ body, columns, used, names }: TableStart): boolean {
  const key = columns.element ?? columns.set ?? 0;
  const others = used.filter((at) => ![key, columns.cost, columns.weight].includes(at));
  const marks = others.filter((at) => isMarkColumn(body, at));
  const hasYes = body.some(({ cells }) => marks.some((at) => readMark(cells[at])));
  const hasNames = others.some((at) => !/^[01]?$/.test(names[at] ?? ''));
  return hasYes && hasNames && marks.length >= 2 && marks.length * 2 > others.length;
}

/** Under `set1,set2`, 0 and 1 could be ids. But a list would not repeat one, or leave a gap. */
export function couldBeLists(body: CsvRow[], columns: number[]): boolean {
  return body.every(({ cells }) => {
    const values = columns.map((at) => cells[at] ?? '');
    const filled = values.filter((value) => value !== '');
    return new Set(filled).size === filled.length && !values.slice(0, filled.length).includes('');
  });
}

/** The columns of a matrix, without those that hold totals or only notes. */
export function markColumns(
  cursor: Cursor,
  { body, names }: TableStart,
  candidates: number[],
): number[] {
  const isNote = (at: number): boolean => {
    if (TOTAL.test(names[at] ?? '') && holdsOtherNumbers(body, at)) return true;
    const filled = body.map(({ cells }) => cells[at] ?? '').filter((cell) => cell !== '');
    return (
      filled.length > 0 &&
      filled.every((cell) => readMark(cell) === undefined && Number.isNaN(Number(cell)))
    );
  };
  const notes = new Set(candidates.filter(isNote));
  const skipped = listNames([...notes].map((at) => names[at] ?? String(at + 1)));
  if (notes.size > 0) cursor.warn('notes', `skipped columns that hold no 0 or 1: ${skipped}.`);
  return candidates.filter((at) => !notes.has(at));
}
