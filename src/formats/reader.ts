import type { Rules } from '../model/cost.js';
import { CoverError } from '../model/errors.js';
import { counted, examples, sourceFileOf } from '../model/text.js';
import type { CheckedUpdate } from '../model/update.js';
import { Collector, type Batch } from './collector.js';
import { OwnCosts } from './costs/own-costs.js';
import { CoverageChecks } from './coverage/checks.js';
import { Cursor, place } from './cursor.js';
import { SHORT_LOOK } from './guess/detect.js';
import { openFile } from './guess/open.js';
import { refuseUnusedOptions } from './guess/unused-options.js';
import { type Content, isDatabase, openContent, sizeOf, textChunks } from './input/bytes.js';
import { expandFolders } from './input/folders.js';
import { TextInput } from './input/text.js';
import {
  checkReadOptions,
  isWeighted,
  nameSources,
  type NamedSource,
  type ReadOptions,
  type Source,
} from './options.js';
import type { ParseContext } from './parsers/parser.js';
import { ReadCounts, type ReadSummary } from './read-counts.js';

/** The updates of one or more files, in batches of bounded size. It can be iterated once. */
export interface UpdateReader extends AsyncIterable<CheckedUpdate[]> {
  /**
   * Where an update came from, such as `data.csv line 12`. `index` counts all updates from 0.
   * Only the latest batch is remembered: for any other update this gives `undefined`.
   */
  locate(index: number): string | undefined;
  /** What has been read so far. */
  summary(): ReadSummary;
  /** With `weighted`, the costs that the files give their sets. It is whole once reading has ended. */
  costs(): Map<string, number>;
  /** With `weighted`, the pins and bans of an export. They are whole once reading has ended. */
  rules(): Rules;
}

/**
 * Reads files as updates. Nothing is opened until iteration starts.
 *
 * @example
 * await store.apply(readUpdates('flows.csv', { elementColumn: 'flow', setColumn: 'monitor' }));
 */
export function readUpdates(
  source: Source | readonly Source[],
  options: ReadOptions = {},
): UpdateReader {
  return readCounting(new ReadCounts(), source, options);
}

/** As `readUpdates`, with the caller's counts behind its summary. */
export function readCounting(
  counts: ReadCounts,
  source: Source | readonly Source[],
  options: ReadOptions = {},
): UpdateReader {
  const checked = checkReadOptions(options);
  return new FileReader(nameSources(source, checked.name), checked, counts);
}

class FileReader implements UpdateReader {
  readonly #sources: NamedSource[];
  readonly #options: ReadOptions;
  readonly #costs: OwnCosts;
  readonly #coverage: CoverageChecks;
  #skipped: ReadonlySet<string> = new Set();
  readonly #tally: ReadCounts;
  #started = false;
  #latest: Batch = { name: '', updates: [], lines: [] };
  #updatesBeforeLatest = 0;

