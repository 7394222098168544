import { quote } from '../../../model/text.js';
import type { Layout, TableFormat } from '../../csv/layout.js';
import { readMark } from '../../csv/matrix-rows.js';
import { listNames, noSuchColumn } from '../../csv/names.js';
import { filledCount, type CsvRow } from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import type { ReadOptions } from '../../options.js';
import { opNamed } from '../../parsers/json-records.js';
import { findColumns, findNamedHeader, firstTableRow, type TableStart } from './header.js';
import {
  couldBeLists,
  findCostColumn,
  holdsOnlyBits,
  isRowOfCounts,
  lacksRowNames,
  isMarkColumn,
  looksLikeMatrix,
  markColumns,
} from './matrix.js';
import { askForColumns, askForMatrixDirection, askForMatrixHeader } from './questions.js';

const OP_WORD = /^(insert|delete|add|remove)$/i;
/** Bounds the work of judging a very wide table. */
const SAMPLE_CELLS = 1_000_000;

/** Settles the layout from the first rows and the options, or says which option would settle it. */
export function chooseLayout(cursor: Cursor, rows: CsvRow[], options: ReadOptions): Layout {
  const table = describeTable(cursor, rows, options);
  const { header, columns, used, names } = table;
  const format = givenFormat(options) ?? detectLayout(cursor, table, options);
  const op = format === 'csv-log' ? (columns.op ?? used[0]) : undefined;
  const { deleteAt, rule, weight } = columns;
  const cost = columns.cost ?? (format === 'csv-matrix' ? findCostColumn(table) : undefined);
  const free = used.filter((at) => ![op, deleteAt, cost, rule, weight].includes(at));

  // Whether the header says that a row is a set with its elements.
  const setLeads =
    (format === 'csv-matrix' || format === 'csv-rows') &&
    columns.element === undefined &&
    columns.set !== undefined &&
    (format === 'csv-matrix' || columns.elementList.length > 0 || columns.set === used[0]);
  const key =
    (setLeads ? columns.set : columns.element) ??
    (format === 'csv-matrix' ? 0 : free.find((at) => at !== columns.set)) ??
    0;
  const others = free.filter((at) => at !== key);
  const listed = setLeads ? columns.elementList : columns.setList;
  const single = setLeads ? undefined : columns.set;
  const keyIsSet = setLeads || options.transpose === true;
  const namesColumns = single !== undefined;
  const common = { format, header, key, keyIsSet, op, deleteAt, cost, rule, weight, namesColumns };

  if (weight !== undefined && keyIsSet && format !== 'csv-pairs')
    throw cursor.error(
      '--weight-column weighs elements, but each row here is a set.',
      'INVALID_OPTION',
    );
  if (cost !== undefined && !keyIsSet) warnOfWeights(cursor, table, cost, { ...options, format });

  if (format === 'csv-matrix') {
    const isNumbered = lacksRowNames(table);
    const members = markColumns(cursor, table, isNumbered ? free : others);
    return { ...common, key: isNumbered ? undefined : key, members };
  }
  const isNamed = single !== undefined || listed.length > 0;
  if (!isNamed && format === 'csv-pairs' && header && others.length > 1)
    throw askForColumns(cursor, table);
  const all = single !== undefined ? [single] : listed.length > 0 ? listed : others;
  const members = all.length === 0 ? [key + 1] : format === 'csv-pairs' ? all.slice(0, 1) : all;
  if (members.includes(key))
    throw cursor.error('elements and sets need a column each.', 'INVALID_OPTION');
  if (!isNamed && format === 'csv-rows' && holdsOnlyBits(table))
    cursor.warn('format', 'read as csv-rows, but the content fits --format csv-matrix.');
  const ignored = others.filter((at) => at !== members[0]);
  if (format === 'csv-pairs') warnOfFlags(cursor, table, ignored);
  const membersComeLast = header
    ? members.at(-1) === used.at(-1)
    : !namesColumns || format === 'csv-rows';
  const isPlural = /^(set|element)[\s_-]*(id)?s$/i.test(names[members[0]] ?? '');
  return {
    ...common,
    members,
    openEnded: format !== 'csv-pairs' && membersComeLast,
    mayHoldLists: members.length === 1 && isPlural,
  };
}

/** A column named `weight` may be the weight of the row's element, or the cost of its set. */
function warnOfWeights(
  cursor: Cursor,
  { names, body }: TableStart,
  column: number,
  options: ReadOptions,
): void {
  const [name, { format, weighted, costColumn }] = [names[column] ?? '', options];
  const areEqual = body.every(({ cells }) => cells[column] === body[0].cells[column]);
  if (costColumn !== undefined || !/^weights?$/i.test(name) || areEqual) return;
  const asWeights = `To weigh the elements by it, pass --weight-column ${name}.`;
  const asCosts = format === 'csv-pairs' ? ' If it holds the costs of sets, pass --weighted.' : '';
  // The kind is that of the warning about ignored costs, which this one replaces.
  if (!weighted)
    cursor.warn('costs', `the column ${quote(name)} is ignored. ${asWeights}${asCosts}`);
  else if (format !== 'csv-pairs')
    cursor.warn('costs', `the column ${quote(name)} is read as the costs of sets. ${asWeights}`);
}

