import type { Pace, Task } from '../pace.js';
import type { Problem } from '../model/problem.js';
import { Selection } from './selection.js';
import { HEAP_WORK, NONE, SetHeap } from './set-heap.js';

export interface GreedyOptions {
  /** Asked each time that a set is the best. A set that it refuses is passed over for good. */
  allows?: (set: number) => boolean;
  /** Called after each set is added. */
  onAdd?: (set: number) => void;
  /** Of equally good sets, the one for which this is least goes first. The default is its number. */
  tieOf?: (set: number) => number;
}

/** Adds the set that gains most for its cost, again and again, until none gains anything. */
export function* addGreedily(selection: Selection, options: GreedyOptions = {}): Task {
  const { allows, onAdd, tieOf } = options;
  const { chosen, score, pace, problem } = selection;
  const costs = problem.unrounded ?? problem.costs;
  const keyOf = (set: number): number => costs[set] / score[set];
  const heap = new SetHeap(chosen.length);
  yield* pace.each(chosen.length, (set) => {
    if (!chosen[set] && score[set] > 0) heap.push(set, keyOf(set), tieOf?.(set) ?? set);
  });
  // Gains only fall, so a key need be brought up to date only when it is the least.
  while (heap.size > 0 && selection.uncoveredCount > 0) {
    const set = heap.first();
    if (score[set] > 0 && keyOf(set) > heap.keyOf(set)) {
      heap.update(set, keyOf(set));
    } else {
      heap.delete(set);
      if (score[set] > 0 && (allows?.(set) ?? true)) {
        selection.add(set);
        onAdd?.(set);
      }
    }
    pace.spend(HEAP_WORK);
    if (pace.pauseIsDue()) yield;
  }
}

/** Removes sets that cover no element alone, dearest first, until there are none. */
export function* dropRedundant(selection: Selection): Task {
  for (let set = selection.redundant(); set !== NONE; set = selection.redundant()) {
    selection.remove(set);
    selection.pace.spend(HEAP_WORK);
    if (selection.pace.pauseIsDue()) yield;
  }
}

/** Marks a cover with no redundant set: what greedy makes of the sets that `start` marks. */
export function* coverGreedily(
  problem: Problem,
  pace: Pace,
  start?: Uint8Array,
  tieOf?: GreedyOptions['tieOf'],
): Task<Uint8Array> {
  const selection = yield* Selection.of(problem, pace, start);
  yield* addGreedily(selection, { tieOf });
  yield* dropRedundant(selection);
  return selection.chosen;
}
