import type { Task } from '../pace.js';
import type { Selection } from './selection.js';
import { NONE } from './set-heap.js';

/** Drifting ends after this many moves without a gain, or one for each set if that is fewer. */
const MAX_IDLE_MOVES = 20_000;

/**
 * Wanders among covers without ever raising the cost, for as long as that pays. `WeightingSearch` makes
 * a cover worse before it makes it better, for many seconds on a very large instance, so this goes first.
 */
export function* drift(selection: Selection, random: () => number): Task {
  const { chosen, pace, problem } = selection;
  if (problem.needs) return;
  for (let idle = 0; idle < Math.min(chosen.length, MAX_IDLE_MOVES); idle++) {
    const before = selection.cost;
    swapIn(selection, Math.floor(random() * chosen.length));
    if (selection.cost < before) idle = 0;
    pace.step();
    if (pace.pauseIsDue()) yield;
  }
}

/** Adds a set and drops what is then redundant, unless that raises the cost. */
function swapIn(selection: Selection, set: number): void {
  const { cost, chosen, problem } = selection;
  if (chosen[set] || selection.displacedBy(set) < Math.max(1, problem.costs[set])) return;
  const dropped: number[] = [];
  selection.add(set);
  for (let other; (other = selection.redundant(set)) !== NONE;) {
    selection.remove(other);
    dropped.push(other);
  }
  // Two sets can each be redundant while only one of them can go.
  if (selection.cost <= cost) return;
  for (const other of dropped) selection.add(other);
  selection.remove(set);
}
