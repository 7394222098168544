import type { TextInput } from '../input/text.js';
import type { Format, PlacesFormat } from '../options.js';
import { bitMatrixParser, looksLikeBits } from '../parsers/bit-matrix.js';
import { isTextFormat, TEXT_FORMATS, type Kind, type TextFormat } from '../parsers/by-format.js';
import { edgeDelimiter } from '../parsers/edges.js';
import { jsonListsParser } from '../parsers/json.js';
import type { ParseContext, Parser } from '../parsers/parser.js';
import { labelledLinesParser, looksLabelled } from '../parsers/plain-lists.js';
import { formatsThatFit, LONG_LOOK, tryCountedFormats } from './attempts.js';
import {
  announcedFormat,
  CONVINCING_LINES,
  detectFormat,
  firstContent,
  firstLines,
  refuseForeign,
  SHORT_LOOK,
} from './detect.js';
import { describeForeign } from './foreign.js';
import { describesTable, refuseUnusedOptions } from './unused-options.js';

/** A file whose format is settled. */
export interface OpenFile {
  format: Format | PlacesFormat;
  kind: Kind;
  parser: Parser;
}

/** Formats whose parsers take almost any text, so that a file of another format would pass. */
const LENIENT = /^(lines|edges|list|hmetis|[ct]sv.*)$/;

/** Formats that come in several shapes. Each function says how a file differs from the usual one. */
const VARIANTS: Partial<Record<TextFormat, typeof openJson>> = {
  json: openJson,
  lines: openLines,
  edges: openEdges,
};

/** Settles the format of a file, and refuses options that it would have to ignore. */
export async function openFile(input: TextInput, context: ParseContext): Promise<OpenFile> {
  const { cursor, options } = context;
  const format = await settleFormat(input, context);
  let file: OpenFile;
  if (isTextFormat(format)) {
    const { kind, createParser } = TEXT_FORMATS[format];
    const variant = await VARIANTS[format]?.(input, context);
    file = { format, kind, ...variant, parser: variant?.parser ?? createParser(context) };
  } else {
    // Loaded on demand: the CSV library would slow the start of every other command.
    const { openTable } = await import('./csv/open-table.js');
    file = await openTable(input, context, { ...options, format });
  }
  refuseUnusedOptions(cursor, options, { format: options.format ?? format, kind: file.kind });
  return file;
}

async function settleFormat(input: TextInput, context: ParseContext): Promise<Format> {
  const { cursor, options } = context;
  const { format } = options;
  if (format === undefined) {
    if (!options.setPerFile && !describesTable(options)) return detectFormat(input, cursor);
    const announced = options.setPerFile ? await announcedFormat(input) : undefined;
    if (announced === undefined || announced === 'json') await refuseForeign(input, cursor);
    return announced ?? (options.setPerFile ? 'list' : 'csv');
  }
  if (format === 'json') {
    const announced = await announcedFormat(input);
    if (announced === 'coverage-py' || announced === 'stryker') return announced;
    await refuseForeign(input, cursor);
  }
  if (format === 'pace' && (await announcedFormat(input)) === 'dimacs') return 'dimacs';
  if (!LENIENT.test(format)) return format;

  const announced = await announcedFormat(input);
  if (format === 'edges' && announced === 'dimacs') {
    cursor.warn('format', 'this is a DIMACS graph, and is read as one. Leave out --format edges.');
    return announced;
  }
  const mayBeSpaced =
    format === 'csv-matrix' && options.header === false && !/[,;|]/.test(await firstContent(input));
  if (mayBeSpaced && looksLikeBits(await firstLines(input))) return 'matrix';
  const foreign = describeForeign((await input.peek(() => true)).text);
  const other = announced ?? (isTextFormat(format) ? await otherFormat(input, format) : undefined);
  if (foreign !== undefined) cursor.warn('format', `read as ${format}, but ${foreign}`);
  else if (other !== undefined)
    cursor.warn('format', `read as ${format}, but the content fits --format ${other}.`);
  return format;
}

/** Another format than the one named, if the file has its header and the rest agrees with that. */
async function otherFormat(input: TextInput, named: Format): Promise<Format | undefined> {
  const first = await firstContent(input);
  if (/^(element|set)s?[,;\t]/i.test(first)) return 'csv';
  if (!/^\d+(\s+\d+){1,3}$/.test(first)) return undefined;
  // Only a whole file shows another format for certain, and we do not wait for the end of a pipe.
  const head = await input.peek((seen) => input.isStream || seen.length >= LONG_LOOK);
  if (!head.complete || head.text.slice(0, SHORT_LOOK).trim().split('\n').length < CONVINCING_LINES)
    return undefined;
  const fitting = formatsThatFit(await tryCountedFormats(head));
  if (fitting.includes('metis')) return 'metis';
  return named === 'hmetis' ? undefined : fitting[0];
}

async function openJson(input: TextInput, context: ParseContext): Promise<Partial<OpenFile>> {
  const { cursor, options } = context;
  if (!(await firstContent(input)).startsWith('[')) {
    if (options.transpose === undefined)
      cursor.note('each key is read as an element. If the keys are sets, pass --transpose.');
    return {};
  }
  const opening = /^[ \t]*\[\s*(\S)/m;
  const { text } = await input.peek((seen) => seen.length >= LONG_LOOK || opening.test(seen));
  if (opening.exec(text)?.[1] !== '[') return { kind: 'log' };
  if (options.transpose !== undefined)
    return { kind: 'numbered', parser: jsonListsParser(context) };
  throw cursor.ask('this is a list of lists, which could be elements or sets', [
    '--transpose (a list is a set, holding its elements)',
    '--no-transpose (a list is an element, holding its sets)',
  ]);
}

/** Lines may start with their names, or be rows of a matrix. We read ahead only if the first line may. */
async function openLines(input: TextInput, context: ParseContext): Promise<Partial<OpenFile>> {
  const { cursor, options } = context;
  const first = await firstContent(input);
  if (looksLabelled([`${first} a b`]) && looksLabelled(await firstLines(input)))
    return { kind: 'named', parser: labelledLinesParser(context) };
  const mayBeBits = /^[01\s+-]+$/.test(first) || (!input.isStream && /^\d+\s+\d+$/.test(first));
  if (!mayBeBits || !looksLikeBits(await firstLines(input))) return {};
  const row = options.transpose ? 'an element' : 'a set';
  cursor.warn('format', `this is a 0/1 matrix, and is read as one: a row is ${row}.`);
  const parser = bitMatrixParser({ ...context, options: { transpose: !options.transpose } });
  return { format: 'matrix', parser };
}

async function openEdges(input: TextInput, context: ParseContext): Promise<Partial<OpenFile>> {
  const first = await firstContent(input);
  const delimiter =
    context.options.delimiter ?? /^"?sep=(.)/i.exec(first)?.[1] ?? edgeDelimiter(first);
  if (delimiter === undefined) return {};
  return { parser: (await import('../csv/edges.js')).edgeTableParser(context, delimiter) };
}
