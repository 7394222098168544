import { CoverError, type CoverErrorCode } from '../model/errors.js';
import { counted, quote } from '../model/text.js';
import { MAX_HELD_ELEMENTS } from './limits.js';
import { isWeighted, type ReadOptions, type Source } from './options.js';
import type { ReadSummary } from './read-counts.js';
import { FileReader } from './reader.js';

const DEAD_KEYS_KEPT = 1_000_000;
const TOO_MANY = `an instance read whole is limited to ${counted(MAX_HELD_ELEMENTS, 'element')}.`;

/** What is live after all the updates of a file. */
export interface Instance {
  /** Each element with its distinct sets, in order of first insertion. */
  elements: Map<string, string[]>;
  summary: ReadSummary;
  /** With `weighted`, the costs that the files give their sets, and the pins and bans of an export. */
  costs?: Map<string, number>;
  pinned?: string[];
  banned?: string[];
  /** With `weightColumn`, the weight of each element. */
  weights?: Map<string, number>;
}

/** Where the live elements are kept while a file is read. */
interface Holder {
  readonly size: number;
  /** The number of distinct sets, if the holder knows it. The reader then need not count them. */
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
  const reader = new FileReader(source, options, () => live.setCount);
  let index = 0;
  let sawForecast = false;
  const refusal = (code: CoverErrorCode, reason: string): CoverError =>
    new CoverError(code, `${reader.locate(index)}: ${reason}`, { index });

  for await (const updates of reader) {
    for (const update of updates) {
      const { element } = update;
      if (update.op === 'delete') {
        if (!live.has(element))
          throw refusal(
            'UNKNOWN_ELEMENT',
            `element ${quote(element)} is deleted, but is not live.`,
          );
        live.delete(element);
      } else if (live.has(element)) {
        const { format } = reader.summary();
        const canDelete = format !== 'csv-rows' && format !== 'csv-matrix';
        const reason = `element ${quote(element)} is given twice. List all its sets in one place${canDelete ? ', or delete it first' : ''}.`;
        throw refusal('DUPLICATE_ELEMENT', reason);
      } else {
        if (!sawForecast && update.deleteAt !== undefined) {
          sawForecast = true;
          const warning = 'deleteAt is ignored, since only the elements left live are read.';
          options?.onWarning?.(`${reader.locate(index)}: ${warning}`);
        }
        live.set(element, update.sets);
        if (live.size > MAX_HELD_ELEMENTS) throw refusal('LIMIT_EXCEEDED', TOO_MANY);
      }
      index++;
    }
  }
  const { weights } = reader;
  for (const element of weights.keys()) if (!live.has(element)) weights.delete(element);
  return {
    summary: reader.summary(),
    ...(isWeighted(options) && { costs: reader.costs(), ...reader.rules() }),
    ...(options?.weightColumn !== undefined && { weights }),
  };
}

/** Deleting and re-adding a key of a large Map takes linear time, so dead keys stay until a sweep. */
class LiveElements implements Holder {
  size = 0;
  #known = new Map<string, string[] | undefined>();

  has(element: string): boolean {
    return this.#known.get(element) !== undefined;
  }

  set(element: string, sets: readonly string[]): void {
    this.#known.set(element, sets.length === 1 ? [sets[0]] : [...new Set(sets)]);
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
