// A member's side of Cases 2, 3 and 4: drawing an element, and trying to match it.
import type { Task } from './call-stack.js';
import { handleHyperedge } from './handle-group.js';
import { freeze, reinsertWaiting, setLevel } from './ownership.js';
import { ask, askAll, Outcome, type Reply } from './requests.js';
import type { KnownElement, SetState } from './set-state.js';

/** Rids a member of all but α^ℓ of its elements, unless it or an heir rises first. */
export function* handleCrowded(self: SetState, group: string): Task {
  if (self.group !== group) return;
  if (self.owned.size >= self.alphaTo(self.level + 1)) {
    self.note('2 or 4');
    return yield* riseAndSample(self);
  }
  for (const element of self.owned) {
    const [outcome] = yield* ask(element.home, 'handOver', element.id, group);
    if (outcome === Outcome.HeirRose) return;
    if (outcome === Outcome.Taken) self.file(element, self.level, self.unownedAt(self.level));
  }
  if (self.owned.size <= self.alphaTo(self.level)) return;
  // What is left is weak, so a match at this level evicts only lower ones.
  self.note('3b');
  yield* insertHyperedge(self);
}

/** Rises to the lowest level ℓ at which the set owns fewer than α^(ℓ+1) elements, and samples. */
export function* riseAndSample(self: SetState): Task {
  const evicted = yield* evict(self);
  let level = self.level + 1;
  while (self.countBelow(level) >= self.alphaTo(level + 1)) level++;
  yield* setLevel(self, level);
  yield* insertHyperedge(self);
  if (evicted) yield* lead(self, evicted);
}

/** insert-hyperedge: draws one of the set's elements, and brings all its sets to this level. */
function* insertHyperedge(self: SetState): Task {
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
): Task {
  if (fullest.owned < self.alphaTo(self.level + 1)) {
    yield* askAll(element.sets, 'match', element.id, self.level);
    const others = sample.filter((other) => other !== element);
    return yield* freeze(self, others);
  }
  self.note('refusal');
  yield* ask(fullest.set, 'handleCrowded', element.id);
  yield* lead(self, element);
}

/** Rises to `level` for an element that is being tried, and waits in its group. */
export function* raise(self: SetState, element: string, level: number): Task<Reply<'raise'>> {
  const evicted = yield* evict(self);
  self.group = element;
  yield* setLevel(self, level);
  return evicted ? [self.owned.size, evicted.id] : [self.owned.size];
}

/** Ends the set's match, if it has one. The element and its D(e) come back at the same level. */
function* evict(self: SetState): Task<KnownElement | undefined> {
  const evicted = self.match;
  if (!evicted) return undefined;
  self.note('eviction');
  const waiting = yield* askAll(evicted.sets, 'unmatch');
  yield* reinsertWaiting(evicted.sets, waiting.flat());
  yield* ask(evicted.home, 'place', evicted.id);
  return evicted;
}

/** Handles the group of an element that is in this set. */
export function lead(self: SetState, { id, sets }: KnownElement): Task {
  return handleHyperedge(self, { element: id, sets });
}
