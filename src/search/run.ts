import { setImmediate as nextTurn } from 'node:timers/promises';
import type { NumberedInstance } from '../model/instance.js';
import { Search } from './search.js';
import type { SearchProgress } from './options.js';

/** With no limit and no signal, a search ends only if it proves its cover optimal. */
export interface SearchLimits {
  seed: string;
  timeMs?: number;
  /** Moves of the local search. Under this limit alone, the outcome is reproducible. */
  steps?: number;
  signal?: AbortSignal;
  /** Called at most ten times a second, and once at the end. */
  onProgress?: (progress: SearchProgress) => void;
}

export interface SearchOutcome {
  cover: number[];
  lowerBound: number;
  steps: number;
  stopped: 'optimal' | 'time' | 'steps' | 'aborted';
}

const SLICE_MS = 4;
const PROGRESS_INTERVAL_MS = 100;

/**
 * Looks for a cover smaller than `start`, in slices that leave the event loop its turns. The result
 * is `start` itself or a smaller cover with no redundant set. The inputs are only read, and must
 * not change before the promise settles.
 */
export async function runSearch(
  instance: NumberedInstance,
  start: readonly number[],
  knownLowerBound: number,
  limits: SearchLimits,
): Promise<SearchOutcome> {
  const { seed, timeMs = Infinity, steps: maxSteps = Infinity, signal, onProgress } = limits;
  const startedAt = performance.now();
  const elapsedMs = (): number => performance.now() - startedAt;
  const search = new Search(instance, start, knownLowerBound, seed);
  const task = search.run(maxSteps);

  const report = (): void => {
    const { coverSize, lowerBound, steps } = search;
    onProgress?.({ coverSize, lowerBound, steps, elapsedMs: elapsedMs() });
  };
  const finish = (limit: SearchOutcome['stopped']): SearchOutcome => {
    report();
    const { lowerBound, steps, isOptimal } = search;
    return { cover: search.cover(), lowerBound, steps, stopped: isOptimal ? 'optimal' : limit };
  };

  let reportAtMs = PROGRESS_INTERVAL_MS;
  for (;;) {
    if (signal?.aborted) return finish('aborted');
    if (elapsedMs() >= timeMs) return finish('time');
    if (elapsedMs() >= reportAtMs) {
      report();
      reportAtMs = elapsedMs() + PROGRESS_INTERVAL_MS;
    }
    const sliceEndMs = Math.min(elapsedMs() + SLICE_MS, timeMs);
    do {
      if (task.next().done) return finish('steps');
    } while (elapsedMs() < sliceEndMs);
    await nextTurn();
  }
}
