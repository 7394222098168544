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

/** Reads the marks in the rows of a matrix. */
export class MatrixRows {
  readonly #context: ParseContext;
  readonly #layout: Layout;
  /** The id that each member column stands for. */
  readonly #columnIds: string[];
  /** If rows are sets: the elements that no row has marked yet. */
  readonly #unmarked: Set<string>;

  constructor(context: ParseContext, layout: Layout, idOf: (cell: string) => string) {
    const { header, members, keyIsSet } = layout;
    this.#context = context;
    this.#layout = layout;
    this.#columnIds = members.map((at, index) =>
      header ? idOf(header.cells[at]) : String(index + 1),
    );
    this.#unmarked = new Set(keyIsSet ? this.#columnIds : []);
    const total = this.#columnIds.find((id) => TOTAL.test(id));
    if (total === undefined) return;
    const message = `the column, ${quote(total)}, is read as data. If it holds totals, remove it.`;
    context.cursor.warn('total column', message, header?.line);
  }

  /** Deals with a row that holds totals, or the costs of the columns, and says whether it was one. */
  readsAside(name: string, cells: string[]): boolean {
    const { cursor, costs } = this.#context;
    const holdsCosts = !this.#layout.keyIsSet && isCostName(name);
    if (!holdsCosts && !TOTAL.test(name)) return false;
    const values = this.#layout.members.map((at) => cells[at] ?? '');
    if (values.every((value) => readMark(value) !== undefined) && !(holdsCosts && costs.wanted))
      return false;
    if (holdsCosts)
      values.forEach((value, index) => costs.optional(cursor, this.#columnIds[index], value));
    else cursor.warn('total row', `skipped the row ${quote(name)}, as it holds totals.`);
    return true;
  }

  marked(cells: string[]): string[] {
    return this.#columnIds.filter((id, index) => {
      const cell = cells[this.#layout.members[index]];
      const mark = readMark(cell) ?? this.#readCount(id, cell);
      if (mark) this.#unmarked.delete(id);
      return mark;
    });
  }

  end(): void {
    const { cursor, out } = this.#context;
    cursor.line = this.#layout.header?.line ?? 0;
    for (const element of this.#unmarked) out.uncovered(cursor, element);
  }

  // Unless the table is said to be a matrix, a number more likely shows that it is none.
  #readCount(id: string, cell: string): boolean {
    const { cursor, options } = this.#context;
    const found = `under ${quote(id)}, found ${quote(cell)}.`;
    if (!isCount(cell)) throw cursor.error(`expected 0 or 1 ${found}`);
    if (options.format !== 'csv-matrix')
      throw cursor.error(
        `expected 0 or 1 ${found} If a count above 0 means yes, pass --format csv-matrix.`,
      );
    cursor.warn('counts', `a count above 0 is read as yes, such as ${cell} under ${quote(id)}.`);
    return Number(cell) > 0;
  }
}