  constructor(sources: NamedSource[], options: ReadOptions, tally: ReadCounts) {
    this.#tally = tally;
    this.#sources = sources;
    this.#options = options;
    this.#coverage = new CoverageChecks(options);
    this.#costs = new OwnCosts(isWeighted(options));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<CheckedUpdate[]> {
    if (this.#started) {
      throw new CoverError('CLOSED', 'This reader has been used. Call readUpdates again.');
    }
    this.#started = true;
    for await (const batch of this.#readAll()) {
      this.#updatesBeforeLatest += this.#latest.lines.length;
      this.#latest = batch;
      this.#tally.add(batch.updates);
      this.#coverage.noteElements(batch.updates);
      yield batch.updates;
    }
    for (const warning of this.#lastWarnings()) this.#options.onWarning?.(warning);
  }

  locate(index: number): string | undefined {
    const line: number | undefined = this.#latest.lines[index - this.#updatesBeforeLatest];
    return line === undefined ? undefined : place(this.#latest.name, line);
  }

  summary(): ReadSummary {
    return this.#tally.summary();
  }

  costs(): Map<string, number> {
    return this.#costs.costs;
  }

  rules(): Rules {
    return this.#costs.rules();
  }

  *#lastWarnings(): Generator<string> {
    yield* this.#coverage.warnings(this.summary().sets);
    if (this.#skipped.size > 0)
      yield `Skipped ${counted(this.#skipped.size, 'element')} that no set holds: ${examples([...this.#skipped])}.`;
    if (this.#costs.wanted && this.#costs.isEmpty)
      yield 'The files give their sets no costs for --weighted to use. In a table, name them with --cost-column.';
  }

  async *#readAll(): AsyncGenerator<Batch> {
    const [options, costs, coverage] = [this.#options, this.#costs, this.#coverage];
    const sources = await expandFolders(this.#sources, 'lcov.info');
    // Readers of coverage know each path, and filter by it. Other formats have only the id to go by.
    const filter = (cursor: Cursor, element: string): boolean =>
      coverage.files.has(cursor) || coverage.filter.wants(sourceFileOf(element) ?? element);
    const out = new Collector({
      mergesRows: sources.length > 1,
      skipsUncovered: options.skipUncovered,
      filter: coverage.filter.isActive ? filter : undefined,
    });
    this.#skipped = out.skipped;
    const total = await totalSize(sources);
    let bytesRead = 0;
    const onRead = (bytes: number): void => {
      bytesRead += bytes;
      options.onProgress?.(total === undefined ? { bytesRead } : { bytesRead, totalBytes: total });
    };
    for (const source of sources) {
      const cursor = new Cursor(source.name, options);
      const context = { cursor, out, costs, coverage, options, setName: source.setName };
      const content = await openContent(source, onRead);
      try {
        if (isDatabase(content)) {
          await this.#readDatabase(content, context);
          continue;
        }
        const isStream = (await sizeOf(source)) === undefined;
        const input = new TextInput(
          textChunks(source.name, content),
          cursor,
          options.encoding,
          isStream,
        );
        const isLastHope = source === sources.at(-1) && this.summary().format === undefined;
        if (!(await passesAsEmpty(input, context, isLastHope)))
          yield* this.#readText(input, context);
      } finally {
        await content.close();
      }
    }
    yield* out.takeDuring(out.release());
  }

  async #readDatabase(content: Content, context: ParseContext): Promise<void> {
    const { cursor, options } = context;
    const { readCoverageDatabase } = await import('./coverage/coverage-db.js');
    await readCoverageDatabase(context, content);
    if ((options.format ?? 'coverage-py') !== 'coverage-py')
      throw cursor.error(`it is the database of coverage.py, not ${options.format}.`);
    refuseUnusedOptions(cursor, options, { format: 'coverage-py', kind: 'coverage' });
    this.#tally.noteFormat('coverage-py');
    this.#coverage.files.add(cursor);
  }

  async *#readText(input: TextInput, context: ParseContext): AsyncGenerator<Batch> {
    const { cursor, out } = context;
    const { format, kind, parser } = await openFile(input, context);
    if (kind === 'coverage') this.#coverage.files.add(cursor);
    if (kind === 'numbered' && out.mergesRows) {
      const reason = `ids in the ${format} format are positions, which would collide with those of another file. Read this file by itself.`;
      throw cursor.error(reason, 'INVALID_OPTION');
    }
    this.#tally.noteFormat(format);
    if (kind === 'log') yield* out.takeDuring(out.release());

    cursor.line = 0;
    for await (const text of input.chunks()) {
      try {
        await parser.write(text);
      } catch (error) {
        // What comes before a fault must not depend on where the chunks end.
        yield* out.take();
        throw error;
      }
      yield* out.take();
    }
    let steps: Iterable<void>;
    try {
      steps = (await parser.end()) ?? [];
      this.#costs.endFile();
    } catch (error) {
      // In a file that ends early, a last line with no line end may have been cut short.
      yield* out.takeAbove(cursor.line);
      throw error;
    }
    yield* out.takeDuring(steps);
  }
}

/** A test that ran no code leaves an empty file. If every file is empty, something has failed. */
async function passesAsEmpty(
  input: TextInput,
  { cursor, out, options }: ParseContext,
  isLastHope: boolean,
): Promise<boolean> {
  const { text, complete } = await input.peek(
    (seen) => /\S/.test(seen) || seen.length >= SHORT_LOOK,
  );
  if (!complete || /\S/.test(text)) return false;
  if (options.format === undefined && isLastHope)
    throw cursor.error('the file is empty. If it is meant to be, name its format with --format.');
  if (out.mergesRows) cursor.warn('empty', 'the file is empty, and is skipped.');
  return out.mergesRows;
}

async function totalSize(sources: NamedSource[]): Promise<number | undefined> {
  let total = 0;
  for (const source of sources) total += (await sizeOf(source)) ?? NaN;
  return Number.isNaN(total) ? undefined : total;
}
