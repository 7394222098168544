import { ComponentWalk } from './components.js';
import type { Pace, Task } from '../pace.js';
import { restrict, type Subproblem } from './problem.js';
import type { Kernel } from './reduce.js';

/** Whole connected components of a kernel, with their elements and sets numbered afresh. */
export interface Part extends Subproblem {
  /** Marks a cover of the part. */
  chosen: Uint8Array;
}

/** Each part costs some kilobytes however small it is, so tiny components share one. */
const MAX_PARTS = 1024;

/**
 * Splits a kernel into parts that share no set. Searched apart, they need not all be at their best
 * at the same moment. Breadth-first numbering also keeps neighbours close in memory.
 */
export function* split(kernel: Kernel, pace: Pace): Task<Part[]> {
  const { droppedElements, droppedSets } = kernel;
  const remaining = droppedElements.reduce((count, isDropped) => count + 1 - isDropped, 0);
  const leastElements = Math.max(1, remaining / MAX_PARTS);
  const walk = new ComponentWalk(kernel, pace, droppedElements, droppedSets);
  const ranks = new Int32Array(droppedElements.length);
  const parts: Part[] = [];
  while (yield* walk.next(leastElements)) {
    const [elements, sets] = [walk.elements.slice(), walk.sets.slice()];
    const chosen = new Uint8Array(sets.length).map((_, set) => kernel.chosen[sets[set]]);
    parts.push({ ...(yield* restrict(kernel, elements, sets, pace, ranks)), chosen });
  }
  return parts;
}
