import { CoverError, type CoverErrorCode } from '../model/errors.js';
import { counted, quote } from '../model/text.js';
import { distinct } from './collector.js';
import { MAX_HELD_ELEMENTS } from './limits.js';
import { isWeighted, type ReadOptions, type Source } from './options.js';
import { ReadCounts, type ReadSummary } from './read-counts.js';
import { readCounting } from './reader.js';

const DEAD_KEYS_KEPT = 1_000_000;

/** What is live after all the updates of a file. */
export interface Instance {
  /** Each element with its distinct sets, in order of first insertion. */
  elements: Map<string, string[]>;
  summary: ReadSummary;
  /** With `weighted`, the costs that the files give their sets, and the pins and bans of an export. */
  costs?: Map<string, number>;
  pinned?: string[];
  banned?: string[];
}

/** Where the live elements are kept while a file is read. */
interface Holder {
  readonly size: number;
  /** If the holder counts sets, the reader is spared looking each one up again. */
  readonly setCount?: number;
  has(element: string): boolean;
  set(element: string, sets: readonly string[]): void;
  delete(element: string): void;
}

/**
 * Reads files to their end, and gives the elements that are then live. It refuses the updates that
 * a store would refuse, and drops `deleteAt`.
 *
 * @example
 * const { elements } = await readInstance('.coverage', { branches: true });
 * await store.sync(elements);
 */
export async function readInstance(
  source: Source | readonly Source[],
  options?: ReadOptions,
): Promise<Instance> {
  const live = new LiveElements();
  const rest = await readInto(live, source, options);
  return { elements: live.toMap(), ...rest };
}

/** As `readInstance`, into a holder of the caller's. */
export async function readInto(
  live: Holder,
  source: Source | readonly Source[],
  options?: ReadOptions,
): Promise<Omit<Instance, 'elements'>> {
  const counts = new ReadCounts(live.setCount === undefined ? undefined : () => live.setCount!);
  const reader = readCounting(counts, source, options);
  let index = 0;
  let sawForecast = false;
  const refusal = (code: CoverErrorCode, reason: string): CoverError =>
    new CoverError(code, `${reader.locate(index)}: ${reason}`, { index });

  for await (const updates of reader) {
    for (const update of updates) {
      const isLive = live.has(update.element);
      if (update.op === 'insert' && isLive) {
        const { format } = reader.summary();
        const canDelete = format !== 'csv-rows' && format !== 'csv-matrix';
        throw refusal(
          'DUPLICATE_ELEMENT',
          `element ${quote(update.element)} is given twice. List all its sets in one place${canDelete ? ', or delete it first' : ''}.`,
        );
      }
      if (update.op === 'delete' && !isLive) {
        throw refusal(
          'UNKNOWN_ELEMENT',
          `element ${quote(update.element)} is deleted, but is not live.`,
        );
      }
      if (!sawForecast && update.op === 'insert' && update.deleteAt !== undefined) {
        sawForecast = true;
        options?.onWarning?.(
          `${reader.locate(index)}: deleteAt is ignored, since only the elements left live are read.`,
        );
      }
      if (update.op === 'insert') live.set(update.element, update.sets);
      else live.delete(update.element);
      if (live.size > MAX_HELD_ELEMENTS) {
        throw refusal(
          'LIMIT_EXCEEDED',
          `an instance read whole is limited to ${counted(MAX_HELD_ELEMENTS, 'element')}.`,
        );
      }
      index++;
    }
  }
  const summary = reader.summary();
  return isWeighted(options) ? { summary, costs: reader.costs(), ...reader.rules() } : { summary };
}

/** Deleting and re-adding a key of a large Map takes linear time, so dead keys stay until a sweep. */
class LiveElements implements Holder {
  size = 0;
  #known = new Map<string, string[] | undefined>();

  has(element: string): boolean {
    return this.#known.get(element) !== undefined;
  }

  set(element: string, sets: readonly string[]): void {
    this.#known.set(element, distinct(sets));
    this.size++;
  }

  delete(element: string): void {
    this.#known.set(element, undefined);
    const dead = this.#known.size - --this.size;
    if (dead > Math.max(DEAD_KEYS_KEPT, this.size / 2)) this.#known = this.toMap();
  }

  toMap(): Map<string, string[]> {
    if (this.#known.size === this.size) return this.#known as Map<string, string[]>;
    const live = new Map<string, string[]>();
    for (const [element, sets] of this.#known) if (sets) live.set(element, sets);
    return live;
  }
}
