import * as z from 'zod';
import { callbackSchema, signalSchema } from '../model/validate.js';

/** How a search stands. */
export interface SearchProgress {
  /** The size of the best cover so far. */
  coverSize: number;
  lowerBound: number;
  /** The cost of the best cover so far. */
  cost: number;
  /** The lower bound on cost so far. Only the last one of a search has been through the checker. */
  bound: number;
  steps: number;
  elapsedMs: number;
}

/** The search stops at the first limit that it meets, or when it proves its cover optimal. */
export interface OptimizeOptions {
  /**
   * Unless `steps` is given, the default is 2,000, or a second for each
   * million pairs of element and set, if that is more.
   */
  timeMs?: number;
  /** With this limit alone, the result is the same on every run and machine. */
  steps?: number;
  /** Stops the search, which keeps its best. */
  signal?: AbortSignal;
  /** Called about ten times a second. */
  onProgress?: (progress: SearchProgress) => void;
}

export interface SearchReport {
  /** No cover has fewer sets. Where sets have no costs, this may be more than the matching proves. */
  lowerBound: number;
  steps: number;
  /**
   * Why it ended. `steps` also stands for a search that could gain no more, and `aborted` for one
   * that finished after another write had changed the store.
   */
  stopped: 'optimal' | 'time' | 'steps' | 'aborted';
}

const DEFAULT_TIME_MS = 2000;
/** A very large instance would use up the default before the search began, so it gets longer. */
const MEMBERSHIPS_PER_MS = 1000;

export const optimizeOptionsSchema = z.strictObject({
  timeMs: z.union([z.number().nonnegative(), z.literal(Infinity)], 'expected 0 or more').optional(),
  steps: z.int().nonnegative().optional(),
  signal: signalSchema.optional(),
  onProgress: callbackSchema<(progress: SearchProgress) => void>().optional(),
});

/** The limits with their default, for an instance of this many memberships. */
export function limitsOf(options: OptimizeOptions, memberships = 0): OptimizeOptions {
  const { steps, signal, onProgress } = options;
  const defaultMs = Math.max(DEFAULT_TIME_MS, memberships / MEMBERSHIPS_PER_MS);
  const timeMs = options.timeMs ?? (steps === undefined ? defaultMs : undefined);
  return { timeMs, steps, signal, onProgress };
}
