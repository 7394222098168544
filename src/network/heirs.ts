// An heir of an element is a set at its level, outside its owner's group, that can take it over.
// The element's home keeps P(e), so that P(e) need not travel when the owner changes.
import type { Task } from './call-stack.js';
import { ask, askAll, type Flag, Outcome } from './requests.js';
import { riseAndSample } from './sampling.js';
import type { KnownElement, SetState } from './set-state.js';

/** Run by the element's home. Looks at all its sets only if P(e) gives no heir. */
export function* handOver(element: KnownElement, group: string): Task<[outcome: Outcome]> {
  if (yield* offerToCandidates(element, group)) return [Outcome.Taken];
  const levels = (yield* askAll(element.sets, 'levelOutside', group)).flat();
  const heir = element.sets.find((_, at) => levels[at] === element.level);
  if (heir === undefined) return [Outcome.Weak];
  const [announced] = yield* ask(heir, 'announce');
  return announced ? yield* handOver(element, group) : [Outcome.HeirRose];
}

/** A candidate that declines is gone for good, so whoever pushed it pays for the offer. */
function* offerToCandidates(element: KnownElement, group: string): Task<boolean> {
  for (let set; (set = element.candidates.pop()) !== undefined;) {
    const [taken] = yield* ask(set, 'offer', element.id, group);
    if (taken) return true;
  }
  return false;
}

export function considerOffer(self: SetState, element: KnownElement, group: string): [taken: Flag] {
  if (self.level !== element.level || self.group === group) return [0];
  self.file(element, element.level, self.owned);
  return [1];
}

/**
 * Enters this set in P(e) of every element at its level, so that none is looked at in full on its
 * account again. If they are too many for that, they are enough to sample from: Case 3(a).
 */
export function* announce(self: SetState): Task<[announced: Flag]> {
  if (self.countBelow(self.level + 1) >= self.alphaTo(self.level + 1)) {
    self.note('3a');
    yield* riseAndSample(self);
    return [0];
  }
  self.note('announcement');
  self.hasAnnounced = self.match !== undefined;
  for (const { id, home } of self.unownedAt(self.level)) yield* ask(home, 'addCandidate', id);
  return [1];
}
