import { counted, quote } from '../../model/text.js';
import { opNamed } from '../parsers/json-records.js';
import type { ParseContext } from '../parsers/parser.js';
import { readCell } from './cell.js';
import type { Layout, Splitter } from './layout.js';
import { matrixRows } from './matrix-rows.js';
import { TOTAL } from './names.js';
import { cellAt, extraCell, TRAILING_COMMENT } from './records.js';

/** 1.2E+11, 1001.0 and 1,001: what spreadsheets and data frames make of numeric ids. */
const REFORMATTED = /^(\d([.,]\d+)?E\+\d\d|\d{2,}\.0|\d{1,3}(,\d{3})+)$/;
/** Rows stream, so a repeat is noticed only among this many, or right after its first mention. */
const REMEMBERED_ROWS = 10_000;

/** Turns the data rows of a table into updates. */
export function rowReader(
  context: ParseContext,
  layout: Layout,
  split: Splitter,
): { read(cells: string[]): void; end(): void } {
  const { cursor, out, costs, weights } = context;
  const { format, header, keyIsSet, openEnded } = layout;
  const lastNamed = header?.cells.findLastIndex((name) => name !== '') ?? 0;
  /** The number of columns up to the last one that has a name or a role. */
  const width =
    1 +
    Math.max(
      lastNamed,
      layout.key ?? 0,
      layout.members.at(-1) ?? 0,
      layout.cost ?? 0,
      layout.weight ?? 0,
    );
  const matrix = format === 'csv-matrix' ? matrixRows(context, layout, idOf) : undefined;
  const firstKeys = new Set<string>();
  let [rowsRead, lastKey, lastLine] = [0, '', 0];

  function read(cells: string[]): void {
    const keyCell = layout.key === undefined ? String(++rowsRead) : cellAt(cells, layout.key);
    // An export gives a row with no element to a set that has only a cost or a rule.
    if (keyCell === '' && layout.rule !== undefined && !keyIsSet)
      return readCostAndRule(cells, listed(cells));
    if (keyCell === '')
      throw cursor.error(
        `the row has no ${keyIsSet ? 'set' : 'element'} in column ${layout.key! + 1}.`,
      );
    const key = idOf(keyCell);
    checkWidth(cells);
    const members = matrix ? matrix.marked(key, cells) : listed(cells);
    if (members === undefined) return;
    readCostAndRule(cells, keyIsSet ? [key] : members);
    if (layout.weight !== undefined && opNamed(cellAt(cells, layout.op)) !== 'delete')
      for (const element of keyIsSet ? members : [key])
        weights.add(element, cellAt(cells, layout.weight));

    if (layout.op !== undefined) {
      readUpdate(cells, key, members);
    } else if (keyIsSet || format === 'csv-pairs') {
      if (keyIsSet && format === 'csv-pairs' && members.length === 0)
        throw cursor.error(`the row names set ${quote(key)} but no element.`);
      out.pairs(key, members, keyIsSet);
    } else {
      if (!out.settings.mergesFiles && format === 'csv-rows') warnOfRepeat(key, cells);
      out.insertOrMerge(key, members);
    }
    lastKey = key;
    lastLine = cursor.line;
  }

  function end(): void {
    split.end?.();
    if (layout.op === undefined && TOTAL.test(lastKey)) {
      const message = `the last row, ${quote(lastKey)}, is read as data. If it holds totals, remove it.`;
      cursor.warn('total row', message, lastLine);
    }
    matrix?.end();
  }

  // Not an error: under a sliding window, the element may have been deleted by now.
  function warnOfRepeat(key: string, cells: string[]): void {
    if (key === lastKey || firstKeys.has(key)) {
      const inOneCell = layout.members.length === 1 && !cells[width];
      const advice = inOneCell
        ? 'To merge such rows, pass --format csv-pairs.'
        : 'Put all its sets in one row.';
      cursor.warn('repeat', `element ${quote(key)} has an earlier row too. ${advice}`);
    } else if (firstKeys.size < REMEMBERED_ROWS) {
      firstKeys.add(key);
    }
  }

  function idOf(cell: string): string {
    if (REFORMATTED.test(cell)) {
      const message = `the id ${quote(cell)} looks like a reformatted number. It is kept as written.`;
      cursor.warn('number', message);
    }
    return cursor.id(readCell(cell));
  }

  // An unquoted delimiter inside an id shows up as a cell too many.
  function checkWidth(cells: string[]): void {
    if (format === 'csv-matrix' && cells.length < width)
      throw cursor.error(`the row ends early, after ${cells.length} of ${width} cells.`);
    if (openEnded || cells.length <= width || (!header && layout.namesColumns)) return;
    const extra = extraCell(cells, width);
    if (extra === undefined) return;
    const hint =
      format === 'csv-pairs' ? ' If a row lists several sets, pass --format csv-rows.' : '';
    throw cursor.error(
      `the cell ${quote(extra)} is beyond the last column. Put quotes around an id that holds the delimiter.${hint}`,
    );
  }

  /** The cost and the rule on a row belong to the one set that it names. */
  function readCostAndRule(cells: string[], sets: string[]): void {
    const [cost, rule] = [cellAt(cells, layout.cost), cellAt(cells, layout.rule)];
    if (cost === '' && rule === '') return;
    if (costs.wanted && sets.length !== 1) {
      throw cursor.error(
        `the row has one cost for ${counted(sets.length, 'set')}. Give the costs of sets in a table of their own, with --costs.`,
      );
    }
    if (layout.rule === undefined) return costs.optional(sets[0], cost);
    costs.exported(sets[0], { cost });
    if (rule === 'pinned' || rule === 'banned') costs.exported(sets[0], { rule });
    else if (rule !== '' && costs.wanted) throw cursor.expected('pinned or banned', rule);
  }

  function listed(cells: string[]): string[] {
    const ids: string[] = [];
    const add = (cell: string | undefined): void => {
      if (cell) for (const part of split(cell)) ids.push(idOf(part));
    };
    for (const at of layout.members) add(cells[at]);
    if (!openEnded) return ids;
    for (let at = width; at < cells.length && !TRAILING_COMMENT.test(cells[at]); at++)
      add(cells[at]);
    return ids;
  }

  function readUpdate(cells: string[], element: string, sets: string[]): void {
    const op = opNamed(cellAt(cells, layout.op));
    if (op === undefined) throw cursor.expected('insert or delete', cellAt(cells, layout.op));
    if (op === 'delete') {
      if (sets.length > 0)
        cursor.warn('delete', 'a delete removes the whole element, whatever sets its row names.');
      return out.update({ op, element });
    }
    const time = cellAt(cells, layout.deleteAt);
    if (!Number.isFinite(Number(time))) throw cursor.expected('a number for deleteAt', time);
    out.insert(element, sets, time === '' ? undefined : Number(time));
  }

  return { read, end };
}
