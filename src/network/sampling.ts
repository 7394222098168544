// Cases 2, 3 and 4, as a member of a group runs them: it draws an element, and tries to match it.
import type { Procedure } from './call-stack.js';
import { handleHyperedge } from './handle-group.js';
import { freeze, reinsertWaiting, setLevel } from './ownership.js';
import { ask, askAll, Outcome, type Reply } from './requests.js';
import type { KnownElement, SetState } from './set-state.js';

/** A crowded set owns more than α^ℓ elements. It hands them to heirs, or samples from them. */
export function* handleCrowded(self: SetState, group: string): Procedure {
  if (self.group !== group) return;
  if (self.owned.size >= self.alphaTo(self.level + 1)) {
    self.countCase('2 or 4');
    return yield* riseAndSample(self);
  }
  for (const element of self.owned) {
    const [outcome] = yield* ask(element.home, 'handOver', element.id, group);
    if (outcome === Outcome.HeirRose) return;
    if (outcome === Outcome.Taken)
      self.moveElement(element, self.level, self.unownedAt(self.level));
  }
  if (self.owned.size <= self.alphaTo(self.level)) return;
  // No set outside the group is at this level in any element that is left. So matching one of
  // them evicts only matches of lower levels.
  self.countCase('3b');
  yield* insertHyperedge(self);
}

/** Rises to the lowest level ℓ at which the set owns fewer than α^(ℓ+1) elements, and samples. */
export function* riseAndSample(self: SetState): Procedure {
  const evicted = yield* evict(self);
  let level = self.level + 1;
  while (self.countBelow(level) >= self.alphaTo(level + 1)) level++;
  yield* setLevel(self, level);
  yield* insertHyperedge(self);
  if (evicted) yield* handleHyperedge(self, evicted);
}

/** insert-hyperedge: draws one of the set's elements, and brings all its sets to this level. */
function* insertHyperedge(self: SetState): Procedure {
  const sample = [...self.owned];
  const element = sample[self.draw(sample.length)];
  const evictions: [leader: string, evicted: string][] = [];
  let fullest = { set: self.id, owned: 0 };
  for (const set of element.sets) {
    const [owned, evicted] = yield* ask(set, 'raise', element.id, self.level);
    if (evicted !== undefined) evictions.push([set, evicted]);
    if (owned > fullest.owned) fullest = { set, owned };
  }
  yield* testAndInsert(self, element, sample, fullest);
  for (const [leader, evicted] of evictions) yield* ask(leader, 'lead', evicted);
}

/** test-and-insert: matches the element, unless one of its sets owns enough to go higher still. */
function* testAndInsert(
  self: SetState,
  element: KnownElement,
  sample: KnownElement[],
  fullest: { set: string; owned: number },
): Procedure {
  if (fullest.owned < self.alphaTo(self.level + 1)) {
    yield* askAll(element.sets, 'match', element.id, self.level);
    const others = sample.filter((other) => other !== element);
    return yield* freeze(self, others);
  }
  self.countCase('refusal');
  yield* ask(fullest.set, 'handleCrowded', element.id);
  yield* handleHyperedge(self, element);
}

/** Rises to the level of an element that was drawn, and stays pending until that is matched or refused. */
export function* raise(self: SetState, element: string, level: number): Procedure<Reply<'raise'>> {
  const evicted = yield* evict(self);
  self.group = element;
  yield* setLevel(self, level);
  return evicted ? [self.owned.size, evicted.id] : [self.owned.size];
}

/** Ends the set's match, if it has one. The element and its D(e) come back at the same level. */
function* evict(self: SetState): Procedure<KnownElement | undefined> {
  const evicted = self.match;
  if (!evicted) return undefined;
  self.countCase('eviction');
  const waiting = yield* askAll(evicted.sets, 'unmatch');
  yield* reinsertWaiting(evicted.sets, waiting.flat());
  yield* ask(evicted.home, 'place', evicted.id);
  return evicted;
}
