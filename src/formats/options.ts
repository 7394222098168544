import * as z from 'zod';
import { MAX_ID_LENGTH } from '../model/limits.js';
import { callbackSchema, checkOption } from '../model/validate.js';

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

/** What a file turns out to hold when it is read with `within`. */
export type PlacesFormat = 'points' | 'distances';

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
  /** Globs, as in .gitignore: only elements of the source files that match are read. */
  include?: string | readonly string[];
  /** Globs, as in .gitignore: elements of the source files that match are left out. */
  exclude?: string | readonly string[];
  /** Coverage: branches that were taken are elements too. */
  branches?: boolean;
  /** Each file is one set, whatever tests it names. In a plain file, each line is an element. */
  setPerFile?: boolean;
  /** Coverage: the files are of only some tests, as for `sync` with `only`, so one test is no mistake. */
  partial?: boolean;
  /** Passes over elements that no set holds, with a warning, rather than refuse them. */
  skipUncovered?: boolean;
  /** Takes the costs that the file gives its sets, and the pins and bans of an export. */
  weighted?: boolean;
  /** CSV: the column of costs, by name or by position from 1. It implies `weighted`. */
  costColumn?: string | number;
  /** CSV and GeoJSON: the column of the elements' weights, by name or by position from 1. */
  weightColumn?: string | number;
  /**
   * Reads points, or distances between them: each site is the set of the points this near it.
   * Latitude and longitude need a unit, as in `25km`. A plain number is in the file's own unit.
   */
  within?: string | number;
  /** With `within`: the points that may be sites. Default: all the points that are read. */
  sites?: Source;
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

const sourceSchema = z.custom<Source>(
  (value) =>
    (typeof value === 'string' && value !== '') ||
    value instanceof Uint8Array ||
    (typeof value === 'object' && value !== null && Symbol.asyncIterator in value),
  'expected a path, a Uint8Array or an async iterable of them',
);
const sourcesSchema = z.array(sourceSchema).min(1, 'expected at least one');

export const optionsSchema = z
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
    weightColumn: column,
    within: z.union([text, z.number()], 'expected a distance such as "25km"'),
    sites: sourceSchema,
    weighted: z.boolean(),
    include: globs,
    exclude: globs,
    branches: z.boolean(),
    setPerFile: z.boolean(),
    partial: z.boolean(),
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

/** Those of a command's flags that are options of reading. */
export function readOptionsAmong(flags: object): ReadOptions {
  return Object.fromEntries(Object.entries(flags).filter(([key]) => key in optionsSchema.shape));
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

export function isWeighted(options: ReadOptions = {}): boolean {
  return options.weighted === true || options.costColumn !== undefined;
}
