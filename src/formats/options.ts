import * as z from 'zod';
import { MAX_ID_LENGTH } from '../model/limits.js';
import { callbackSchema, checkOption } from '../model/validate.js';
import type { Cursor } from './cursor.js';
import type { Kind } from './parsers/by-format.js';

/** The formats that can be read. `csv` and `tsv` leave the layout of the table to detection. */
export const FORMATS = [
  'jsonl',
  'json',
  'csv',
  'tsv',
  'csv-pairs',
  'csv-rows',
  'csv-matrix',
  'csv-log',
  'lcov',
  'coverage-py',
  'stryker',
  'go',
  'list',
  'dynsc',
  'dynmatch',
  'scp',
  'rail',
  'steiner',
  'pace',
  'hmetis',
  'metis',
  'dimacs',
  'matrix',
  'lines',
  'edges',
] as const;

export type Format = (typeof FORMATS)[number];

/** The formats that can be written. */
export const EXPORT_FORMATS = ['jsonl', 'csv', 'pace', 'pace-solution'] as const;

export type ExportFormat = (typeof EXPORT_FORMATS)[number];

/** The path of a file or a folder, a file's bytes, or a stream of them such as `process.stdin`. */
export type Source = string | Uint8Array | AsyncIterable<Uint8Array>;

/** Bytes as stored, before decompression, over all sources. A stream has no total. */
export interface ReadProgress {
  bytesRead: number;
  totalBytes?: number;
}

export interface ReadOptions {
  /** Default: detected from the content, or refused with `UNKNOWN_FORMAT` where not certain. */
  format?: Format;
  /** Swaps elements and sets, in CSV other than a log, JSON other than updates, `matrix` and `lines`. */
  transpose?: boolean;
  /** For a file with no byte-order mark, such as `windows-1251`. Default: UTF-8. */
  encoding?: string;
  /** CSV: the character between cells, or `tab`. Default: detected. */
  delimiter?: string;
  /** CSV: whether the table starts with column names. Default: it must have known ones. */
  header?: boolean;
  /** CSV: the column of elements, by name or by position from 1. */
  elementColumn?: string | number;
  /** CSV: the column of sets, by name or by position from 1. */
  setColumn?: string | number;
  /** CSV: the column that says `insert` or `delete`, by name or by position from 1. */
  opColumn?: string | number;
  /** CSV: the text between several ids in one cell, such as `;`, `\n` or `\t`; or `none`. */
  listSeparator?: string;
  /** Globs: only elements of the source files that match are read. */
  include?: string | readonly string[];
  /** Globs: elements of the source files that match are left out. */
  exclude?: string | readonly string[];
  /** Coverage: branches that were taken are elements too. */
  branches?: boolean;
  /** Each file is one set, whatever tests it names. In a plain file, each line is an element. */
  setPerFile?: boolean;
  /** Passes over elements that no set holds, with a warning, rather than refuse them. */
  skipUncovered?: boolean;
  /** Takes the costs that the file gives its sets, and the pins and bans of an export. */
  weighted?: boolean;
  /** CSV: the column of costs, by name or by position from 1. It implies `weighted`. */
  costColumn?: string | number;
  /**
   * What messages call the source, and the set of an LCOV file with no test name. With several
   * sources, one name for each. Default: the path.
   */
  name?: string | readonly string[];
  /** Told of anything that was assumed or left unused, once per file and kind. */
  onWarning?: (message: string) => void;
  /** Told how a file was understood, where it could also mean the reverse. */
  onNote?: (message: string) => void;
  onProgress?: (progress: ReadProgress) => void;
}

/** A source and what to call it. */
export interface NamedSource {
  source: Source;
  name: string;
  /** The id of the set that the file is, where a file is a set. */
  setName: string;
}

const text = z.string('expected text').min(1, 'expected text');
const glob = text.max(MAX_ID_LENGTH);
const globs = z.union([glob, z.array(glob)], 'expected a glob, or a list of them');
const column = z.union([text, z.int().min(1)], 'expected a name, or a position from 1');

