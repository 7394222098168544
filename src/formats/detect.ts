import { CoverError } from '../model/errors.js';
import { quote } from '../model/text.js';
import { Collector } from './collector.js';
import { OwnCosts } from './costs/own-costs.js';
import { Cursor } from './cursor.js';
import type { Head, TextInput } from './input/text.js';
import { FORMATS, type Format } from './options.js';
import { TEXT_FORMATS } from './parsers/by-format.js';
import { words } from './parsers/parser.js';
import { DYNMATCH_HEADER, DYNSC_HEADER } from './parsers/update-streams.js';

const SHORT_LOOK = 1 << 16;
const LONG_LOOK = 1 << 22;
const SAMPLE_LINES = 200;
/** With fewer lines than this, a list with no header may match a header's counts by chance. */
const CONVINCING_LINES = 6;
/** Seconds since 1970 have been above this since 1973. */
const EARLIEST_TIME = 1e8;

const FIRST_CONTENT = /^[ \t]*(?!#|%|\/\/|c(?:[ \t]|$))(\S.*)(\n?)/m;
const COUNTED_FORMATS = ['scp', 'rail', 'hmetis', 'steiner'] as const;
type CountedFormat = (typeof COUNTED_FORMATS)[number];

const MEANING = {
  scp: '--format scp (all costs, then the sets of each element)',
  rail: '--format rail (the cost and elements of each set)',
  hmetis: '--format hmetis ("elements sets", then an element per line)',
  steiner: '--format steiner ("sets elements", then an element per line)',
  edges: '--format edges (a line is an element, in the two sets it names)',
  pairs: '--format csv-pairs --no-header (a line is an element and a set)',
  lines: '--format lines (a line is a set, listing its elements)',
  transposed: '--format lines --transpose (a line is an element, listing its sets)',
  dynsc: '--format dynsc (0 inserts, 1 deletes)',
  dynmatch: '--format dynmatch (1 inserts, 0 deletes)',
};

/** The first line that is not blank or a comment. It waits for no more, so a live pipe flows. */
export async function firstContent(input: TextInput): Promise<string> {
  const { text } = await input.peek(
    (seen) => seen.length >= SHORT_LOOK || Boolean(FIRST_CONTENT.exec(seen)?.[2]),
  );
  const longer = FIRST_CONTENT.test(text)
    ? { text }
    : await input.peek((seen) => seen.length >= LONG_LOOK);
  return FIRST_CONTENT.exec(longer.text)?.[1].trimEnd() ?? '';
}

/** Names the format if the content leaves no doubt. For a table it says `csv`, whatever its layout. */
export async function detectFormat(input: TextInput, cursor: Cursor): Promise<Format> {
  const first = await firstContent(input);
  const { text } = await input.peek(() => true);
  if (!/\S/.test(text)) {
    throw cursor.error('the file is empty. If it is meant to be, name its format with --format.');
  }
  if (first.startsWith('```'))
    throw cursor.error('remove the Markdown code fence (```) around the data.');
  if (/^\{\s*("|\}|$)/.test(first)) return detectJsonObject(input, first);
  if (/^\[\s*([{["\]]|$)/.test(first)) return 'json';
  if (/^(TN|SF):/.test(first)) return 'lcov';
  if (/^p\s+(hs|ds)\s/.test(first)) return 'pace';

  const opening = text.trimStart().split('\n', 1)[0];
  if (DYNSC_HEADER.test(opening) && /^(0\s+\S+\s+\S|1\s+\S+$|$)/.test(first)) return 'dynsc';
  if (DYNMATCH_HEADER.test(opening) && /^(1\s+\d+\s+\d+)?$/.test(first)) return 'dynmatch';
  if (/\.[ct]sv(\.gz)?$/i.test(cursor.name)) return 'csv';
  return detectPlainText(input, cursor);
}

// In an object from elements to sets every value is an array, so a scalar marks an update.
async function detectJsonObject(input: TextInput, first: string): Promise<Format> {
  const scalarField = /"(op|element)"\s*:\s*["\d-]/;
  if (first !== '{') return scalarField.test(first) ? 'jsonl' : 'json';
  const { text } = await input.peek((seen) => seen.length >= SHORT_LOOK);
  return /^\s*\{\s*"op"\s*:\s*"/.test(text) ? 'jsonl' : 'json';
}

async function detectPlainText(input: TextInput, cursor: Cursor): Promise<Format> {
  const { text, complete } = await input.peek((seen) => seen.length >= SHORT_LOOK);
  const lines = text.split('\n', SAMPLE_LINES + 1);
  if (lines.length > 1 && (!complete || lines.length > SAMPLE_LINES)) lines.pop();
  const rows = lines.map((line) => words(line)).filter((row) => row.length > 0);
  if (rows.length === 0)
    throw cursor.error('found only comments. Name the format with --format.', 'UNKNOWN_FORMAT');

  const numeric = rows[0].every((word) => /^\d+$/.test(word));
  const content = lines.filter((line) => !/^\s*[#%]/.test(line));
  const narrow = rows.every((row) => row.length >= 2 && row.length <= 4);
  if (narrow && (/^#\s*FromNodeId\s+ToNodeId/m.test(text) || isTimedEdgeList(rows))) return 'edges';
  if (content.some(looksDelimited) && !isMostlyNumbers(rows)) return 'csv';

  const trials = numeric && [2, 3].includes(rows[0].length) ? await tryCountedFormats(input) : [];
  const fitting = trials.filter((trial) => trial.fault === undefined).map((trial) => trial.format);
  const convincing =
    rows.length >= CONVINCING_LINES ||
    (fitting[0] === 'hmetis' ? /\.hgr(\.gz)?$/i.test(cursor.name) : fitting[0] !== 'steiner');
  if (fitting.length === 1 && convincing) return fitting[0];

  const candidates: (keyof typeof MEANING)[] = [...fitting];
  if (rows.every((row) => /^[01]$/.test(row[0]) && row.length >= 2))
    candidates.push('dynsc', 'dynmatch');
  if (narrow) candidates.push('edges');
  if (content.every((line) => /^([^\t]+\t[^\t]+|\s*)$/.test(line))) candidates.push('pairs');
  candidates.push('lines', 'transposed');
  const choices = candidates.map((candidate) => `\n  ${MEANING[candidate]}`).join('');
  const remark = numeric
    ? nearMiss(trials)
    : `\nIt starts with ${quote(rows[0].join(' '))}. All formats: ${FORMATS.join(', ')}.`;
  throw cursor.error(
    `the format is not certain from the content. Pass one of:${choices}${remark}`,
    'UNKNOWN_FORMAT',
  );
}

function looksDelimited(line: string): boolean {
  return /[,;|]/.test(line) || (line.includes('\t') && /[^\d\s]/.test(line));
}

/** A stray comma in a file of numbers is damage, and does not make it a table. */
function isMostlyNumbers(rows: string[][]): boolean {
  const isNumeric = (row: string[]): boolean => row.every((word) => /^[\d.]+$/.test(word));
  return isNumeric(rows[0]) && rows.filter(isNumeric).length * 2 > rows.length;
}

function isTimedEdgeList(rows: string[][]): boolean {
  const isTimed = (row: string[]): boolean =>
    row.length === 3 &&
    Number(row[0]) < EARLIEST_TIME &&
    Number(row[1]) < EARLIEST_TIME &&
    Number(row[2]) >= EARLIEST_TIME;
  return rows.length >= CONVINCING_LINES && rows.every(isTimed);
}

interface Trial {
  format: CountedFormat;
  fault?: CoverError;
  linesRead: number;
}

/** These formats differ only in how the body bears out the header, so each parser has a go. */
async function tryCountedFormats(input: TextInput): Promise<Trial[]> {
  const head = await input.peek((seen) => seen.length >= LONG_LOOK);
  const trials: Trial[] = [];
  for (const format of COUNTED_FORMATS) trials.push(await tryFormat(format, head));
  // With as many sets as elements, a Steiner file is also an hMETIS file with the same meaning.
  const isHmetis =
    head.complete && trials.some(({ format, fault }) => format === 'hmetis' && !fault);
  return trials.filter(({ format }) => !(isHmetis && format === 'steiner'));
}

async function tryFormat(format: CountedFormat, { text, complete }: Head): Promise<Trial> {
  const [cursor, out] = [new Cursor(`Read as ${format},`), new Collector(false)];
  const parser = TEXT_FORMATS[format].createParser({
    cursor,
    out,
    costs: new OwnCosts(false),
    setName: '',
    transpose: false,
  });
  let linesRead = 0;
  try {
    for (let start = 0; start < text.length; start += SHORT_LOOK) {
      await parser.write(text.slice(start, start + SHORT_LOOK));
      linesRead = cursor.line;
      out.take();
    }
    if (complete) await parser.end();
    return { format, linesRead };
  } catch (fault) {
    if (!(fault instanceof CoverError)) throw fault;
    return { format, fault, linesRead: Math.max(linesRead, cursor.line) };
  }
}

/** A damaged file fits nothing. The faults of the formats that read furthest are the best clue. */
function nearMiss(trials: Trial[]): string {
  const furthest = Math.max(...trials.map((trial) => trial.linesRead));
  if (furthest <= 2 || trials.some((trial) => !trial.fault)) return '';
  const faults = trials.filter((trial) => trial.linesRead === furthest);
  const reasons = faults.map(({ fault }) => `\n  ${fault!.message.replace(/ If the file .*/, '')}`);
  return `\nIf its first line is a header, the file is damaged:${reasons.join('')}`;
}
