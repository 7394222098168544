import type { TextInput } from '../input/text.js';
import type { Format } from '../options.js';
import { bitMatrixParser, looksLikeBits } from '../parsers/bit-matrix.js';
import { isTextFormat, TEXT_FORMATS, type Kind, type TextFormat } from '../parsers/by-format.js';
import { edgeDelimiter } from '../parsers/edges.js';
import { jsonListsParser } from '../parsers/json.js';
import type { ParseContext, Parser } from '../parsers/parser.js';
import { labelledLinesParser, looksLabelled } from '../parsers/plain-lists.js';
import { LONG_LOOK, tryCountedFormats } from './attempts.js';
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
  format: Format;
  kind: Kind;
  parser: Parser;
}

/** Formats whose parsers take almost any text, so that a file of another format would pass. */
const LENIENT = /^(lines|edges|list|hmetis|[ct]sv.*)$/;

/** Settles the format of a file, and refuses options that it would have to ignore. */
export async function openFile(input: TextInput, context: ParseContext): Promise<OpenFile> {
  const { cursor, options } = context;
  const format = await settleFormat(input, context);
  const file = isTextFormat(format)
    ? await openText(input, context, format)
    : // Loaded on demand: the CSV library would slow the start of every other command.
      await (await import('./csv/open-table.js')).openTable(input, context, { ...options, format });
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
  if (
    format === 'csv-matrix' &&
    options.header === false &&
    !/[,;|]/.test(await firstContent(input)) &&
    looksLikeBits(await firstLines(input))
  )
    return 'matrix';
  const foreign = describeForeign((await input.peek(() => true)).text);
  const other = announced ?? (isTextFormat(format) ? await otherFormat(input, format) : undefined);
  if (foreign !== undefined) cursor.warn('format', `read as ${format}, but ${foreign}`);
  else if (other !== undefined)
    cursor.warn('format', `read as ${format}, but the content fits --format ${other}.`);
  return format;
}

/** A format other than the one named, whose header the file has and bears out. */
async function otherFormat(input: TextInput, named: Format): Promise<Format | undefined> {
  const first = await firstContent(input);
  if (/^(element|set)s?[,;\t]/i.test(first)) return 'csv';
  if (!/^\d+(\s+\d+){1,3}$/.test(first)) return undefined;
  // Only a whole file shows another format for certain, and we do not wait for the end of a pipe.
  const head = await input.peek((seen) => input.isStream || seen.length >= LONG_LOOK);
  if (!head.complete || head.text.slice(0, SHORT_LOOK).trim().split('\n').length < CONVINCING_LINES)
    return undefined;
  const fitting = (await tryCountedFormats(head))
    .filter(({ fault }) => !fault)
    .map(({ format }) => format);
  if (fitting.includes('metis')) return 'metis';
  return named === 'hmetis' ? undefined : fitting[0];
}

async function openText(
  input: TextInput,
  context: ParseContext,
  format: TextFormat,
): Promise<OpenFile> {
  const { kind, createParser } = TEXT_FORMATS[format];
  const special =
    format === 'json'
      ? await openJson(input, context)
      : format === 'lines'
        ? await openLines(input, context)
        : format === 'edges'
          ? await openEdges(input, context)
          : undefined;
  return { format, kind, ...special, parser: special?.parser ?? createParser(context) };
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
  throw cursor.error(
    'this is a list of lists, which could be elements or sets. Pass one of:\n  --transpose (a list is a set, holding its elements)\n  --no-transpose (a list is an element, holding its sets)',
    'UNKNOWN_FORMAT',
  );
}

/** A line may also be a row of a matrix, or start with its name. The first shows whether to look on. */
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