function givenFormat({ format }: ReadOptions): TableFormat | undefined {
  return format?.startsWith('csv-') ? (format as TableFormat) : undefined;
}

function describeTable(cursor: Cursor, rows: CsvRow[], options: ReadOptions): TableStart {
  const named = options.header === false ? undefined : findNamedHeader(rows, options);
  const header = options.header === false ? undefined : (named ?? firstTableRow(rows));
  if (!header && options.header !== false) {
    throw cursor.error(
      'found no row with two columns. If there are some, name what parts them with --delimiter.',
    );
  }
  const names = header?.cells ?? [];
  const body = rows.filter((row) => row.line > (header?.line ?? 0));
  const width = header
    ? names.length
    : body.reduce((widest, row) => Math.max(widest, row.cells.length), 0);
  const used = [...Array(width).keys()].filter((at) => names[at] !== '');
  const columns = findColumns(names, options, width);
  body.splice(Math.max(5, Math.floor(SAMPLE_CELLS / width)));
  // Whatever its name, a column that says insert and delete must not be skipped.
  const saysOps = (at: number): boolean =>
    at !== columns.element &&
    at !== columns.set &&
    body.length > 0 &&
    body.every(({ cells }) => OP_WORD.test(cells[at] ?? ''));
  if (options.opColumn === undefined && (named || !header)) columns.op ??= used.find(saysOps);
  const table = { header, names, body, columns, used };

  cursor.line = header?.line ?? 0;
  for (const role of ['element', 'set', 'op', 'cost', 'weight'] as const) {
    const wanted = options[`${role}Column`];
    if (wanted === undefined || table.columns[role] !== undefined) continue;
    throw noSuchColumn(cursor, role, wanted, names);
  }
  const isMatrix =
    options.format === 'csv-matrix' || (!givenFormat(options) && looksLikeMatrix(table));
  if (isMatrix && !named && options.header === undefined && isRowOfCounts(names))
    throw askForMatrixHeader(cursor);
  if (named || options.header !== undefined || isMatrix) return table;
  if (!givenFormat(options) && (columns.element ?? columns.set) === undefined)
    throw askForColumns(cursor, table);
  throw cursor.ask(`${listNames(names)} could be names or data`, [
    '--header (this row names the columns)',
    '--no-header (this row is data)',
  ]);
}

function detectLayout(cursor: Cursor, table: TableStart, options: ReadOptions): TableFormat {
  const { header, columns, body, used } = table;
  const { element, set, setList, elementList } = columns;
  const pairWidth = 2 + [columns.cost, columns.weight].filter((at) => at !== undefined).length;
  const isNarrow = body.every(({ cells }) => filledCount(cells) <= pairWidth);
  if (columns.op !== undefined) return 'csv-log';
  if (element !== undefined && set !== undefined) return 'csv-pairs';
  if (!header) {
    if (isNarrow) return 'csv-pairs';
    if (holdsOnlyBits(table)) throw askForMatrixHeader(cursor);
    throw cursor.ask('with no header, the layout is not certain', [
      '--format csv-rows (a row is an element and its sets)',
      ...(body.every(({ cells }) => opNamed(cells[0]))
        ? ['--format csv-log (a row is insert or delete, an element and its sets)']
        : []),
      '--element-column N --set-column N (a row is an element and one set)',
    ]);
  }
  const hasKey = element !== undefined || set !== undefined;
  const list = element === undefined ? elementList : setList;
  if (looksLikeMatrix(table) && list.length !== 1) {
    const doubt = 'this is a matrix, but its rows could be elements or sets';
    if (!hasKey && options.transpose === undefined) throw askForMatrixDirection(cursor, doubt);
    if (list.length === 0 || !couldBeLists(body, list)) return 'csv-matrix';
    throw cursor.ask('the cells could be marks or ids', [
      '--format csv-matrix (1 marks the column as a set of the row)',
      '--format csv-rows (each cell names a set)',
    ]);
  }
  if (hasKey && list.length > 0) return 'csv-rows';
  const costIsAgreed = columns.cost === undefined || options.costColumn !== undefined;
  const isPair = used.length === pairWidth && isNarrow && costIsAgreed;
  const hasMarks = used.some(
    (at) => at !== columns.cost && at !== columns.weight && isMarkColumn(body, at),
  );
  if (isPair && !hasMarks && (hasKey || options.header)) return 'csv-pairs';
  throw askForColumns(cursor, table);
}

/** A table may list every possible pair, with a column of yes and no to say which are real. */
function warnOfFlags(cursor: Cursor, { body, names }: TableStart, unused: number[]): void {
  const saysNo = (at: number): boolean =>
    body.some(({ cells }) => cells[at] && readMark(cells[at]) === false);
  const flag = unused.find((at) => isMarkColumn(body, at) && saysNo(at));
  if (flag === undefined) return;
  const name = quote(names[flag] ?? String(flag + 1));
  cursor.warn('flags', `column ${name} is ignored: every row counts as a pair.`);
}
