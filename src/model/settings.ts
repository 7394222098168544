import * as z from 'zod';
import { labelSchema } from './validate.js';

/** The options that decide which cover the engine keeps. A store fixes them when it is created. */
export interface CoverOptions {
  /** Any text. The default is random. */
  seed?: string;
  /** The paper's O(f²) algorithm (the default), or its O(f³) one. */
  algorithm?: 'quadratic' | 'cubic';
  /** A small cover (the default), or exactly the matched sets, as in the paper. */
  cover?: 'compact' | 'matching';
  /**
   * For when the order of deletion is known: inserts forecast it with `deleteAt`, and the engine
   * picks by that. Once a forecast has misled it, it turns to seeded random picks. The default is
   * false.
   */
  offline?: boolean;
}

export type Settings = Readonly<Required<CoverOptions>>;

export const settingsSchema = z.strictObject({
  seed: labelSchema,
  algorithm: z.enum(['quadratic', 'cubic']),
  cover: z.enum(['compact', 'matching']),
  offline: z.boolean(),
});

export const coverOptionsSchema = settingsSchema.partial();

export function withDefaults(options: CoverOptions): Settings {
  return Object.freeze({
    seed: options.seed ?? crypto.randomUUID(),
    algorithm: options.algorithm ?? 'quadratic',
    cover: options.cover ?? 'compact',
    offline: options.offline ?? false,
  });
}
