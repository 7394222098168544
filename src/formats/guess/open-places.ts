import { quote } from '../../model/text.js';
import { isNumber } from '../costs/numbers.js';
import { listNames, TOTAL } from '../csv/names.js';
import { byRow, extraCell, filledCount, isComment, repeats, type CsvRow } from '../csv/records.js';
import type { TextInput } from '../input/text.js';
import { andThen } from '../parsers/parser.js';
import {
  distanceMatrixRows,
  distanceRows,
  measureColumns,
  NO_ROUTE,
  unitOf,
  type DistanceContext,
} from '../places/distances.js';
import { jsonMatrixParser, jsonPointsParser } from '../places/json.js';
import {
  coordinateColumns,
  namesOneCoordinate,
  pointRows,
  type PointContext,
  type RowSink,
} from '../places/points.js';
import { LONG_LOOK } from './attempts.js';
import { firstTableRow, HEADER_DEPTH } from './csv/header.js';
import { detectDelimiter, lookAtTable } from './csv/look.js';
import { announcedFormat, firstContent, refuseFence } from './detect.js';
import type { OpenFile } from './open.js';

const JSON_MARK = /"(features|durations|distances)"\s*:\s*\[/;
const EXPECTED = 'Points need columns named latitude and longitude, or x and y';

/** Settles whether a file holds points or distances. With no `distances`, only points will do. */
export async function openPlaces(
  input: TextInput,
  points: PointContext,
  distances?: DistanceContext,
): Promise<OpenFile> {
  const { cursor, options } = points;
  refuseFence(cursor, await firstContent(input));
  if ((await announcedFormat(input)) === 'json') {
    const { text } = await input.peek((seen) => seen.length >= LONG_LOOK || JSON_MARK.test(seen));
    if (distances && JSON_MARK.exec(text)?.[1].startsWith('d'))
      return { format: 'distances', kind: 'numbered', parser: jsonMatrixParser(distances) };
    return { format: 'points', kind: 'named', parser: jsonPointsParser(points) };
  }

  const look = await lookAtTable(input, cursor);
  const delimiter = detectDelimiter(cursor, look, options, findHeader);
  cursor.pointMayGroup = delimiter === ';';
  const rows = look.rows(delimiter);
  const header = options.header === false ? undefined : (findHeader(rows) ?? firstTableRow(rows));
  const lastHeaderLine = header?.line ?? look.preamble;
  const body = rows.filter(({ line }) => line > lastHeaderLine);
  cursor.line = header?.line ?? 0;
  const names = header?.cells ?? [];
  const axes = coordinateColumns(names);
  if (axes && options.transpose)
    throw cursor.error('--transpose does not apply to points.', 'INVALID_OPTION');
  const sink = axes
    ? pointRows(points, names, body[0]?.cells ?? [], axes)
    : distanceSinkFor(header, body, points, distances);

  const width = (header ?? body[0]).cells.length;
  const records = byRow(cursor, delimiter, ({ cells, line }) => {
    if (line <= lastHeaderLine || isComment(cells) || repeats(header, cells)) return;
    const extra = extraCell(cells, width);
    if (extra !== undefined)
      throw cursor.error(
        `the cell ${quote(extra)} is beyond the last column. Put quotes around a name, or a decimal comma, that holds the delimiter.`,
      );
    if (TOTAL.test(cells[0]))
      cursor.warn(
        'total row',
        `${quote(cells[0])} is read as a place. If the row holds totals, remove it.`,
      );
    sink.read(cells);
  });
  const parser = andThen(records, () => sink.end());
  return { format: axes ? 'points' : 'distances', kind: header ? 'named' : 'numbered', parser };
}

function findHeader(rows: CsvRow[]): CsvRow | undefined {
  const top = rows.slice(0, HEADER_DEPTH).filter(({ cells }) => !cells.some(isNumber));
  return (
    top.find(({ cells }) => coordinateColumns(cells)) ??
    top.find(({ cells }) => filledCount(cells) > 2 && measureColumns(cells).length > 0)
  );
}

function distanceSinkFor(
  header: CsvRow | undefined,
  body: CsvRow[],
  { cursor, options }: PointContext,
  distances?: DistanceContext,
): RowSink {
  const names = header?.cells ?? [];
  const found = header ? `found the columns ${listNames(names)}` : 'found no header';
  if (!distances) throw cursor.error(`${found}, but --sites works only with points. ${EXPECTED}.`);
  // Most cells are enough. The others are then refused as they are read, each with its line.
  const isNumeric = (cells: string[]): boolean =>
    2 * cells.filter((cell) => isNumber(cell) || NO_ROUTE.test(cell)).length > cells.length;
  const isMatrix = body.length > 0 && isNumeric(body.flatMap(({ cells }) => cells.slice(1)));
  const measures = measureColumns(names);
  // The corner of a matrix may say what it holds.
  if (measures.some((at) => at > 0 || !isMatrix)) return distanceRows(distances, names);
  const startsWithData =
    names.slice(1).every(isNumber) && (isNumber(names[0]) || /[.,]/.test(names.slice(1).join('')));
  if (isMatrix && startsWithData && options.header === undefined) {
    throw cursor.ask(`the first row is numbers. ${EXPECTED}, so this is taken for a matrix`, [
      '--header (this row names the sites, and the first column the places)',
      '--no-header (there are no names: rows and columns are numbered from 1)',
    ]);
  }
  const isTooNarrow = header !== undefined && names[0] !== '' && filledCount(names) < 3;
  if (!isMatrix || isTooNarrow || namesOneCoordinate(names))
    throw cursor.error(
      `${found}. ${EXPECTED}. Distances need from, to and distance, or a matrix with a column for each site.`,
    );
  return distanceMatrixRows(distances, header?.cells, unitOf(names[0] ?? ''));
}
