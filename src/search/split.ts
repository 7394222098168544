import { countOf, lengthOf } from './lists.js';
import type { Pace, Task } from './pace.js';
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
  const elementCount = countOf(kernel.setsOf);
  let remaining = 0;
  yield* pace.each(elementCount, (element) => {
    remaining += 1 - kernel.droppedElements[element];
  });

  const parts: Part[] = [];
  const walk = new PartFinder(kernel, pace);
  const leastElements = Math.max(1, remaining / MAX_PARTS);
  for (let element = 0; element < elementCount; element++) {
    if (walk.isNew(element)) yield* walk.addComponent(element);
    if (walk.elementCount >= leastElements) parts.push(yield* walk.takePart());
    pace.spend(1);
    if (pace.pauseIsDue()) yield;
  }
  if (walk.elementCount > 0) parts.push(yield* walk.takePart());
  return parts;
}

/** Collects components into the next part. */
class PartFinder {
  elementCount = 0;
  #setCount = 0;
  readonly #kernel: Kernel;
  readonly #pace: Pace;
  /** Elements in the order met, which is also the queue of the walk. */
  readonly #elements: Int32Array;
  readonly #sets: Int32Array;
  /** One more than the number of each element in its part; 0 until it is met. */
  readonly #elementRank: Int32Array;
  readonly #setIsMet: Uint8Array;

  constructor(kernel: Kernel, pace: Pace) {
    this.#kernel = kernel;
    this.#pace = pace;
    this.#elements = new Int32Array(countOf(kernel.setsOf));
    this.#elementRank = new Int32Array(countOf(kernel.setsOf));
    this.#sets = new Int32Array(countOf(kernel.elementsOf));
    this.#setIsMet = kernel.droppedSets.slice();
  }

  isNew(element: number): boolean {
    return !this.#kernel.droppedElements[element] && this.#elementRank[element] === 0;
  }

  *addComponent(first: number): Task {
    const { offsets, members } = this.#kernel.setsOf;
    let next = this.elementCount;
    this.#addElement(first);
    while (next < this.elementCount) {
      const element = this.#elements[next++];
      for (let at = offsets[element]; at < offsets[element + 1]; at++) {
        if (!this.#setIsMet[members[at]]) this.#addSet(members[at]);
        this.#pace.spend(1);
        if (this.#pace.pauseIsDue()) yield;
      }
    }
  }

  *takePart(): Task<Part> {
    const kernel = this.#kernel;
    const elements = this.#elements.slice(0, this.elementCount);
    const sets = this.#sets.slice(0, this.#setCount);
    const part = yield* restrict(kernel, elements, sets, this.#pace, this.#elementRank);
    this.elementCount = this.#setCount = 0;
    const chosen = new Uint8Array(sets.length).map((_, set) => kernel.chosen[sets[set]]);
    return { ...part, chosen };
  }

  #addElement(element: number): void {
    this.#elements[this.elementCount++] = element;
    this.#elementRank[element] = this.elementCount;
  }

  #addSet(set: number): void {
    const { elementsOf } = this.#kernel;
    this.#setIsMet[set] = 1;
    this.#sets[this.#setCount++] = set;
    for (let at = elementsOf.offsets[set]; at < elementsOf.offsets[set + 1]; at++) {
      const element = elementsOf.members[at];
      if (this.isNew(element)) this.#addElement(element);
    }
    this.#pace.spend(lengthOf(elementsOf, set));
  }
}
