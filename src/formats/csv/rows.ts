import { counted, quote } from '../../model/text.js';
import { checkFrequency } from '../collector.js';
import type { Cursor } from '../cursor.js';
import { opNamed } from '../parsers/json-records.js';
import type { ParseContext } from '../parsers/parser.js';
import { readCell } from './cell.js';
import type { Layout, Splitter } from './layout.js';
import { MatrixRows } from './matrix-rows.js';
import { TOTAL } from './names.js';

const TRAILING_COMMENT = /^#\s/;
/** 1.2E+11, 1001.0 and 1,001: what spreadsheets and data frames make of numeric ids. */
const REFORMATTED = /^(\d([.,]\d+)?E\+\d\d|\d{2,}\.0|\d{1,3}(,\d{3})+)$/;
/** Rows stream, so a repeat is noticed only among this many, or right after its first mention. */
const REMEMBERED_ROWS = 10_000;

/** Turns the data rows of a table into updates. */
export class RowReader {
  readonly #context: ParseContext;
  readonly #cursor: Cursor;
  readonly #layout: Layout;
  readonly #splitter: Splitter;
  /** The number of columns up to the last one that has a name or a role. */
  readonly #width: number;
  readonly #matrix: MatrixRows | undefined;
  #rowsRead = 0;
  readonly #firstKeys = new Set<string>();
  #lastKey = '';
  #lastLine = 0;

  constructor(context: ParseContext, layout: Layout, splitter: Splitter) {
    this.#context = context;
    this.#cursor = context.cursor;
    this.#layout = layout;
    this.#splitter = splitter;
    const names = layout.header?.cells ?? [];
    const lastNamed = names.findLastIndex((name) => name !== '');
    this.#width =
      1 + Math.max(lastNamed, layout.key ?? 0, layout.members.at(-1) ?? 0, layout.cost ?? 0);
    if (layout.format === 'csv-matrix')
      this.#matrix = new MatrixRows(context, layout, (cell) => this.#id(cell));
  }

  read(cells: string[]): void {
    const [cursor, layout, { out }] = [this.#cursor, this.#layout, this.#context];
    const keyCell = layout.key === undefined ? String(++this.#rowsRead) : (cells[layout.key] ?? '');
    // An export gives a row with no element to a set that has only a cost or a rule.
    if (keyCell === '' && layout.rule !== undefined && !layout.keyIsSet)
      return this.#noteTerms(cells, this.#listed(cells));
    if (keyCell === '') {
      throw cursor.error(
        `the row has no ${layout.keyIsSet ? 'set' : 'element'} in column ${layout.key! + 1}.`,
      );
    }
    const key = this.#id(keyCell);
    this.#checkWidth(cells);
    if (this.#matrix?.readsAside(key, cells)) return;
    const members = this.#matrix?.marked(cells) ?? this.#listed(cells);
    this.#noteTerms(cells, layout.keyIsSet ? [key] : members);

    if (layout.op !== undefined) {
      this.#readUpdate(cells, cells[layout.op] ?? '', key, members);
    } else if (layout.keyIsSet) {
      if (layout.format === 'csv-pairs' && members.length === 0) {
        throw cursor.error(`the row names set ${quote(key)} but no element.`);
      }
      for (const element of members) out.pair(cursor, element, key);
    } else if (layout.format === 'csv-pairs') {
      if (members.length === 0) out.uncovered(cursor, key);
      checkFrequency(cursor, key, members.length);
      for (const set of members) out.pair(cursor, key, set);
    } else {
      if (!out.mergesRows && layout.format === 'csv-rows') this.#noteRepeat(key, cells);
      out.row(cursor, key, members);
    }
    this.#lastKey = key;
    this.#lastLine = cursor.line;
  }

  end(): void {
    this.#splitter.end?.();
    if (this.#layout.op === undefined && TOTAL.test(this.#lastKey)) {
      const message = `the last row, ${quote(this.#lastKey)}, is read as data. If it holds totals, remove it.`;
      this.#cursor.warn('total row', message, this.#lastLine);
    }
    this.#matrix?.end();
  }

  // Not an error: under a sliding window, the element may have been deleted by now.
  #noteRepeat(key: string, cells: string[]): void {
    if (key === this.#lastKey || this.#firstKeys.has(key)) {
      const inOneCell = this.#layout.members.length === 1 && !cells[this.#width];
      const advice = inOneCell
        ? 'To merge such rows, pass --format csv-pairs.'
        : 'Put all its sets in one row.';
      this.#cursor.warn('repeat', `element ${quote(key)} has an earlier row too. ${advice}`);
    } else if (this.#firstKeys.size < REMEMBERED_ROWS) {
      this.#firstKeys.add(key);
    }
  }

  #id(cell: string): string {
    if (REFORMATTED.test(cell)) {
      this.#cursor.warn(
        'number',
        `the id ${quote(cell)} looks like a reformatted number. It is kept as written.`,
      );
    }
    return this.#cursor.id(readCell(cell));
  }

