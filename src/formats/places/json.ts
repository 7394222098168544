import { quote } from '../../model/text.js';
import { JsonMembers, parseJson, parseMember } from '../parsers/json-members.js';
import { andThen, type Parser } from '../parsers/parser.js';
import { distanceMatrixRows, type DistanceContext } from './distances.js';
import { coordinateColumns, pointRows, type PointContext, type RowSink } from './points.js';

interface Feature {
  type?: unknown;
  id?: unknown;
  geometry?: { type?: unknown; coordinates?: unknown } | null;
  properties?: object | null;
}

function asCell(value: unknown): string {
  return typeof value === 'string' ? value.trim() : value === null ? '' : JSON.stringify(value);
}

/** A GeoJSON FeatureCollection of points, or an array of objects that are like the rows of a table. */
export function jsonPointsParser(context: PointContext): Parser {
  const { cursor } = context;
  let current: { key: string; rows: RowSink } | undefined;
  const readPoint = (item: Feature): void => {
    const isFeature = item.type === 'Feature' || 'geometry' in item;
    const entries = isFeature ? featureEntries(context, item) : Object.entries(item);
    const [names, cells] = [
      entries.map(([name]) => name),
      entries.map(([, value]) => asCell(value)),
    ];
    const key = JSON.stringify(names);
    if (current?.key !== key) {
      const axes = isFeature
        ? { x: names.length - 2, y: names.length - 1, onSphere: true }
        : coordinateColumns(names);
      if (!axes) throw cursor.error('the point has no latitude and longitude, and no x and y.');
      current?.rows.end();
      current = { key, rows: pointRows(context, names, cells, axes) };
    }
    current.rows.read(cells);
  };
  const members = new JsonMembers(
    cursor,
    (text, inObject) => {
      if (inObject) parseMember(cursor, text);
      else readPoint(Object(parseJson(cursor, text)) as Feature);
    },
    (keys, bracket) => keys.join() === 'features' && bracket === '[',
  );
  return andThen(members, () => {
    if (!current) throw cursor.error('expected a GeoJSON FeatureCollection, but found no feature.');
    current.rows.end();
  });
}

/** A feature's properties, its id, and last its longitude and latitude. */
function featureEntries(
  { cursor }: PointContext,
  { id, geometry, properties }: Feature,
): [string, unknown][] {
  if (!geometry) throw cursor.error('the feature has no geometry.');
  if (geometry.type !== 'Point')
    throw cursor.error(
      `the feature is a ${quote(String(geometry.type))}, and only points are read. Give a point for each shape, such as its centroid.`,
    );
  const [longitude = null, latitude = null]: unknown[] = Array.isArray(geometry.coordinates)
    ? geometry.coordinates
    : [];
  const entries: [string, unknown][] = Object.entries(properties ?? {});
  if (id !== undefined) entries.push(['id', id]);
  return [...entries, ['longitude', longitude], ['latitude', latitude]];
}

/** The table service of OSRM, whose `distances` are in metres and `durations` in seconds. */
export function jsonMatrixParser(context: DistanceContext): Parser {
  const { cursor, radius } = context;
  const kind = radius.unit?.kind;
  if (!kind)
    throw cursor.error(
      'this matrix needs a unit, as in --within 25km or --within 15min.',
      'INVALID_OPTION',
    );
  const wanted = kind === 'length' ? 'distances' : 'durations';
  const rows = distanceMatrixRows(context, undefined, { kind, size: 1 });
  let sawRow = false;
  const members = new JsonMembers(
    cursor,
    (text, _, [key]) => {
      // openrouteservice writes the same, but can be asked for other units.
      if (key === undefined && kind === 'length' && /"units"\s*:\s*"(km|mi)"/.test(text))
        throw cursor.error('the distances are not in metres. Ask the router for metres.');
      if (key !== wanted) return;
      sawRow = true;
      rows.read([parseJson(cursor, text)].flat().map(asCell));
    },
    (keys, bracket) => keys.length === 1 && bracket === '[',
  );
  return andThen(members, () => {
    if (!sawRow) throw cursor.error(`the file has no "${wanted}" for --within ${radius.text}.`);
  });
}
