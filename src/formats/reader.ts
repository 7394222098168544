import type { Rules } from '../model/cost.js';
import { CoverError } from '../model/errors.js';
import type { CheckedUpdate } from '../model/update.js';
import { Collector, type Batch } from './collector.js';
import { OwnCosts } from './costs/own-costs.js';
import { Cursor, place } from './cursor.js';
import { readBytes, sizeOf } from './input/bytes.js';
import { expandFolders } from './input/folders.js';
import { TextInput } from './input/text.js';
import { openFile } from './open.js';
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
  const checked = checkReadOptions(options);
  return new FileReader(nameSources(source, checked.name), checked);
}

class FileReader implements UpdateReader {
  readonly #sources: NamedSource[];
  readonly #options: ReadOptions;
  readonly #costs: OwnCosts;
  readonly #tally = new ReadCounts();
  #started = false;
  #latest: Batch = { name: '', updates: [], lines: [] };
  #updatesBeforeLatest = 0;

  constructor(sources: NamedSource[], options: ReadOptions) {
    this.#sources = sources;
    this.#options = options;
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
      yield batch.updates;
    }
    if (this.#costs.wanted && this.#costs.isEmpty)
      this.#options.onWarning?.(
        'The files give their sets no costs for --weighted to use. In a table, name them with --cost-column.',
      );
    const { format, sets } = this.summary();
    if (format === 'lcov' && sets === 1) {
      this.#options.onWarning?.(
        'The coverage names only one test. To choose among tests, give one LCOV file for each, or name them in TN: lines.',
      );
    }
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

  async *#readAll(): AsyncGenerator<Batch> {
    const { encoding, onProgress, onWarning } = this.#options;
    const sources = await expandFolders(this.#sources, 'lcov.info');
    const out = new Collector(sources.length > 1);
    const total = await totalSize(sources);
    let bytesRead = 0;
    const onRead = (bytes: number): void => {
      bytesRead += bytes;
      onProgress?.(total === undefined ? { bytesRead } : { bytesRead, totalBytes: total });
    };
    for (const source of sources) {
      const cursor = new Cursor(source.name, onWarning);
      const input = new TextInput(readBytes(source, onRead), cursor, encoding);
      try {
        const transpose = this.#options.transpose ?? false;
        yield* this.#readFile(input, {
          cursor,
          out,
          costs: this.#costs,
          setName: source.setName,
          transpose,
        });
      } finally {
        await input.close();
      }
    }
    yield* out.takeDuring(out.release());
  }

  async *#readFile(input: TextInput, context: ParseContext): AsyncGenerator<Batch> {
    const { cursor, out } = context;
    const { format, kind, parser } = await openFile(input, context, this.#options);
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

async function totalSize(sources: NamedSource[]): Promise<number | undefined> {
  let total = 0;
  for (const source of sources) total += (await sizeOf(source)) ?? NaN;
  return Number.isNaN(total) ? undefined : total;
}
