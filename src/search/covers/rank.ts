import type { CoverState } from '../../model/reader.js';
import { SetHeap } from './set-heap.js';

/** Rounds end after this many passes over the memberships, so the time is about linear in them. */
const MAX_PASSES = 5;
/** This many visits to a membership take no time to speak of, so small rankings are never cut short. */
const FREE_VISITS = 300_000;

interface Candidate {
  id: string;
  cost: number;
  /** Those of the ranked elements that it holds, by their place in the list. */
  elements: number[];
}

/**
 * Orders the unbanned sets that hold any of these distinct elements, in rounds of greedy: first a
 * cheap cover of the elements, then another from the sets that remain, and so on. If the rounds take
 * too long, the rest follow by cost for each element.
 */
export function rank(state: CoverState, elements: readonly string[]): string[] {
  const candidates = candidatesFor(state, elements);
  const heap = new SetHeap(candidates.length);
  const enqueue = (set: number): void =>
    heap.push(set, candidates[set].cost / candidates[set].elements.length, set);
  const holdersLeft = new Int32Array(elements.length);
  let visitsLeft = FREE_VISITS;
  candidates.forEach((candidate, set) => {
    enqueue(set);
    for (const element of candidate.elements) holdersLeft[element]++;
    visitsLeft += MAX_PASSES * candidate.elements.length;
  });

  const ranked: string[] = [];
  const coveredInRound = new Int32Array(elements.length);
  let coverable = holdersLeft.filter((count) => count > 0).length;
  for (let round = 1; heap.size > 0 && visitsLeft > 0; round++) {
    // The unranked sets whose gain fell in this round. The next one starts them afresh.
    const overlapping = new Map<number, { isQueued: boolean }>();
    for (let uncovered = coverable; uncovered > 0;) {
      const set = heap.first();
      const { id, cost, elements: held } = candidates[set];
      const gain = held.reduce((sum, element) => sum + +(coveredInRound[element] < round), 0);
      visitsLeft -= held.length;
      if (gain === 0) {
        heap.delete(set);
        overlapping.set(set, { isQueued: false });
      } else if (cost / gain > heap.keyOf(set)) {
        heap.update(set, cost / gain);
        overlapping.set(set, { isQueued: true });
      } else {
        heap.delete(set);
        overlapping.delete(set);
        ranked.push(id);
        uncovered -= gain;
        for (const element of held) {
          coveredInRound[element] = round;
          if (--holdersLeft[element] === 0) coverable--;
        }
      }
    }
    for (const [set, { isQueued }] of overlapping) {
      if (isQueued) heap.delete(set);
      enqueue(set);
    }
  }
  for (; heap.size > 0; heap.delete(heap.first())) ranked.push(candidates[heap.first()].id);
  return ranked;
}

/** In the order that breaks ties: the largest first, and then by id. */
function candidatesFor(state: CoverState, elements: readonly string[]): Candidate[] {
  const byId = new Map<string, Candidate>();
  elements.forEach((element, place) => {
    for (const id of state.setsOf(element)) {
      if (byId.get(id)?.elements.push(place) === undefined)
        byId.set(id, { id, cost: state.costOf(id), elements: [place] });
    }
  });
  for (const id of state.rules().banned) byId.delete(id);
  return [...byId.values()].sort(
    (one, other) => other.elements.length - one.elements.length || (one.id < other.id ? -1 : 1),
  );
}
