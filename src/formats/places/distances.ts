import { quote } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import { NumberReader } from '../costs/numbers.js';
import { readCell } from '../csv/cell.js';
import { columnLike, foldName, listNames, optionColumn, sole } from '../csv/names.js';
import { cellAt } from '../csv/records.js';
import type { ParseContext } from '../parsers/parser.js';
import type { RowSink } from './points.js';
import { radiusIn, unitNamed, type Radius, type Unit } from './radius.js';

const ORIGIN = [
  /^(element|town|demand|client|customer)(id|name)?$/,
  /^(from|origin|source|src|start|input)/,
];
const DESTINATION = [
  /^(set|site|facility|depot)(id|name)?$/,
  /^(to(id|name|node)?$|dest|target|dst|end)/,
];
const LENGTH = /^(total)?(dist(ance)?s?|length)|distance/;
const TIME = /^(total)?(travel|drive|driving)?(time|duration)/;
/** What routing tools write where there is no route. */
export const NO_ROUTE = /^(|-|n\/?a|nan|null|none|inf(inity)?)$/i;

export interface DistanceContext extends ParseContext {
  radius: Radius;
  /** Each place so far, and whether a site reaches it. */
  reached: Map<string, boolean>;
}

/** The unit at the end of a name such as `distance_km`, `Duration (s)` or `minutes`. */
export function unitOf(name: string): Unit | undefined {
  return unitNamed(/([A-Z]?[a-z]+|[A-Z]+)\W*$/.exec(name)?.[1] ?? '');
}

function kindOf(name: string): Unit['kind'] | 'cost' | undefined {
  const folded = foldName(name);
  if (/^(total|agg)cost$/.test(folded)) return 'cost';
  const named = LENGTH.test(folded) ? 'length' : TIME.test(folded) ? 'time' : undefined;
  // One letter alone, such as `s`, is more likely the name of a site.
  return (
    named ??
    (/^(total)?[a-z]{2,}$/.test(folded) ? unitNamed(folded.replace('total', ''))?.kind : undefined)
  );
}

/** The columns whose names say that they hold distances or travel times. */
export function measureColumns(names: readonly string[]): number[] {
  return [...names.keys()].filter((at) => kindOf(names[at]) !== undefined);
}

/** Notes how far a site is from a place. `limit` is the radius in the unit of these numbers. */
function distanceSink(
  { cursor, out, reached }: DistanceContext,
  limit: number,
): { add(element: string, site: string, text: string): void; end(): void } {
  const numbers = new NumberReader(cursor, 'distance');
  return {
    add(element, site, text) {
      const isNear = !NO_ROUTE.test(text) && numbers.read(text, element) <= limit;
      if (isNear) out.pair(element, site);
      if (isNear || !reached.has(element)) checkHeld(cursor, reached.set(element, isNear).size);
    },
    end: () => numbers.end(),
  };
}

