import type { Instance, ReadOptions, ReadSummary, Source } from '../formats/index.js';
import { CoverError } from '../model/errors.js';
import { counted, grouped } from '../model/text.js';
import type { ReadFlags } from './flags.js';
import { tell, warn } from './output.js';
import { startProgress } from './progress.js';

type Formats = typeof import('../formats/index.js');

/** Runs `read` on the named files with a progress line. The readers load only when they are needed. */
export async function reading<Result>(
  files: readonly string[],
  flags: ReadFlags,
  read: (formats: Formats, sources: Source[], options: ReadOptions) => Promise<Result>,
): Promise<Result> {
  if (files.filter((file) => file === '-').length > 1) {
    throw new CoverError('INVALID_OPTION', 'Standard input can be read only once. Give "-" once.');
  }
  const formats = await import('../formats/index.js');
  const progress = await startProgress();
  const { format, transpose, encoding, delimiter, header, listSeparator } = flags;
  const { elementColumn, setColumn, opColumn } = flags;
  const sources = files.map((file) => (file === '-' ? process.stdin : file));
  const options: ReadOptions = {
    format,
    transpose,
    encoding,
    delimiter,
    header,
    listSeparator,
    elementColumn,
    setColumn,
    opColumn,
    name: files.map((file) => (file === '-' ? 'standard input' : file)),
    onWarning: warn,
    onProgress: ({ bytesRead, totalBytes }) =>
      progress.update(
        totalBytes && bytesRead / totalBytes,
        `${grouped(Math.round(bytesRead / 1e6))} MB read`,
      ),
  };
  return read(formats, sources, options).finally(() => progress.stop());
}

/** Reads files to the instance that they leave live. */
export function readElements(files: readonly string[], flags: ReadFlags): Promise<Instance> {
  return reading(files, flags, (formats, sources, options) =>
    formats.readInstance(sources, options),
  );
}

export function tellRead({
  format,
  inserts,
  deletes,
  sets,
  setsExact,
  maxFrequency,
}: ReadSummary): void {
  const elements =
    deletes === 0
      ? counted(inserts, 'element')
      : `${counted(inserts, 'insert')}, ${counted(deletes, 'delete')}`;
  const setCount = `${setsExact ? '' : 'at least '}${counted(sets, 'set')}`;
  tell(
    `Read ${format ?? 'nothing'}: ${elements}, ${setCount}, largest frequency ${grouped(maxFrequency)}.`,
  );
}
