import { columnNamed, COST_NAME, foldName, sole } from '../../csv/names.js';
import { filledCount, type CsvRow } from '../../csv/records.js';
import type { ReadOptions } from '../../options.js';

/** How far down a header may be, under titles and notes. */
export const HEADER_DEPTH = 30;

/** The columns that a row would name if it were the header, as positions from 0. */
export interface Columns {
  element?: number;
  set?: number;
  op?: number;
  deleteAt?: number;
  cost?: number;
  weight?: number;
  /** The column in which an export says `pinned` or `banned`. */
  rule?: number;
  /** Columns named like `sets`, or `set 1` and `set 2`. */
  setList: number[];
  elementList: number[];
}

/** The start of a table, and what its header says. */
export interface TableStart {
  header: CsvRow | undefined;
  names: string[];
  body: CsvRow[];
  columns: Columns;
  /** The columns that have a name or, with no header, any content. */
  used: number[];
}

/** Finds columns by the options, else by their usual names. `names` is empty with no header. */
export function findColumns(
  names: readonly string[],
  options: ReadOptions,
  width?: number,
): Columns {
  const { elementColumn, setColumn, opColumn, costColumn, weightColumn, weighted } = options;
  const chosen = [elementColumn, setColumn, opColumn, costColumn, weightColumn].map((wanted) =>
    columnNamed(names, wanted, width),
  );
  const [element, set, op, cost, weight] = chosen;
  const folded = names.map(foldName);
  const matching = (pattern: RegExp): number[] =>
    [...folded.keys()].filter((at) => pattern.test(folded[at]) && !chosen.includes(at));

  const sets = setColumn === undefined ? matching(/^set(s|id|ids|name|\d+)?$/) : [];
  const elements = elementColumn === undefined ? matching(/^element(s|id|ids|name|\d+)?$/) : [];
  const isPlural = (found: number[]): boolean =>
    found.length > 1 || found.some((at) => /[s\d]$/.test(folded[at]));
  // `set id` beside `set name` is one set written in two ways, and not a list of two.
  const isList = (found: number[]): boolean =>
    isPlural(found) && (found.length < 2 || !found.some((at) => /(id|name)$/.test(folded[at])));
  const usualCost =
    sole(matching(/^(set)?(cost|weight)$/)) ?? (weighted ? sole(matching(COST_NAME)) : undefined);
  return {
    element: element ?? (isPlural(elements) ? undefined : elements[0]),
    set: set ?? (isPlural(sets) ? undefined : sets[0]),
    op: opColumn === undefined ? sole(matching(/^(op|operation)$/)) : op,
    deleteAt: sole(matching(/^deleteat$/)),
    cost: costColumn === undefined ? usualCost : cost,
    weight,
    rule: sole(matching(/^setrule$/)),
    setList: isList(sets) ? sets : [],
    elementList: isList(elements) ? elements : [],
  };
}

/** The first row that names columns of both elements and sets, or else the first that names either. */
export function findNamedHeader(rows: readonly CsvRow[], options: ReadOptions): CsvRow | undefined {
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
export function firstTableRow(rows: readonly CsvRow[]): CsvRow | undefined {
  return rows.find(
    ({ cells }) => filledCount(cells) >= 2 || (cells[0] === '' && cells.length === 2),
  );
}
