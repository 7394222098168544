import { type Problem, sizeOf } from '../model/problem.js';
import { type Kernel, reduce } from '../model/reduce.js';
import { type Part, split } from '../model/split.js';
import type { Pace, Task } from '../pace.js';
import { Relaxation } from './relaxation.js';

/** A part works for this many passes over its memberships before the next has its turn. */
const PASSES_PER_TURN = 20;

export interface RelaxedPart extends Part {
  relaxation: Relaxation;
}

/** A problem after reducing and splitting, with a lower bound for each part. */
export interface RelaxedKernel extends Kernel {
  /** In ticks. */
  forcedCost: number;
  parts: RelaxedPart[];
}

/** `start` marks a cover, and every cost is a multiple of `unit`. */
export function* relaxedKernel(
  problem: Problem,
  unit: number,
  start: Uint8Array,
  pace: Pace,
): Task<RelaxedKernel> {
  const kernel = yield* reduce(problem, start, pace);
  const parts: RelaxedPart[] = [];
  for (const part of yield* split(kernel, pace)) {
    parts.push({ ...part, relaxation: yield* Relaxation.of(part, unit, pace) });
  }
  const forcedCost = kernel.forced.reduce((sum, set) => sum + kernel.costs[set], 0);
  return { ...kernel, forcedCost, parts };
}

export function turnOf(part: Part): number {
  return PASSES_PER_TURN * sizeOf(part);
}
