import * as z from 'zod';
import { type CoverOptions, coverOptionsSchema } from '../model/settings.js';
import type { CoverChange } from '../model/update.js';
import { callbackSchema, checkOption, labelSchema } from '../model/validate.js';

/** How to reach a store. */
export interface ConnectOptions {
  /** Which store of a PostgreSQL database. The default is `default`. */
  name?: string;
  /** How long to wait for another writer, or for a lost server. The default is 10,000. */
  busyTimeoutMs?: number;
  /** Hears of trouble that loses no data. The default is `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface StoreOptions extends CoverOptions, ConnectOptions {
  /** Never create or change anything. */
  readOnly?: boolean;
  /** With false, a missing store is an error. The default is true. */
  create?: boolean;
  /** Events between snapshots. The default grows with the store, from 10,000. */
  snapshotEvery?: number;
  /** `full` (the default) survives power loss. `normal` survives only a crash of the process. */
  durability?: 'full' | 'normal';
  /**
   * Search for a cheaper cover in the background, on at most a quarter of a core. Each one that is
   * adopted is a commit with the note `autoOptimize`, so it can make an `expectedSeq` out of date.
   * It has no effect with `readOnly`, or with the cover `matching`.
   */
  autoOptimize?: boolean | AutoOptimizeOptions;
}

export interface AutoOptimizeOptions {
  /** A cover is adopted only if it saves more than this share of the cost. The default is 0.005. */
  tolerance?: number;
  /** Called after each search. */
  onSearch?: (report: AutoOptimizeReport) => void;
}

/** What a background search proved of the point that it copied, and what it then changed. */
export interface AutoOptimizeReport extends CoverChange {
  /** The point that was searched. */
  seq: number;
  /** No cover at `seq` costs less. */
  bound: number;
  /** Whether the next search waits for another write. */
  resting: boolean;
}

export interface WriteOptions {
  /** Refuse the write unless the store is at this seq. */
  expectedSeq?: number;
  /** A retry with the same key and content writes nothing, and gives the first result. */
  idempotencyKey?: string;
  /** Kept with the write's events. */
  note?: string;
}

export const DEFAULT_BUSY_TIMEOUT_MS = 10_000;

export const locationSchema = z
  .string('expected a file path or a postgres:// URL')
  .refine(
    (text) => text.trim() !== '' && !text.includes('\0'),
    'expected a file path or a postgres:// URL',
  );

export const connectOptionsSchema = z.strictObject({
  name: labelSchema.optional(),
  busyTimeoutMs: z
    .number()
    .nonnegative()
    .max(2 ** 31 - 1)
    .optional(),
  onWarning: callbackSchema<(message: string) => void>().optional(),
});

const autoOptimizeSchema = z.strictObject({
  tolerance: z.number().min(0).max(1).optional(),
  onSearch: callbackSchema<(report: AutoOptimizeReport) => void>().optional(),
});

export const storeOptionsSchema = z.strictObject({
  ...coverOptionsSchema.shape,
  ...connectOptionsSchema.shape,
  readOnly: z.boolean().optional(),
  create: z.boolean().optional(),
  snapshotEvery: z.int().positive().optional(),
  durability: z.enum(['full', 'normal']).optional(),
  autoOptimize: z
    .union([z.boolean(), autoOptimizeSchema], 'expected a boolean, or { tolerance, onSearch }')
    .optional(),
});

/** @internal */
export const writeOptionsSchema = z.strictObject({
  expectedSeq: z.int().nonnegative().optional(),
  idempotencyKey: labelSchema.optional(),
  note: labelSchema.optional(),
});

const NO_OPTIONS: WriteOptions = {};

export function checkWriteOptions(options: unknown): WriteOptions {
  return options === undefined ? NO_OPTIONS : checkOption('options', writeOptionsSchema, options);
}
