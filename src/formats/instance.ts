import { CoverError, type CoverErrorCode } from '../model/errors.js';
import { counted, quote } from '../model/text.js';
import { distinct } from './collector.js';
import { MAX_HELD_ELEMENTS } from './limits.js';
import { isWeighted, type ReadOptions, type Source } from './options.js';
import { readUpdates } from './reader.js';
import type { ReadSummary } from './read-counts.js';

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

/** Reads files to their end, and refuses the updates that a store would refuse. */
export async function readInstance(
  source: Source | readonly Source[],
  options?: ReadOptions,
): Promise<Instance> {
  const reader = readUpdates(source, options);
  // Deleting and re-adding a key of a large Map takes linear time, so dead keys stay until a sweep.
  let known = new Map<string, string[] | undefined>();
  let live = 0;
  let index = 0;
  let sawForecast = false;
  const refusal = (code: CoverErrorCode, reason: string): CoverError =>
    new CoverError(code, `${reader.locate(index)}: ${reason}`, { index });

  for await (const updates of reader) {
    for (const update of updates) {
      const isLive = known.get(update.element) !== undefined;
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
      known.set(update.element, update.op === 'insert' ? distinct(update.sets) : undefined);
      live += update.op === 'insert' ? 1 : -1;
      if (live > MAX_HELD_ELEMENTS) {
        throw refusal(
          'LIMIT_EXCEEDED',
          `an instance read whole is limited to ${counted(MAX_HELD_ELEMENTS, 'element')}.`,
        );
      }
      index++;
    }
    if (known.size - live > Math.max(DEAD_KEYS_KEPT, live / 2)) known = withoutDead(known);
  }
  const elements = known.size === live ? (known as Map<string, string[]>) : withoutDead(known);
  const instance = { elements, summary: reader.summary() };
  return isWeighted(options) ? { ...instance, costs: reader.costs(), ...reader.rules() } : instance;
}

function withoutDead(known: Map<string, string[] | undefined>): Map<string, string[]> {
  const live = new Map<string, string[]>();
  for (const [element, sets] of known) if (sets) live.set(element, sets);
  return live;
}
