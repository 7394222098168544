// How one set moves its elements between owners and levels.
import type { Task } from './call-stack.js';
import { ask, askAll, type Flag } from './requests.js';
import { ASIDE, FREE, type KnownElement, type SetState } from './set-state.js';

/** A strong element is always offered to this many sets, however many elements there are. */
export const MIN_PROBES = 2;

/** Matches the element at level 0 if all its sets are free, or else gives it to the highest. */
export function* insertElement(self: SetState, element: KnownElement): Task {
  const { sets } = element;
  const levels = (yield* askAll(sets, 'level')).map(([level]) => level);
  const top = levels.reduce((highest, level) => Math.max(highest, level));
  if (top === FREE) {
    yield* askAll(sets, 'match', element.id, 0);
    return;
  }
  // Failing a second set at the top, a former owner is the best hint: it may well come back.
  const wasOwner = element.level !== ASIDE;
  const [owner, hint = wasOwner ? self.id : owner] = sets.filter((_, at) => levels[at] === top);
  yield* setOwner(self, element, top, owner, hint);
}

/** set-owner: O(1) messages if the element keeps its level, and O(r) if not. */
function* setOwner(
  self: SetState,
  element: KnownElement,
  level: number,
  owner: string,
  hint: string,
): Task {
  const concerned = level === element.level ? [...new Set([self.id, owner])] : element.sets;
  yield* askAll(concerned, 'assign', element.id, level, owner, hint);
}

/** The receiving end of set-owner. */
export function assign(
  self: SetState,
  element: KnownElement,
  level: number,
  owner: string,
  hint: string,
): void {
  if (owner !== self.id) return self.fileUnowned(element, level);
  if (hint === owner) return self.file(element, level, self.weak);
  self.file(element, level, self.strong);
  element.prefer(hint);
}

/** set-level, upwards. Returns the elements that came up with the set, which now owns them. */
export function* setLevel(self: SetState, level: number): Task<KnownElement[]> {
  if (level === self.level) return [];
  const risen = self.ownedAt(level);
  self.level = level;
  for (const element of risen) yield* setOwner(self, element, level, self.id, self.id);
  return risen;
}

/** Hands over each strong element, or makes it weak after `probes` sets have declined it. */
export function* handOverStrong(self: SetState, probes: number): Task<[weak: number]> {
  for (const element of self.strong) {
    const likely = element.others.slice(0, MIN_PROBES);
    const taken =
      (yield* offerInTurn(self, element, likely)) ||
      (yield* handOver(self, element, element.others.slice(MIN_PROBES, probes)));
    if (!taken) self.file(element, element.level, self.weak);
  }
  return [self.weak.size];
}

/** Asks all candidates at once which of them are at the element's level, outside the group. */
export function* findPotentialOwners(
  self: SetState,
  element: KnownElement,
  candidates: readonly string[],
): Task<string[]> {
  const levels = yield* askAll(candidates, 'levelOutside', self.group!);
  return candidates.filter((_, at) => levels[at][0] === element.level);
}

export function* handOver(
  self: SetState,
  element: KnownElement,
  candidates: readonly string[],
): Task<boolean> {
  return yield* offerInTurn(self, element, yield* findPotentialOwners(self, element, candidates));
}

function* offerInTurn(self: SetState, element: KnownElement, sets: string[]): Task<boolean> {
  for (const set of sets) {
    const [taken] = yield* ask(set, 'offer', element.id, self.group!);
    if (!taken) continue;
    self.fileUnowned(element, element.level);
    element.prefer(set);
    return true;
  }
  return false;
}

export function considerOffer(
  self: SetState,
  element: KnownElement,
  group: string,
  from: string,
): [taken: Flag] {
  if (self.level !== element.level || self.group === group) return [0];
  assign(self, element, element.level, self.id, from);
  return [1];
}

/** set-level, down to −1. What the set owned waits for `settle`. */
export function drop(self: SetState): [owned: number] {
  self.level = FREE;
  self.group = undefined;
  self.unsettled = self.owned();
  return [self.unsettled.length];
}

export function* settle(self: SetState): Task {
  for (const element of self.unsettled.splice(0)) yield* insertElement(self, element);
}

/** Temporarily deletes elements into this set's share of D(e). */
export function* freeze(self: SetState, elements: KnownElement[]): Task {
  for (const element of elements) {
    self.file(element, ASIDE, self.frozen);
    yield* askAll(element.others, 'setAside', element.id);
  }
}

/** Ends an update: reinserts the queued elements here, then everywhere along the trail. */
export function* flush(self: SetState): Task {
  // Emptied first, because the trail may lead back to this set.
  const trail = [...self.trail];
  self.trail.clear();
  for (const element of self.queued) yield* insertElement(self, element);
  for (const set of trail) yield* ask(set, 'flush');
}
