import { detectFormat, firstContent } from './detect.js';
import type { TextInput } from './input/text.js';
import { describesTable, type Format, type ReadOptions } from './options.js';
import { TEXT_FORMATS, type Kind, type TextFormat } from './parsers/by-format.js';
import type { ParseContext, Parser } from './parsers/parser.js';

/** A file whose format is settled. */
export interface OpenFile {
  format: Format;
  kind: Kind;
  parser: Parser;
}

/** Settles the format of a file, and refuses options that it would have to ignore. */
export async function openFile(
  input: TextInput,
  context: ParseContext,
  options: ReadOptions,
): Promise<OpenFile> {
  const { cursor } = context;
  const format =
    options.format ?? (describesTable(options) ? 'csv' : await detectFormat(input, cursor));
  const file = isTextFormat(format)
    ? await openText(input, context, format)
    : // Loaded on demand: the CSV library would slow the start of every other command.
      await (await import('./csv/table.js')).openTable(input, context, { ...options, format });

  if (isTextFormat(format) && describesTable(options)) {
    const reason = `the options for columns, delimiters and headers apply to CSV, not to ${format}.`;
    throw cursor.error(reason, 'INVALID_OPTION');
  }
  const transposable = format === 'lines' || (file.kind === 'named' && format !== 'lcov');
  if (context.transpose && !transposable) {
    const what = format === 'json' ? 'a JSON array of updates' : file.format;
    throw cursor.error(`--transpose does not apply to ${what}.`, 'INVALID_OPTION');
  }
  return file;
}

async function openText(
  input: TextInput,
  context: ParseContext,
  format: TextFormat,
): Promise<OpenFile> {
  const { kind, createParser } = TEXT_FORMATS[format];
  const isJsonArray = format === 'json' && (await firstContent(input)).startsWith('[');
  return { format, kind: isJsonArray ? 'log' : kind, parser: createParser(context) };
}

function isTextFormat(format: Format): format is TextFormat {
  return format in TEXT_FORMATS;
}
