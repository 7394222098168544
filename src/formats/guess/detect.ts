import { quote } from '../../model/text.js';
import { GO_MODE } from '../coverage/go.js';
import type { Cursor } from '../cursor.js';
import type { TextInput } from '../input/text.js';
import { FORMATS, type Format } from '../options.js';
import { looksLikeBits } from '../parsers/bit-matrix.js';
import { DIMACS_HEADER } from '../parsers/graphs.js';
import { words } from '../parsers/parser.js';
import { looksLabelled } from '../parsers/plain-lists.js';
import { DYNMATCH_HEADER, DYNSC_HEADER } from '../parsers/update-streams.js';
import {
  formatsThatFit,
  LONG_LOOK,
  nearMiss,
  tryCountedFormats,
  tryFormat,
  type CountedFormat,
} from './attempts.js';
import { describeForeign } from './foreign.js';

/** How much text is enough for a first guess. */
export const SHORT_LOOK = 1 << 16;
const SAMPLE_LINES = 200;
/** With fewer lines than this, a list with no header may match a header's counts by chance. */
export const CONVINCING_LINES = 6;
/** Seconds since 1970 have been above this since 1973. */
const EARLIEST_TIME = 1e8;

/** A line that is not blank or a comment, and its line end if that has come. */
const FIRST_CONTENT = /^[ \t]*(?!#|%|\/\/|c(?:[ \t]|$))(\S.*)(\n?)/m;
/** How the JSON reports of coverage.py and Stryker may start. An instance has only arrays as values. */
const REPORT_START =
  /^\s*\{\s*"(meta|files|totals|\$schema|schemaVersion|thresholds|config|testFiles|projectRoot|framework|performance|system)"\s*:\s*[^\s[]/;

const MEANING = {
  scp: '--format scp (all costs, then the sets of each element)',
  rail: '--format rail (the cost and elements of each set)',
  hmetis: '--format hmetis ("elements sets", then an element per line)',
  metis: '--format metis ("vertices edges", then the neighbours of each vertex: a vertex cover)',
  steiner: '--format steiner ("sets elements", then an element per line)',
  edges: '--format edges (a line is an element, in the two sets it names)',
  pairs: '--format csv-pairs --no-header (a line is an element and a set)',
  lines: '--format lines (a line is a set, listing its elements)',
  transposed: '--format lines --transpose (a line is an element, listing its sets)',
  list: '--set-per-file (each file is a set, and each line an element)',
  matrix: '--format matrix (a row is an element, a column is a set)',
  setRows: '--format matrix --transpose (a row is a set, a column is an element)',
  dynsc: '--format dynsc (0 inserts, 1 deletes)',
  dynmatch: '--format dynmatch (1 inserts, 0 deletes)',
};
type Candidate = keyof typeof MEANING;

/** The first line that is not blank or a comment. It waits for no more, so a live pipe flows. */
export async function firstContent(input: TextInput): Promise<string> {
  const { text } = await input.peek(
    (seen) => seen.length >= SHORT_LOOK || Boolean(FIRST_CONTENT.exec(seen)?.[2]),
  );
  const head = await input.peek((seen) => FIRST_CONTENT.test(text) || seen.length >= LONG_LOOK);
  return FIRST_CONTENT.exec(head.text)?.[1].trimEnd() ?? '';
}

/** The first whole lines, and at least a few, however long they are. */
export async function firstLines(input: TextInput): Promise<string[]> {
  const isEnough = (seen: string): boolean =>
    seen.length >= LONG_LOOK || (seen.length >= SHORT_LOOK && seen.split('\n', 4).length === 4);
  const { text, complete } = await input.peek(isEnough);
  const lines = text.split('\n', SAMPLE_LINES + 1);
  if (lines.length > 1 && (!complete || lines.length > SAMPLE_LINES)) lines.pop();
  return lines;
}

/** The format that a file announces by how it starts, if it does. */
export async function announcedFormat(input: TextInput): Promise<Format | undefined> {
  const first = await firstContent(input);
  if (/^\{\s*("|\}|$)/.test(first)) return detectJsonObject(input, first);
  if (/^\[\s*([{["\]]|$)/.test(first)) return 'json';
  if (/^(TN|SF):/.test(first)) return 'lcov';
  if (GO_MODE.test(first)) return 'go';
  if (/^p\s+(hs|ds)\s/.test(first)) return 'pace';
  if (DIMACS_HEADER.test(first)) return 'dimacs';

  const { text } = await input.peek(() => true);
  const opening = text.trimStart().split('\n', 1)[0];
  if (DYNSC_HEADER.test(opening) && /^(0\s+\S+\s+\S|1\s+\S+$|$)/.test(first)) return 'dynsc';
  if (DYNMATCH_HEADER.test(opening) && /^(1\s+\d+\s+\d+)?$/.test(first)) return 'dynmatch';
  return undefined;
}

/** Names the format if the content leaves no doubt. For a table it says `csv`, whatever its layout. */
export async function detectFormat(input: TextInput, cursor: Cursor): Promise<Format> {
  const announced = await announcedFormat(input);
  if (announced !== undefined && announced !== 'json') return announced;
  await refuseForeign(input, cursor);
  if (announced !== undefined) return announced;
  if (/\.[ct]sv(\.gz)?$/i.test(cursor.name)) return 'csv';
  return detectPlainText(input, cursor);
}

/** Says what a file is, if it is in a known format that cannot be read. */
export async function refuseForeign(input: TextInput, cursor: Cursor): Promise<void> {
  const first = await firstContent(input);
  refuseFence(cursor, first);
  // An array of updates may be a live pipe, which is not kept waiting.
  const { text } = await input.peek((seen) => first.startsWith('[') || seen.length >= SHORT_LOOK);
  const foreign = describeForeign(text);
  if (foreign !== undefined) throw cursor.error(foreign);
}

export function refuseFence(cursor: Cursor, first: string): void {
  if (first.startsWith('```'))
    throw cursor.error('remove the Markdown code fence (```) around the data.');
}

// In an object from elements to sets every value is an array, so a scalar marks an update.
async function detectJsonObject(input: TextInput, first: string): Promise<Format> {
  if (!REPORT_START.test(first) && /"(op|element)"\s*:\s*["\d-]/.test(first)) return 'jsonl';
  const { text } = await input.peek((seen) => seen.length >= SHORT_LOOK);
  if (/^\s*\{\s*"op"\s*:\s*"/.test(text)) return 'jsonl';
  if (!REPORT_START.test(text)) return 'json';
  const mark = /"(?:(executed_lines|show_contexts|contexts)|mutants|schemaVersion)"\s*:/;
  const head = await input.peek((seen) => seen.length >= LONG_LOOK || mark.test(seen));
  const found = mark.exec(head.text);
  return found === null ? 'json' : found[1] ? 'coverage-py' : 'stryker';
}

async function detectPlainText(input: TextInput, cursor: Cursor): Promise<Format> {
  const lines = await firstLines(input);
  const rows = lines.map((line) => words(line)).filter((row) => row.length > 0);
  if (rows.length === 0)
    throw cursor.error('found only comments. Name the format with --format.', 'UNKNOWN_FORMAT');
  const ask = (doubt: string, candidates: Candidate[], remark = ''): Error => {
    const choices = candidates.map((candidate) => MEANING[candidate]);
    return cursor.ask(doubt, choices, remark);
  };

  const numeric = rows[0].every((word) => /^\d+$/.test(word));
  const content = lines.filter((line) => !/^\s*[#%]/.test(line));
  const narrow = rows.every((row) => row.length >= 2 && row.length <= 4);
  if (narrow && (/^#\s*FromNodeId\s+ToNodeId/m.test(lines.join('\n')) || isTimedEdgeList(rows)))
    return 'edges';
  if (looksLabelled(content) && content.every((line) => !/^[^:]*[,;|\t]/.test(line))) {
    const doubt = 'each line has a name and a list, but the name could be a set or an element';
    throw ask(doubt, ['lines', 'transposed']);
  }
  if (content.some(looksDelimited) && !isMostlyNumbers(rows)) return 'csv';

  const hasCounts = numeric && rows[0].length >= 2 && rows[0].length <= 4;
  const head = await input.peek((seen) => !hasCounts || seen.length >= LONG_LOOK);
  const attempts = hasCounts ? await tryCountedFormats(head) : [];
  const fitting = formatsThatFit(attempts);
  const chosen = chooseCounted(fitting, cursor.name, rows.length);
  const warning = 'read as hMETIS. If it is a METIS graph, --format metis shows its fault.';
  if (chosen === 'hmetis' && formatByName(cursor.name) === 'metis') cursor.warn('format', warning);
  if (chosen !== undefined) return chosen;
  if (fitting.length > 1 && rows.length >= CONVINCING_LINES)
    throw ask('the content fits more than one format', fitting);
  if (fitting.length === 0 && looksLikeBits(lines)) {
    const doubt = 'this is a 0/1 matrix, but its rows could be elements or sets';
    throw ask(doubt, ['matrix', 'setRows']);
  }
  // A fault that even the most lenient format finds says more than a list of choices would.
  const asLines =
    hasCounts && fitting.length === 0 ? await tryFormat('lines', head, cursor.name) : undefined;
  if (asLines?.fault) throw asLines.fault;

  const candidates: Candidate[] = [...fitting];
  // A format is offered only if it can read the file, as far as that has been seen.
  for (const format of ['dynsc', 'dynmatch'] as const)
    if (!(await tryFormat(format, head)).fault) candidates.push(format);
  if (narrow && rows.every((row) => row.length === rows[0].length)) candidates.push('edges');
  if (content.every((line) => /^([^\t]+\t[^\t]+|\s*)$/.test(line))) candidates.push('pairs');
  if (rows.every((row) => row.length === 1)) candidates.push('list');
  else candidates.push('lines', 'transposed');
  const remark = numeric
    ? nearMiss(attempts)
    : `\nIt starts with ${quote(rows[0].join(' '))}. All formats: ${FORMATS.join(', ')}.`;
  throw ask('the format is not certain from the content', candidates, remark);
}

/** The one format whose counts fit, unless the file is so short that they could fit by chance. */
function chooseCounted(fitting: CountedFormat[], name: string, rows: number): Format | undefined {
  const byName = formatByName(name);
  // Most METIS graphs are valid hMETIS too, with another meaning. Only there does the name decide.
  const rival = byName === 'metis' ? 'hmetis' : 'metis';
  const left =
    byName && fitting.includes(byName) ? fitting.filter((format) => format !== rival) : fitting;
  if (left.length !== 1) return undefined;
  const [format] = left;
  return rows >= CONVINCING_LINES || format === byName || format === 'scp' || format === 'rail'
    ? format
    : undefined;
}

function formatByName(name: string): 'hmetis' | 'metis' | undefined {
  if (/\.hgr(\.gz)?$/i.test(name)) return 'hmetis';
  return /\.(graph|metis)(\.gz)?$/i.test(name) ? 'metis' : undefined;
}

function looksDelimited(line: string): boolean {
  return /[,;|]/.test(line) || (line.includes('\t') && /[^\d\s+-]/.test(line));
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
