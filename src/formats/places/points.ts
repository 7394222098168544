import { quote } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import { isNumber, NumberReader } from '../costs/numbers.js';
import { readCell } from '../csv/cell.js';
import { columnLike, optionColumn } from '../csv/names.js';
import { cellAt } from '../csv/records.js';
import { place, type Cursor } from '../cursor.js';
import type { ParseContext } from '../parsers/parser.js';
import type { Position } from './reach.js';

// Patterns of folded names, best first. `stop_lat` and `Latitude (°)` are found too.
const LATITUDE = [
  /^lat(itude)?(dd|deg|\(.*\))?$/,
  /latitude|^(stop|intpt|geo|point|site|centroid)lat$/,
];
const LONGITUDE = [
  /^(lng|lon|long|longitude)(dd|deg|\(.*\))?$/,
  /longitude|^(stop|intpt|geo|point|site|centroid)(lng|long?)$/,
];
const NAME = [/^name$/, /^(element|set|town|city|place|site|label)(name)?$/, /^id$/, /name$/];
const COST = [/^(site|set|fixed|opening)?(cost|price)s?(\(.*\)|usd|eur)?$/];
const DEGREES = /^([+\-−]?)(\d+(?:[.,]\d*)?(?:e[+-]?\d+)?|\.\d+)\s*°?\s*([NSEW]?)$/i;

export interface Point extends Position {
  name: string;
  cursor: Cursor;
  line: number;
}

/** The points of one or more files, by name. */
export interface PointList {
  points: Map<string, Point>;
  /** Whether they have latitude and longitude, rather than x and y in the plane. */
  onSphere?: boolean;
}

/** The columns of a point's coordinates. */
export interface Axes {
  x: number;
  y: number;
  onSphere: boolean;
}

/** What a file of points is read with. `weights` is for points to be covered, and `costs` for sites. */
export interface PointContext
  extends
    Pick<ParseContext, 'cursor' | 'options'>,
    Partial<Pick<ParseContext, 'costs' | 'weights'>> {
  list: PointList;
}

export function coordinateColumns(names: readonly string[]): Axes | undefined {
  const [longitude, latitude] = [columnLike(names, LONGITUDE), columnLike(names, LATITUDE)];
  if (longitude !== undefined && latitude !== undefined && longitude !== latitude)
    return { x: longitude, y: latitude, onSphere: true };
  const x = columnLike(names, [/^(x(coord(inate)?)?|pointx|easting)$/]);
  const y = columnLike(names, [/^(y(coord(inate)?)?|pointy|northing)$/]);
  return x === undefined || y === undefined ? undefined : { x, y, onSphere: false };
}

export function namesOneCoordinate(names: readonly string[]): boolean {
  return columnLike(names, [...LATITUDE, ...LONGITUDE]) !== undefined;
}

/** Takes the cells of each row, or the values of each feature, under one list of names. */
export interface RowSink {
  read(cells: string[]): void;
  end(): void;
}

/** `first` is the first row, which shows which columns hold text. */
export function pointRows(
  context: PointContext,
  names: string[],
  first: string[],
  axes: Axes,
): RowSink {
  const { cursor, options, list, costs, weights } = context;
  if ((list.onSphere ??= axes.onSphere) !== axes.onSphere)
    throw cursor.error(
      'some points have latitude and longitude, and others x and y. Give all in one way.',
    );
  const role = weights ? 'element' : 'set';
  const weight = weights && optionColumn(cursor, 'weight', options.weightColumn, names);
  const cost =
    costs &&
    (optionColumn(cursor, 'cost', options.costColumn, names) ?? columnLike(names, COST, [weight]));
  const taken = [axes.x, axes.y, weight, cost];
  const nameColumn =
    optionColumn(cursor, role, options[`${role}Column`], names) ??
    columnLike(names, NAME, taken) ??
    [...names.keys()].find((at) => !taken.includes(at) && first[at] && !isNumber(first[at])) ??
    columnLike(names, [/id$/], taken);
  const numbers = new NumberReader(cursor, 'coordinate');

  const read = (cells: string[]): void => {
    const written =
      nameColumn === undefined ? String(list.points.size + 1) : cellAt(cells, nameColumn);
    if (written === '')
      throw cursor.error(`the point has no value for ${quote(names[nameColumn!])}.`);
    const name = cursor.id(readCell(written));
    const missing = [axes.y, axes.x, weight].find(
      (at) => at !== undefined && cellAt(cells, at) === '',
    );
    if (missing !== undefined)
      throw cursor.error(`${quote(name)} has no value for ${quote(names[missing])}.`);
    const { x, y } = axes.onSphere
      ? readDegrees(cursor, name, cells[axes.x], cells[axes.y])
      : { x: numbers.read(cells[axes.x], name), y: numbers.read(cells[axes.y], name) };
    const twin = list.points.get(name);
    if (twin) {
      throw cursor.error(
        `two points are named ${quote(name)}; the other is at ${place(twin.cursor.name, twin.line)}. Rename one, or name a column of ids with --${role}-column.`,
      );
    }
    checkHeld(cursor, list.points.set(name, { name, x, y, cursor, line: cursor.line }).size);
    if (weight !== undefined) weights?.add(name, cells[weight]);
    costs?.optional(name, cellAt(cells, cost));
  };
  return { read, end: () => numbers.end() };
}

function readDegrees(cursor: Cursor, name: string, longitude: string, latitude: string): Position {
  // No angle has thousands, so a comma in one is always a decimal mark.
  const angleIn = (text: string, axis: string, sides: string): number => {
    const [, sign, digits, side] = DEGREES.exec(text) ?? [];
    if (digits === undefined || !sides.includes(side.toUpperCase()) || (sign && side))
      throw cursor.expected(
        `the ${axis} of ${quote(name)} in decimal degrees, such as -7.45`,
        text,
      );
    return Number(digits.replace(',', '.')) * (/[-−SW]/i.test(sign + side) ? -1 : 1);
  };
  const [y, x] = [angleIn(latitude, 'latitude', 'NS'), angleIn(longitude, 'longitude', 'EW')];
  if (Math.abs(x) <= 180 && Math.abs(y) <= 90) return { x, y };
  const cause =
    Math.abs(y) <= 180 && Math.abs(x) <= 90
      ? 'The two seem to be swapped.'
      : 'If they are projected coordinates, give them in a table, as x and y.';
  throw cursor.error(
    `${quote(name)} has latitude ${y} and longitude ${x}, which is out of range: latitude goes from -90 to 90, and longitude from -180 to 180. ${cause}`,
  );
}
