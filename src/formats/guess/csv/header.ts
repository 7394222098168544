import { COST_NAME, foldName } from '../../csv/names.js';
import { filledCount, type Row } from '../../csv/records.js';
import type { ReadOptions } from '../../options.js';

/** How far down a header may be, under titles and notes. */
const HEADER_DEPTH = 30;

/** The columns that a row would name if it were the header, as positions from 0. */
export interface Columns {
  element?: number;
  set?: number;
  op?: number;
  deleteAt?: number;
  cost?: number;
  /** The column in which an export says `pinned` or `banned`. */
  rule?: number;
  /** Columns named like `sets`, or `set 1` and `set 2`. */
  setList: number[];
  elementList: number[];
}

/** The start of a table, and what its header says. */
export interface Table {
  header: Row | undefined;
  names: string[];
  body: Row[];
  columns: Columns;
  /** The columns that have a name or, with no header, any content. */
  used: number[];
}

/** Finds columns by the options, else by their usual names. `names` is empty with no header. */
export function findColumns(
  names: readonly string[],
  options: ReadOptions,
  width = names.length,
): Columns {
  const folded = names.map(foldName);
  const chosen = (wanted: string | number | undefined): number | undefined => {
    if (wanted === undefined) return undefined;
    const named = typeof wanted === 'string' ? names.indexOf(wanted) : -1;
    const alike =
      named >= 0 || typeof wanted === 'number' ? named : folded.indexOf(foldName(wanted));
    if (alike >= 0) return alike;
    return /^[1-9]\d*$/.test(String(wanted)) && Number(wanted) <= width
      ? Number(wanted) - 1
      : undefined;
  };
  const [element, set, op, cost] = [
    options.elementColumn,
    options.setColumn,
    options.opColumn,
    options.costColumn,
  ].map(chosen);
  const matching = (pattern: RegExp): number[] =>
    folded.flatMap((name, at) =>
      pattern.test(name) && ![element, set, op, cost].includes(at) ? [at] : [],
    );
  const sole = (found: number[]): number | undefined => (found.length === 1 ? found[0] : undefined);

  const sets = options.setColumn === undefined ? matching(/^set(s|id|ids|name|\d+)?$/) : [];
  const elements =
    options.elementColumn === undefined ? matching(/^element(s|id|ids|name|\d+)?$/) : [];
  const isList = (found: number[]): boolean =>
    found.length > 1 || found.some((at) => /[s\d]$/.test(folded[at]));
  // An id and a name are two views of one thing, not a list of two.
  const isClear = (found: number[]): boolean =>
    found.length < 2 || !found.some((at) => /(id|name)$/.test(folded[at]));
  return {
    element: element ?? (isList(elements) ? undefined : elements[0]),
    set: set ?? (isList(sets) ? undefined : sets[0]),
    op: options.opColumn === undefined ? sole(matching(/^(op|operation)$/)) : op,
    deleteAt: sole(matching(/^deleteat$/)),
    cost:
      options.costColumn === undefined
        ? (sole(matching(/^(set)?(cost|weight)$/)) ??
          (options.weighted ? sole(matching(COST_NAME)) : undefined))
        : cost,
    rule: sole(matching(/^setrule$/)),
    setList: isList(sets) && isClear(sets) ? sets : [],
    elementList: isList(elements) && isClear(elements) ? elements : [],
  };
}

/** The first row that names both sides of the table, or else the first that names one. */
export function findNamedHeader(rows: readonly Row[], options: ReadOptions): Row | undefined {
  // A position says nothing about which row holds the names.
  const byName = (wanted: string | number | undefined): string | undefined =>
    wanted === undefined || /^\d+$/.test(String(wanted)) ? undefined : String(wanted);
  const named = {
    elementColumn: byName(options.elementColumn),
    setColumn: byName(options.setColumn),
  };
  const top = rows.slice(0, HEADER_DEPTH).filter(({ cells }) => filledCount(cells) >= 2);
  const sides = top.map(({ cells }) => {
    const { element, set, elementList, setList } = findColumns(cells, named);
    const both =
      (element !== undefined && (set !== undefined || setList.length > 0)) ||
      (set !== undefined && elementList.length > 0);
    return both ? 2 : Number(element !== undefined || set !== undefined);
  });
  const found = top[sides.indexOf(2)] ?? top[sides.indexOf(1)];
  // One familiar word far down is more likely an id, unless the rows above are too short for data.
  if (found === undefined || sides.includes(2)) return found;
  const width = filledCount(found.cells);
  return top.some((row) => row.line < found.line && filledCount(row.cells) >= width)
    ? undefined
    : found;
}

/** The first row that is more than a title. */
export function firstTableRow(rows: readonly Row[]): Row | undefined {
  return rows.find(
    ({ cells }) => filledCount(cells) >= 2 || (cells[0] === '' && cells.length === 2),
  );
}