const optionsSchema = z
  .strictObject({
    format: z.enum(FORMATS, `expected one of ${FORMATS.join(', ')}`),
    transpose: z.boolean(),
    encoding: text,
    delimiter: z
      .string()
      .transform((given) => (given === 'tab' || given === '\\t' ? '\t' : given))
      .refine((given) => /^[^"\r\n]$/u.test(given), 'expected "tab", or one character but a quote'),
    header: z.boolean(),
    elementColumn: column,
    setColumn: column,
    opColumn: column,
    costColumn: column,
    weighted: z.boolean(),
    include: globs,
    exclude: globs,
    branches: z.boolean(),
    setPerFile: z.boolean(),
    skipUncovered: z.boolean(),
    onNote: callbackSchema<ReadOptions['onNote']>(),
    listSeparator: text.transform((given) =>
      given === 'tab' ? '\t' : given.replaceAll('\\t', '\t').replace(/(\\r)?\\n/g, '\n'),
    ),
    name: z.union([text, z.array(text)], 'expected text, or one text for each source'),
    onWarning: callbackSchema<ReadOptions['onWarning']>(),
    onProgress: callbackSchema<ReadOptions['onProgress']>(),
  })
  .partial();

const sourcesSchema = z
  .array(
    z.custom<Source>(
      (value) =>
        (typeof value === 'string' && value !== '') ||
        value instanceof Uint8Array ||
        (typeof value === 'object' && value !== null && Symbol.asyncIterator in value),
      'expected a path, a Uint8Array or an async iterable of them',
    ),
  )
  .min(1, 'expected at least one');

export function checkReadOptions(options: unknown): ReadOptions {
  return checkOption('options', optionsSchema, options);
}

export function nameSources(given: unknown, name: ReadOptions['name']): NamedSource[] {
  const sources = checkOption('source', sourcesSchema, Array.isArray(given) ? given : [given]);
  const names = typeof name === 'string' ? [name] : name;
  const oneEach = z.array(text).length(sources.length, 'expected one name for each source');
  checkOption('name', oneEach.optional(), names);
  return sources.map((source, index) => {
    const unnamed = sources.length === 1 ? 'input' : `input ${index + 1}`;
    const called = names?.[index] ?? (typeof source === 'string' ? source : unnamed);
    return { source, name: called, setName: called };
  });
}

const TABLE_OPTIONS = [
  'delimiter',
  'header',
  'elementColumn',
  'setColumn',
  'opColumn',
  'costColumn',
  'listSeparator',
] as const;

/** Those options of tables that other formats have a use for. */
const ALSO_TAKES: Partial<Record<Format, (typeof TABLE_OPTIONS)[number][]>> = {
  edges: ['delimiter', 'header'],
  lines: ['listSeparator', 'header'],
  list: ['listSeparator'],
  matrix: ['header'],
};

/** Whether an option was given that makes a file of no named format a table. */
export function describesTable(options: ReadOptions): boolean {
  return TABLE_OPTIONS.some((option) => options[option] !== undefined);
}

/** An option that would have no effect means that the file is not what its user thinks. */
export function refuseUnusedOptions(
  cursor: Cursor,
  options: ReadOptions,
  { format, kind }: { format: Format; kind: Kind },
): void {
  const refusal = (reason: string): Error => cursor.error(reason, 'INVALID_OPTION');
  const isTable = /^[ct]sv/.test(format);
  const isUnused = (option: (typeof TABLE_OPTIONS)[number]): boolean =>
    options[option] !== undefined && !ALSO_TAKES[format]?.includes(option);
  if (!isTable && TABLE_OPTIONS.some(isUnused))
    throw refusal(
      `the options for columns, delimiters and headers apply to CSV, not to ${format}.`,
    );
  if (format === 'lines' && options.header)
    throw refusal('--header does not apply to lines. Remove the header from the file.');

  const hasDirection =
    (isTable || ['json', 'lines', 'matrix'].includes(format)) &&
    kind !== 'log' &&
    kind !== 'coverage';
  if (options.transpose && !hasDirection) {
    const what =
      kind !== 'log'
        ? format
        : isTable
          ? 'csv-log'
          : format === 'json'
            ? 'a JSON array of updates'
            : format;
    throw refusal(`--transpose does not apply to ${what}.`);
  }
  if (options.branches && kind !== 'coverage')
    throw refusal(`--branches applies to coverage, not to ${format}.`);
  if (options.setPerFile && kind !== 'coverage' && format !== 'list')
    throw refusal(
      `--set-per-file applies to coverage and to lists of one element a line, not to ${format}.`,
    );
}

export function isWeighted(options: ReadOptions = {}): boolean {
  return options.weighted === true || options.costColumn !== undefined;
}
