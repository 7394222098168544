import { checkOption, signalSchema } from '../../model/validate.js';
import { nearestCover } from '../../policy/steady/nearest.js';
import { type Choice, choose } from '../../search/covers/choose.js';
import { checkGoal, type Goal, goalSchema } from '../../search/goal.js';
import { type CopySource, orOnClosing } from './extract.js';
import { type Point, pointSchema } from './points.js';

export type ChooseOptions = Goal & {
  /** The default is the head. */
  at?: Point;
  /** Stops the search, which keeps its best. */
  signal?: AbortSignal;
};

const chooseOptionsSchema = goalSchema.extend({
  at: pointSchema.optional(),
  signal: signalSchema.optional(),
});

export async function chooseAt(
  copyAt: CopySource,
  given: ChooseOptions,
  closing: AbortSignal,
): Promise<Choice & { seq: number }> {
  const { at, signal, ...rest } = checkOption('options', chooseOptionsSchema, given);
  const goal = checkGoal(rest);
  const options = { signal: orOnClosing(signal, closing), stayNear: nearestCover };
  const copy = await copyAt(at);
  return { seq: copy.stats.seq, ...(await choose(copy, goal, options)) };
}
