import { quote } from '../../../model/text.js';
import { isNumber } from '../../costs/numbers.js';
import { readCell } from '../../csv/cell.js';
import { isCostName, listNames, sole, TOTAL } from '../../csv/names.js';
import {
  byRow,
  extraCell,
  filledCount,
  isComment,
  repeats,
  type CsvRow,
} from '../../csv/records.js';
import type { Cursor } from '../../cursor.js';
import type { TextInput } from '../../input/text.js';
import { byLine, type Parser } from '../../parsers/parser.js';
import { lookAtTable } from './look.js';

/** In order of preference: `a;1,5` has a decimal comma, and `test 1,5` a space in its id. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
/** What such a table may give, with the usual names of its two columns. */
const SUBJECTS = {
  cost: {
    owner: 'set',
    ownerName: /^(set|test)?[\s_-]*(id|name|file|case)?$/i,
    isValueName: isCostName,
  },
  weight: {
    owner: 'element',
    ownerName: /^(element|town|city|place)?[\s_-]*(id|name)?$/i,
    isValueName: (name: string): boolean =>
      /^(weights?|pop(ulation)?|people|demand|value)$/i.test(name),
  },
};
/** What tools write for a missing number, such as NaN or #N/A. It is a bad cost, and no column's name. */
const FAILED_NUMBER = /^([^\p{L}]*$|[^\p{L}]*\d|[+-]?(nan|inf|infinity|n\/?a|null|none)$|#)/iu;

/** Takes each cost as written, and each row that was taken for a header on a guess. */
export interface CostRows {
  noun: keyof typeof SUBJECTS;
  cost(set: string, text: string): void;
  guessedHeader(set: string, text: string): void;
}

interface Sample {
  delimiter: string;
  rows: CsvRow[];
}

interface CostColumns {
  set: number;
  cost: number;
  width: number;
  header?: CsvRow;
}

/** A table of sets and costs, or of elements and weights, in either order, with or without a header. */
export async function openCostTable(
  input: TextInput,
  cursor: Cursor,
  out: CostRows,
): Promise<Parser> {
  const look = await lookAtTable(input, cursor);
  const { declared, preamble } = look;
  const { delimiter, rows } = chooseDelimiter(
    (declared === undefined ? DELIMITERS : [declared]).map((delimiter) => ({
      delimiter,
      rows: delimiter === ' ' ? spacedRows(look.lines, preamble) : look.rows(delimiter),
    })),
  );
  cursor.pointMayGroup = delimiter === ';';
  const { set, cost, width, header } = findCostColumns(cursor, rows, out);

  const onRow = ({ cells, line }: CsvRow): void => {
    if (line <= (header?.line ?? preamble) || isComment(cells) || repeats(header, cells)) return;
    const extra = extraCell(cells, width);
    if (extra !== undefined) {
      throw cursor.error(
        `the cell ${quote(extra)} is beyond the last column. Write decimals with a point, and put quotes around an id that holds the delimiter.`,
      );
    }
    const id = cursor.id(readCell(cells[set] ?? ''));
    if (TOTAL.test(id))
      cursor.warn(
        'total',
        `${quote(id)} is read as ${out.noun === 'cost' ? 'a set' : 'an element'}.`,
      );
    out.cost(id, cells[cost] ?? '');
  };
  if (delimiter !== ' ') return byRow(cursor, delimiter, onRow);
  return byLine(cursor, {
    line(text) {
      if (text.trim() !== '') onRow({ cells: splitAtSpace(text), line: cursor.line });
    },
  });
}

function spacedRows(lines: string[], preamble: number): CsvRow[] {
  return lines
    .map((text, index) => ({ cells: splitAtSpace(text), line: index + 1 }))
    .filter(({ cells, line }) => line > preamble && cells[0] !== '' && !isComment(cells));
}

/** The cost is the last word, or else the first, and the rest is the id. */
function splitAtSpace(line: string): string[] {
  const text = line.trim();
  if (text.startsWith('#')) return [text];
  const words = text.split(/\s+/);
  if (words.length === 1) return words;
  const [first, last] = [words[0], words.at(-1)!];
  return isNumber(first) && !isNumber(last)
    ? [first, text.slice(first.length).trim()]
    : [text.slice(0, -last.length).trim(), last];
}

/** The first delimiter that splits most rows and leaves a number in a cell; or else the one that splits most. */
function chooseDelimiter(samples: Sample[]): Sample {
  const split = ({ rows }: Sample): CsvRow[] => rows.filter(({ cells }) => cells.length > 1);
  const fits = (tried: Sample): boolean =>
    2 * split(tried).length > tried.rows.length &&
    split(tried).some(({ cells }) => cells.some(isNumber));
  return samples.find(fits) ?? samples.toSorted((a, b) => split(b).length - split(a).length)[0];
}

function findCostColumns(cursor: Cursor, rows: CsvRow[], out: CostRows): CostColumns {
  const firstData = rows.findIndex(({ cells }) => cells.some(isNumber));
  const top = firstData < 0 ? rows : rows.slice(0, firstData);
  const named = top.findLast(
    ({ cells }) => filledCount(cells) > 1 && cells.some(SUBJECTS[out.noun].isValueName),
  );
  if (named) return namedColumns(cursor, named, out);

  const body = rows.slice(Math.max(firstData, 0));
  const numbersIn = (at: number): number =>
    body.filter(({ cells }) => isNumber(cells[at] ?? '')).length;
  // A Markdown table starts with an empty column.
  const first = rows.length > 0 && body.every(({ cells }) => cells[0] === '' && cells[2]) ? 1 : 0;
  const costLeads = numbersIn(first) > 2 * numbersIn(first + 1);
  const [set, cost] = costLeads ? [first + 1, first] : [first, first + 1];
  const columns = { set, cost, width: first + 2 };

  const header = firstData > 0 ? top.at(-1) : undefined;
  const word = header?.cells[cost] ?? '';
  if (!header || (word !== '' && FAILED_NUMBER.test(word))) return columns;
  if (filledCount(header.cells) > 2) return namedColumns(cursor, header, out);
  for (const { cells, line } of top) {
    cursor.line = line;
    out.guessedHeader(cells[set] ?? '', cells[cost] ?? '');
  }
  return { ...columns, header };
}

function namedColumns(cursor: Cursor, header: CsvRow, { noun }: CostRows): CostColumns {
  const { owner, ownerName, isValueName } = SUBJECTS[noun];
  const names = header.cells;
  const used = [...names.keys()].filter((at) => names[at] !== '');
  const named = (columns: number[], test: (name: string) => boolean): number | undefined =>
    sole(columns.filter((at) => test(names[at])));
  const cost = named(used, (name) => name.toLowerCase() === noun) ?? named(used, isValueName);
  const rest = used.filter((at) => at !== cost);
  const set =
    named(rest, (name) => name.toLowerCase() === owner) ??
    named(rest, (name) => ownerName.test(name)) ??
    sole(rest) ??
    // A data frame leaves its first column with no name.
    (names[0] === '' && rest.length === 0 ? 0 : undefined);
  if (cost !== undefined && set !== undefined) return { set, cost, width: names.length, header };
  cursor.line = header.line;
  throw cursor.error(
    `cannot tell the ${owner}s and their ${noun}s in ${listNames(names)}. Name those columns "${owner}" and "${noun}".`,
  );
}
