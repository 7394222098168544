import { quote } from '../../model/text.js';
import type { ParseContext } from '../parsers/parser.js';
import type { Layout } from './layout.js';
import { isCostName, TOTAL } from './names.js';

/** Whether a matrix cell says yes or no; `undefined` if it is not a mark at all. */
export function readMark(cell = ''): boolean | undefined {
  if (cell === '0' || cell === '') return false;
  if (cell === '1' || /^(1([.,]0+)?(e\+0+)?|true|yes|y|x|✓|✔)$/i.test(cell)) return true;
  return /^(0([.,]0+)?(e\+0+)?|false|no|n)$/i.test(cell) ? false : undefined;
}

export function isCount(cell = ''): boolean {
  return /^\d[\d.e+]*$/i.test(cell) && Number.isInteger(Number(cell));
}

interface MatrixRows {
  /** The ids of the columns that a row marks, or `undefined` if the row holds totals or costs. */
  marked(rowName: string, cells: string[]): string[] | undefined;
  end(): void;
}

/** Reads the marks in the rows of a matrix. */
export function matrixRows(
  { cursor, out, costs, options }: ParseContext,
  { header, members, keyIsSet }: Layout,
  idOf: (cell: string) => string,
): MatrixRows {
  const columnIds = members.map((at, index) => (header ? idOf(header.cells[at]) : `${index + 1}`));
  /** If rows are sets: the elements that no row has marked yet. */
  const unmarked = new Set(keyIsSet ? columnIds : []);
  const total = columnIds.find((id) => TOTAL.test(id));
  if (total !== undefined) {
    const message = `the column, ${quote(total)}, is read as data. If it holds totals, remove it.`;
    cursor.warn('total column', message, header?.line);
  }

  // Counts are taken only if the user has named the format. Otherwise they show a wrong guess.
  const readCount = (id: string, cell: string): boolean => {
    if (!isCount(cell) || options.format !== 'csv-matrix') {
      const advice = isCount(cell) ? 'If a count above 0 means yes, pass --format csv-matrix.' : '';
      throw cursor.expected(`0 or 1 under ${quote(id)}`, cell, advice);
    }
    cursor.warn('counts', `a count above 0 is read as yes, such as ${cell} under ${quote(id)}.`);
    return Number(cell) > 0;
  };
  return {
    marked(rowName, cells) {
      const hasNonMark = (): boolean => members.some((at) => readMark(cells[at]) === undefined);
      if (!keyIsSet && isCostName(rowName) && (costs.wanted || hasNonMark())) {
        members.forEach((at, index) => costs.optional(columnIds[index], cells[at] ?? ''));
        return undefined;
      }
      if (TOTAL.test(rowName) && hasNonMark()) {
        cursor.warn('total row', `skipped the row ${quote(rowName)}, as it holds totals.`);
        return undefined;
      }
      return columnIds.filter((id, index) => {
        const mark = readMark(cells[members[index]]) ?? readCount(id, cells[members[index]]);
        if (mark) unmarked.delete(id);
        return mark;
      });
    },
    end() {
      cursor.line = header?.line ?? 0;
      for (const element of unmarked) out.uncovered(element);
    },
  };
}
