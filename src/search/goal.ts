import * as z from 'zod';
import { isCost } from '../model/cost.js';
import { CoverError } from '../model/errors.js';
import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import { LargeMap } from '../model/large-map.js';
import { quote } from '../model/text.js';
import type { Id } from '../model/update.js';
import { checkId, checkOption, describe, entriesOf } from '../model/validate.js';
import { countOf, listAt, marksOf } from './model/lists.js';

/** Elements with their weights, each from 0 to 1e15. One that is not named weighs 0. */
export type Weights =
  Iterable<readonly [element: Id, weight: number]> | Readonly<Record<string, number>>;

/** What to choose sets for. With neither a `budget` nor a `share`, every element is covered. */
export interface Goal {
  /** Cover as much as this cost allows. */
  budget?: number;
  /** Cover at least this share, from 0 to 1, as cheaply as possible. */
  share?: number;
  /** `budget` and `share` then count weight, and not elements. */
  weights?: Weights;
  /** An element counts as covered when it is in this many chosen sets, or in all its unbanned ones. */
  times?: number;
}

export interface CheckedGoal extends Omit<Goal, 'weights'> {
  weights?: { get(element: string): number | undefined };
}

const SHARE_RULE = 'expected a number from 0 to 1';
const TIMES_RULE = 'expected a whole number, 1 or more';

export const goalSchema = z.strictObject({
  budget: z.number().nonnegative('expected a cost of 0 or more').optional(),
  share: z.number().min(0, SHARE_RULE).max(1, SHARE_RULE).optional(),
  weights: z.unknown().optional(),
  times: z.int(TIMES_RULE).min(1, TIMES_RULE).optional(),
});

/** Checks and copies a goal. */
export function checkGoal(given: unknown): CheckedGoal {
  const { weights, ...goal } = checkOption('goal', goalSchema, given);
  if (goal.budget !== undefined && goal.share !== undefined) {
    throw new CoverError('INVALID_OPTION', 'Give either a budget or a share, and not both.');
  }
  return { ...goal, weights: weights === undefined ? undefined : checkWeights(weights) };
}

function checkWeights(weights: unknown): LargeMap<number> {
  const checked = new LargeMap<number>();
  for (const entry of entriesOf(weights, notWeights)) {
    if (!Array.isArray(entry)) throw notWeights();
    const [element, weight] = [checkId(entry[0]), entry[1] as unknown];
    if (!isCost(weight)) {
      throw new CoverError(
        'INVALID_OPTION',
        `Invalid weight of element ${quote(element)}: it is ${describe(weight)}; a weight is a number from 0 to 1e15.`,
      );
    }
    checked.set(element, Math.abs(weight));
  }
  return checked;
}

function notWeights(): CoverError {
  return new CoverError(
    'INVALID_OPTION',
    'Expected the weights as a Map, a list of [element, weight], or an object from element to weight.',
  );
}

/** The goal's weights, by element. */
export function weightsOf(
  { instance, elementId }: NamedInstance,
  { weights }: CheckedGoal,
): Float64Array | undefined {
  const all = weights && new Float64Array(countOf(instance));
  return all?.map((_, element) => weights!.get(elementId(element)) ?? 0);
}

/** How many sets each element needs, and the elements that have fewer unbanned sets than `times`. */
export function needsOf(
  instance: NumberedInstance,
  times: number,
): { needs: Int32Array; short: number[] } {
  const isBanned = marksOf(instance.banned ?? [], instance.setCount);
  const short: number[] = [];
  const needs = new Int32Array(countOf(instance)).map((_, element) => {
    const usable = listAt(instance, element).reduce((count, set) => count + 1 - isBanned[set], 0);
    if (usable < times) short.push(element);
    // An element with no usable set still needs one, and so is never counted as covered.
    return Math.max(1, Math.min(times, usable));
  });
  return { needs, short };
}