  // An unquoted delimiter inside an id shows up as a cell too many.
  #checkWidth(cells: string[]): void {
    const { openEnded, header, format } = this.#layout;
    if (format === 'csv-matrix' && cells.length < this.#width) {
      throw this.#cursor.error(
        `the row ends early, after ${cells.length} of ${this.#width} cells.`,
      );
    }
    if (openEnded || cells.length <= this.#width) return;
    if (!header && this.#layout.namesColumns) return;
    const extra = cells.slice(this.#width).find((cell) => cell !== '');
    if (extra === undefined || TRAILING_COMMENT.test(extra)) return;
    const hint =
      format === 'csv-pairs' ? ' If a row lists several sets, pass --format csv-rows.' : '';
    throw this.#cursor.error(
      `the cell ${quote(extra)} is beyond the last column. Put quotes around an id that holds the delimiter.${hint}`,
    );
  }

  /** The cost and the rule on a row belong to the one set that it names. */
  #noteTerms(cells: string[], sets: string[]): void {
    const [cursor, layout, { costs }] = [this.#cursor, this.#layout, this.#context];
    const cost = layout.cost === undefined ? '' : (cells[layout.cost] ?? '');
    const rule = layout.rule === undefined ? '' : (cells[layout.rule] ?? '');
    if (cost === '' && rule === '') return;
    if (costs.wanted && sets.length !== 1) {
      throw cursor.error(
        `the row has one cost for ${counted(sets.length, 'set')}. Give the costs of sets in a table of their own, with --costs.`,
      );
    }
    if (layout.rule === undefined) return costs.optional(cursor, sets[0], cost);
    costs.exported(cursor, sets[0], { cost });
    if (rule === 'pinned' || rule === 'banned') costs.exported(cursor, sets[0], { rule });
    else if (rule !== '' && costs.wanted)
      throw cursor.error(`expected pinned or banned, found ${quote(rule)}.`);
  }

  #listed(cells: string[]): string[] {
    const { members, openEnded } = this.#layout;
    const ids: string[] = [];
    const add = (cell: string | undefined): void => {
      if (cell) for (const part of this.#splitter.split(cell)) ids.push(this.#id(part));
    };
    for (const at of members) add(cells[at]);
    for (
      let at = this.#width;
      openEnded && at < cells.length && !TRAILING_COMMENT.test(cells[at]);
      at++
    ) {
      add(cells[at]);
    }
    return ids;
  }

  #readUpdate(cells: string[], op: string, element: string, sets: string[]): void {
    const [cursor, { out }] = [this.#cursor, this.#context];
    if (opNamed(op) === 'delete') {
      if (sets.length > 0)
        cursor.warn('delete', 'a delete removes the whole element, whatever sets its row names.');
      return out.update(cursor, { op: 'delete', element });
    }
    if (opNamed(op) === undefined)
      throw cursor.error(`expected insert or delete, found ${quote(op)}.`);
    const time = this.#layout.deleteAt === undefined ? '' : (cells[this.#layout.deleteAt] ?? '');
    if (time === '') return out.insert(cursor, element, sets);
    const deleteAt = Number(time);
    if (!Number.isFinite(deleteAt))
      throw cursor.error(`expected a number for deleteAt, found ${quote(time)}.`);
    out.insert(cursor, element, sets, deleteAt);
  }
}