/** A row is a place, a site and how far apart they are. */
export function distanceRows(context: DistanceContext, names: string[]): RowSink {
  const { cursor, options, radius, costs, weights } = context;
  const [givenElement, givenSet, weight, cost] = (
    ['element', 'set', 'weight', 'cost'] as const
  ).map((role) => optionColumn(cursor, role, options[`${role}Column`], names));
  const measures = measureColumns(names);
  const measure =
    sole(measures) ??
    sole(measures.filter((at) => kindOf(names[at]) === (radius.unit?.kind ?? 'cost')));
  if (measure === undefined) {
    const found = listNames(measures.map((at) => names[at]));
    throw cursor.error(
      `--within could apply to any of ${found}. Keep one of these columns, or put units in their names and in --within, as in distance_km and 25km.`,
    );
  }
  const taken = [...measures, givenElement, givenSet, weight, cost];
  const from = givenElement ?? columnLike(names, ORIGIN, taken);
  const to = givenSet ?? columnLike(names, DESTINATION, [...taken, from]);
  const rest = [...names.keys()].filter(
    (at) => names[at] !== '' && ![...taken, from, to].includes(at),
  );
  const ends = [from ?? rest.shift(), to ?? rest.shift()];
  if (ends.includes(undefined) || (rest.length > 0 && (from === undefined || to === undefined)))
    throw cursor.error(
      `cannot tell the places from the sites in ${listNames(names)}. Pass --element-column and --set-column.`,
      'UNKNOWN_FORMAT',
    );
  if (options.transpose) ends.reverse();
  if ((givenElement ?? givenSet ?? options.transpose) === undefined)
    cursor.note(
      `the sites are read from ${quote(names[ends[1]!])}. If they are in ${quote(names[ends[0]!])}, pass --transpose.`,
    );

  const sink = distanceSink(
    context,
    radiusIn(cursor, radius, unitOf(names[measure]), quote(names[measure])),
  );
  const sites = new Set<string>();
  let hasRowToItself = false;
  const read = (cells: string[]): void => {
    const empty = ends.find((at) => cellAt(cells, at) === '');
    if (empty !== undefined) throw cursor.error(`the row has no value for ${quote(names[empty])}.`);
    const [element, site] = ends.map((at) => cursor.id(readCell(cellAt(cells, at))));
    sink.add(element, site, cellAt(cells, measure));
    checkHeld(cursor, sites.add(site).size);
    hasRowToItself ||= element === site;
    if (weight !== undefined) weights.add(element, cellAt(cells, weight));
    costs.optional(site, cellAt(cells, cost));
  };
  const end = (): void => {
    sink.end();
    // Some tools leave these rows out. But equal ids may also be a coincidence.
    if (
      hasRowToItself ||
      sites.size === 0 ||
      ![...sites].every((site) => context.reached.has(site))
    )
      return;
    cursor.warn(
      'itself',
      'no row leads from a place to itself, so no site reaches its own place. If it should, add such rows, with distance 0.',
      0,
    );
  };
  return { read, end };
}

/** A row is a place and a column is a site. With no `names`, both are numbered from 1. */
export function distanceMatrixRows(
  context: DistanceContext,
  names: string[] | undefined,
  unit: Unit | undefined,
): RowSink {
  const { cursor, options, radius, costs, weights } = context;
  const { transpose, weightColumn, costColumn } = options;
  if (
    (options.elementColumn ?? options.setColumn ?? (transpose ? weightColumn : costColumn)) !==
    undefined
  )
    throw cursor.error(
      'this is a matrix of distances, to which that option of columns does not apply.',
      'INVALID_OPTION',
    );
  if (transpose === undefined)
    cursor.note('each column of the matrix is read as a site. If each row is, pass --transpose.');
  const sink = distanceSink(
    context,
    radiusIn(
      cursor,
      radius,
      unit,
      'its numbers, which are taken for distances as it has no latitude and longitude',
    ),
  );
  // Beside its distances, a place may have a weight, and a site a cost.
  const aside = optionColumn(
    cursor,
    transpose ? 'cost' : 'weight',
    transpose ? costColumn : weightColumn,
    names ?? [],
  );
  let columns = names?.map((name, at) =>
    at === 0 || at === aside || name === '' ? undefined : cursor.id(readCell(name)),
  );
  let rows = 0;
  const read = (cells: string[]): void => {
    columns ??= cells.map((_, at) => String(at + 1));
    if (cells.length < columns.length)
      throw cursor.error(`the row ends early, after ${cells.length} of ${columns.length} cells.`);
    const row = names ? cursor.id(readCell(cells[0])) : String(++rows);
    for (const [at, column] of columns.entries()) {
      if (column === undefined) continue;
      if (transpose) sink.add(column, row, cells[at]);
      else sink.add(row, column, cells[at]);
    }
    if (aside === undefined) return;
    if (transpose) costs.optional(row, cells[aside]);
    else weights.add(row, cells[aside]);
  };
  return { read, end: () => sink.end() };
}
