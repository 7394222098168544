// How elements move between owners and levels.
import type { Procedure } from './call-stack.js';
import { ask, askAll } from './requests.js';
import { ASIDE, FREE, type KnownElement, type SetState } from './set-state.js';

/**
 * Run by the element's home. Matches it at level 0 if all its sets are free. Otherwise gives it to
 * one of the highest, and the others at that level become P(e).
 */
export function* place(element: KnownElement, formerOwner: string): Procedure {
  const { id, sets } = element;
  const levels = (yield* askAll(sets, 'level')).flat();
  const top = levels.reduce((highest, level) => Math.max(highest, level));
  if (top === FREE) {
    yield* askAll(sets, 'match', id, 0);
    return;
  }
  const [owner, ...candidates] = sets.filter((_, at) => levels[at] === top);
  // Only the two owners need to hear of it if the element keeps its level.
  const concerned = top === element.level ? [...new Set([formerOwner, owner])] : sets;
  yield* askAll(concerned, 'setOwner', id, top, owner);
  element.candidates = candidates;
}

/** set-owner, as each set concerned hears it. */
export function setOwner(self: SetState, id: string, level: number, owner: string): void {
  const list = owner === self.id ? self.owned : self.unownedAt(level);
  self.moveElement(self.element(id), level, list);
}

/** set-level, upwards. The set takes every element below `level`. */
export function* setLevel(self: SetState, level: number): Procedure {
  if (level === self.level) return;
  const rising = self.elementsBelow(level);
  self.level = level;
  for (const { id, sets } of rising) yield* askAll(sets, 'setOwner', id, level, self.id);
}

/** set-level, down by one. What the set owned waits to be placed again. */
export function descend(self: SetState): [waiting: number] {
  if (--self.level === FREE) self.group = undefined;
  self.waiting = [...self.owned];
  return [self.waiting.length];
}

/** Has each of `sets` place again the elements that wait in it. `counts` says how many do. */
export function* reinsertWaiting(sets: readonly string[], counts: readonly number[]): Procedure {
  for (const [at, set] of sets.entries()) {
    if (counts[at] > 0) yield* ask(set, 'reinsert');
  }
}

export function* reinsert(self: SetState): Procedure {
  for (const { id, home } of self.waiting.splice(0)) yield* ask(home, 'place', id);
}

/** Temporarily deletes elements into D(e). */
export function* freeze(self: SetState, elements: KnownElement[]): Procedure {
  for (const element of elements) {
    yield* askAll(element.sets, 'setAside', element.id);
    self.moveElement(element, ASIDE, self.frozen);
  }
}
