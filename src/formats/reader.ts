import type { Rules } from '../model/cost.js';
import { CoverError } from '../model/errors.js';
import { counted, examples, sourceFileOf } from '../model/text.js';
import type { CheckedUpdate } from '../model/update.js';
import { checkOption } from '../model/validate.js';
import { Collector, type Batch, type Entries } from './collector.js';
import { NumberReader } from './costs/numbers.js';
import { OwnCosts } from './costs/own-costs.js';
import { CoverageChecks } from './coverage/checks.js';
import { Cursor, place } from './cursor.js';
import { SHORT_LOOK } from './guess/detect.js';
import { openFile } from './guess/open.js';
import type { Places } from './guess/places.js';
import { refuseUnusedOptions } from './guess/unused-options.js';
import { type Content, isDatabase, openContent, sizeOf } from './input/bytes.js';
import { expandFolders } from './input/folders.js';
import { TextInput } from './input/text.js';
import {
  isWeighted,
  nameSources,
  optionsSchema,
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
  return new FileReader(source, options);
}

export class FileReader implements UpdateReader {
  readonly weights = new Map<string, number>();
  readonly #sources: NamedSource[];
  readonly #options: ReadOptions;
  readonly #costs: OwnCosts;
  readonly #coverage: CoverageChecks;
  readonly #counts: ReadCounts;
  #places: Places | undefined;
  #started = false;
  #latest: Batch = { name: '', updates: [], lines: [] };
  #updatesBeforeLatest = 0;

  constructor(
    source: Source | readonly Source[],
    options: ReadOptions = {},
    knownSetCount = (): number | undefined => undefined,
  ) {
    this.#options = checkOption('options', optionsSchema, options);
    if (this.#options.sites !== undefined && this.#options.within === undefined)
      throw new CoverError(
        'INVALID_OPTION',
        '--sites needs --within, to say how far a site reaches.',
      );
    this.#sources = nameSources(source, this.#options.name);
    this.#coverage = new CoverageChecks(this.#options);
    this.#costs = new OwnCosts(isWeighted(this.#options));
    this.#counts = new ReadCounts(knownSetCount);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<CheckedUpdate[]> {
    if (this.#started)
      throw new CoverError('CLOSED', 'This reader has been used. Call readUpdates again.');
    this.#started = true;
    for await (const batch of this.#readAll()) {
      this.#updatesBeforeLatest += this.#latest.lines.length;
      this.#latest = batch;
      this.#counts.add(batch.updates);
      this.#coverage.noteElements(batch.updates);
      yield batch.updates;
    }
  }

  locate(index: number): string | undefined {
    const line: number | undefined = this.#latest.lines[index - this.#updatesBeforeLatest];
    return line === undefined ? undefined : place(this.#latest.name, line);
  }

  summary(): ReadSummary {
    return this.#counts.summary();
  }

  costs(): Map<string, number> {
    return this.#costs.costs;
  }

  rules(): Rules {
    return this.#costs.rules();
  }

  *#lastWarnings({ skipped }: Collector): Generator<string> {
    yield* this.#coverage.warnings(this.summary().sets);
    if (skipped.size > 0)
      yield `Skipped ${counted(skipped.size, 'element')} that no set holds: ${examples([...skipped])}.`;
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
      mergesFiles: sources.length > 1,
      skipUncovered: options.skipUncovered,
      filter: coverage.filter.isActive ? filter : undefined,
    });
    // NaN if there is a stream among them.
    let total = 0;
    for (const source of sources) total += (await sizeOf(source)) ?? NaN;
    let bytesRead = 0;
    const onRead = (bytes: number): void => {
      bytesRead += bytes;
      options.onProgress?.(Number.isNaN(total) ? { bytesRead } : { bytesRead, totalBytes: total });
    };
    if (options.within !== undefined) {
      this.#places = new (await import('./guess/places.js')).Places(options);
      await this.#places.readSites(costs);
    }
    for (const source of sources) {
      const cursor = new Cursor(source.name, options);
      const weightNumbers = new NumberReader(cursor, 'weight');
      const weights = {
        add: (element: string, text: string): void =>
          weightNumbers.readInto(this.weights, text, element),
      };
      const context = { cursor, out, costs, weights, coverage, options, setName: source.setName };
      out.cursor = cursor;
      costs.startFile(cursor);
      const content = await openContent(source, onRead);
      try {
        const isLastChance = source === sources.at(-1) && this.summary().format === undefined;
        if (isDatabase(content) && !this.#places) await this.#readDatabase(content, context);
        else yield* this.#readText(content, context, isLastChance);
        weightNumbers.end();
      } finally {
        await content.close();
      }
    }
    coverage.contexts.end(out);
    if (this.#places) yield* out.insertAll(this.#places.entries(out));
    yield* out.release();
    for (const warning of this.#lastWarnings(out)) options.onWarning?.(warning);
  }

  async #readDatabase(content: Content, context: ParseContext): Promise<void> {
    const { cursor, options } = context;
    const { readCoverageDatabase } = await import('./coverage/coverage-db.js');
    await readCoverageDatabase(context, content);
    if ((options.format ?? 'coverage-py') !== 'coverage-py')
      throw cursor.error(`it is the database of coverage.py, not ${options.format}.`);
    refuseUnusedOptions(cursor, options, { format: 'coverage-py', kind: 'coverage' });
    this.#counts.noteFormat('coverage-py');
    this.#coverage.files.add(cursor);
  }

  /** `isLastChance` says that this file is the last, and that all before it were empty. */
  async *#readText(
    content: Content,
    context: ParseContext,
    isLastChance: boolean,
  ): AsyncGenerator<Batch> {
    const { cursor, out, options } = context;
    const input = new TextInput(content, cursor, options.encoding);
    // A test that ran no code leaves an empty file. If every file is empty, something has failed.
    if (await isEmpty(input)) {
      if (options.format === undefined && isLastChance)
        throw cursor.error(
          'the file is empty. If it is meant to be, name its format with --format.',
        );
      if (out.settings.mergesFiles)
        return cursor.warn('empty', 'the file is empty, and is skipped.');
    }
    const { format, kind, parser } = await (this.#places?.open(input, context) ??
      openFile(input, context));
    if (kind === 'coverage') this.#coverage.files.add(cursor);
    if (kind === 'numbered' && out.settings.mergesFiles) {
      const reason = `ids in the ${format} format are positions, which would collide with those of another file. Read this file by itself.`;
      throw cursor.error(reason, 'INVALID_OPTION');
    }
    this.#counts.noteFormat(format);
    if (kind === 'log') yield* out.release();

    cursor.line = 0;
    for await (const text of input.chunks()) {
      try {
        await parser.write(text);
      } finally {
        // Also after a fault, so that what is read before one does not depend on where chunks end.
        yield* out.take();
      }
    }
    let kept: Entries;
    try {
      kept = (await parser.end()) ?? [];
      this.#costs.numbers.end();
    } catch (error) {
      // In a file that ends early, a last line with no line end may have been cut short.
      yield* out.takeAbove(cursor.line);
      throw error;
    }
    yield* out.insertAll(kept);
  }
}

async function isEmpty(input: TextInput): Promise<boolean> {
  const head = await input.peek((seen) => /\S/.test(seen) || seen.length >= SHORT_LOOK);
  return head.complete && !/\S/.test(head.text);
}
