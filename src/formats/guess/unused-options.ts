import type { Cursor } from '../cursor.js';
import type { Format, ReadOptions } from '../options.js';
import type { Kind } from '../parsers/by-format.js';

const TABLE_OPTIONS = [
  'delimiter',
  'header',
  'elementColumn',
  'setColumn',
  'opColumn',
  'costColumn',
  'weightColumn',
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

  const canSwap = isTable || ['json', 'lines', 'matrix'].includes(format);
  if (options.transpose && (!canSwap || kind === 'log' || kind === 'coverage')) {
    const asLog = isTable ? 'csv-log' : format === 'json' ? 'a JSON array of updates' : format;
    throw refusal(`--transpose does not apply to ${kind === 'log' ? asLog : format}.`);
  }
  if (options.branches && kind !== 'coverage')
    throw refusal(`--branches applies to coverage, not to ${format}.`);
  if (options.setPerFile && kind !== 'coverage' && format !== 'list')
    throw refusal(
      `--set-per-file applies to coverage and to lists of one element a line, not to ${format}.`,
    );
}
