import type { Cursor } from '../cursor.js';
import { listNames, type Table } from './header.js';
import type { Row } from './records.js';

/** Whether a matrix cell says yes or no; `undefined` if it is not a mark at all. */
export function readMark(cell = ''): boolean | undefined {
  if (cell === '0' || cell === '') return false;
  if (cell === '1' || /^(1([.,]0+)?(e\+0+)?|true|yes|y|x|✓|✔)$/i.test(cell)) return true;
  return /^(0([.,]0+)?(e\+0+)?|false|no|n)$/i.test(cell) ? false : undefined;
}

/** Most cells are enough, so that a bad one is reported on its own line. */
export function isMarkColumn(body: Row[], at: number): boolean {
  return body.filter(({ cells }) => readMark(cells[at]) !== undefined).length > body.length * 0.7;
}

export function looksLikeMatrix({ body, columns, used, names }: Table): boolean {
  const key = columns.element ?? columns.set ?? 0;
  const others = used.filter((at) => at !== key && at !== columns.cost);
  const marks = others.filter((at) => isMarkColumn(body, at));
  const hasYes = body.some(({ cells }) => marks.some((at) => readMark(cells[at])));
  const hasNames = others.some((at) => !/^[01]?$/.test(names[at] ?? ''));
  return hasYes && hasNames && marks.length >= 2 && marks.length * 2 > others.length;
}

/** Under `set1,set2`, 0 and 1 could be ids. But a list would not repeat one, or leave a gap. */
export function couldBeLists(body: Row[], columns: number[]): boolean {
  return body.every(({ cells }) => {
    const values = columns.map((at) => cells[at] ?? '');
    const filled = values.filter((value) => value !== '');
    return new Set(filled).size === filled.length && !values.slice(0, filled.length).includes('');
  });
}

/** The columns of a matrix, without those that hold only notes. */
export function markColumns(
  cursor: Cursor,
  { body, names }: Table,
  candidates: number[],
): number[] {
  const isNote = (at: number): boolean => {
    const filled = body.map(({ cells }) => cells[at] ?? '').filter((cell) => cell !== '');
    return (
      filled.length > 0 &&
      filled.every((cell) => readMark(cell) === undefined && Number.isNaN(Number(cell)))
    );
  };
  const notes = new Set(candidates.filter(isNote));
  if (notes.size > 0) {
    cursor.warn(
      'notes',
      `skipped columns that hold no 0 or 1: ${listNames([...notes].map((at) => names[at]))}.`,
    );
  }
  return candidates.filter((at) => !notes.has(at));
}
