import * as z from 'zod';
import { LargeMap } from '../model/large-map.js';
import type { Update, UpdateInput } from '../model/update.js';
import { checkOption, checkUpdates } from '../model/validate.js';

const optionsSchema = z.strictObject({ afterSeq: z.int().nonnegative().optional() });

/**
 * Copies `updates`, giving each insert the seq of the delete that ends it as its `deleteAt`. An
 * insert that they never delete is left as it is. For a store that already has events, pass its
 * seq as `afterSeq`.
 */
export function planOffline(
  updates: Iterable<UpdateInput>,
  options: { afterSeq?: number } = {},
): Update[] {
  const { afterSeq = 0 } = checkOption('options', optionsSchema, options);
  const planned = checkUpdates(updates);
  const live = new LargeMap<{ deleteAt?: number }>();
  planned.forEach((update, index) => {
    if (update.op === 'insert') return live.set(update.element, update);
    const insert = live.get(update.element);
    if (insert !== undefined) insert.deleteAt = afterSeq + index + 1;
    live.delete(update.element);
  });
  return planned;
}
