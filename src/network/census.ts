// Case 3 needs the conflicts within W(e), which no set can see whole. So each set learns which of
// its own elements are in W(e), and answers with counts.
import type { Task } from './call-stack.js';
import { askAll } from './requests.js';
import type { KnownElement, SetState } from './set-state.js';

export function* enlistWeak(self: SetState, leader: string, serial: number): Task {
  for (const element of self.weak)
    yield* askAll(element.sets, 'enlist', element.id, leader, serial);
}

export function enlist(
  self: SetState,
  element: KnownElement,
  leader: string,
  serial: number,
): void {
  if (self.census?.leader !== leader || self.census.serial !== serial) {
    self.census = { leader, serial, elements: new Set() };
  }
  self.census.elements.add(element);
}

/** Finds C(v) by an upper bound: an element that shares two sets with another counts it twice. */
export function* countConflicts(self: SetState): Task<[conflicting: number]> {
  const weak = [...self.weak];
  const sets = [...new Set(weak.flatMap((element) => element.sets))];
  const replies = yield* askAll(sets, 'crowd');
  const rivals = new Map(sets.map((set, at) => [set, replies[at][0] - 1]));
  const many = self.alphaTo(self.level + 1);
  self.conflicting = weak.filter(
    (element) => element.sets.reduce((total, set) => total + rivals.get(set)!, 0) >= many,
  );
  return [self.conflicting.length];
}

/** The exact number of other elements of W(e) that share a set with this one. */
export function* countNeighbours(element: KnownElement): Task<number> {
  const shares = yield* askAll(element.sets, 'meets', element.id);
  return shares.reduce((total, [share]) => total + share, 0);
}

/** Each neighbour is counted once, by the least of the sets that it shares with `element`. */
export function countOwnShare(self: SetState, element: KnownElement): [elements: number] {
  const lesser = new Set(element.others.filter((set) => set < self.id));
  const share = [...self.census!.elements].filter(
    (other) => other !== element && !other.others.some((set) => lesser.has(set)),
  );
  return [share.length];
}
