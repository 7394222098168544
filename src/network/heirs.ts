// An heir of an element is a set at its level, outside its owner's group, that can take it over.
// P(e) lists the likely heirs. The element's home keeps it, so it need not travel to a new owner.
import type { Procedure } from './call-stack.js';
import { ask, askAll, type Flag, Outcome } from './requests.js';
import { riseAndSample } from './sampling.js';
import type { KnownElement, SetState } from './set-state.js';

/** Run by the element's home. Looks at all its sets only if P(e) gives no heir. */
export function* handOver(element: KnownElement, group: string): Procedure<[outcome: Outcome]> {
  if (yield* offerToCandidates(element, group)) return [Outcome.Taken];
  const levels = (yield* askAll(element.sets, 'levelOutside', group)).flat();
  const heir = element.sets.find((_, at) => levels[at] === element.level);
  if (heir === undefined) return [Outcome.NoHeir];
  const [announced] = yield* ask(heir, 'announce');
  return announced ? yield* handOver(element, group) : [Outcome.HeirRose];
}

/** A candidate gets one offer and leaves P(e), so offers cost no more than filling P(e) did. */
function* offerToCandidates(element: KnownElement, group: string): Procedure<boolean> {
  for (let set; (set = element.candidates.pop()) !== undefined;) {
    const [taken] = yield* ask(set, 'offer', element.id, group);
    if (taken) return true;
  }
  return false;
}

export function considerOffer(self: SetState, element: KnownElement, group: string): [taken: Flag] {
  if (self.level !== element.level || self.group === group) return [0];
  self.moveElement(element, element.level, self.owned);
  return [1];
}

/**
 * Enters this set in P(e) of each of its elements at its level, so that their homes can find it
 * without asking all their sets. With too many such elements, it rises and samples: Case 3(a).
 */
export function* announce(self: SetState): Procedure<[announced: Flag]> {
  if (self.countBelow(self.level + 1) >= self.alphaTo(self.level + 1)) {
    self.countCase('3a');
    yield* riseAndSample(self);
    return [0];
  }
  self.countCase('announcement');
  self.hasAnnounced = self.match !== undefined;
  for (const { id, home } of self.unownedAt(self.level)) yield* ask(home, 'addCandidate', id);
  return [1];
}
