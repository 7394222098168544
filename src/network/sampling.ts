// A member's side of Cases 2, 3 and 4: drawing an element, and trying to match it.
import type { Task } from './call-stack.js';
import { countNeighbours } from './census.js';
import { handleEdge } from './handle-group.js';
import { findPotentialOwners, freeze, handOver, setLevel } from './ownership.js';
import { ask, askAll, delegate, type Flag, type Reply } from './requests.js';
import { ASIDE, type KnownElement, type SetState } from './set-state.js';

/** Cases 2 and 4: rises to the highest level ℓ at which the set would own α^ℓ elements. */
export function* riseAndSample(self: SetState): Task {
  let level = self.level + 1;
  for (let higher = level + 1; self.alphaTo(higher) <= self.elements.size; higher++) {
    if (self.ownedAt(higher).length >= self.alphaTo(higher)) level = higher;
  }
  yield* addRandom(self, yield* setLevel(self, level));
}

/** Case 3(a): tries a conflicting element one level up, unless it is better left to 3(b). */
export function* sampleConflict(self: SetState): Task<[tried: Flag]> {
  const element = self.conflicting[self.draw(self.conflicting.length)];
  const level = self.level + 1;
  const neighbours = yield* countNeighbours(element);
  if (neighbours < self.alphaTo(level)) {
    // 3(b) samples only truly weak elements. It would hand this one on at O(r) messages and freeze
    // nothing, and the next group would pay the same again.
    const potentialOwners = yield* findPotentialOwners(self, element, element.others);
    if (potentialOwners.length === 0) return [0];
  }
  yield* testAndInsert(self, element, level, neighbours + 1, function* () {
    for (const set of element.sets) yield* ask(set, 'freezeCrowd');
  });
  return [1];
}

/** After Case 3(a), each neighbour in W(e) is owned by a set of the new match, which keeps it. */
export function freezeCrowd(self: SetState): Task {
  const sampled = self.owned().filter((element) => self.census!.elements.has(element));
  return freeze(self, sampled);
}

/** Case 3(b): tries a truly weak element at this level, where it can evict only lower matches. */
export function* sampleWeak(self: SetState, group: string, skipConflicting: Flag): Task {
  if (self.group !== group) return;
  for (const element of self.weak) yield* handOver(self, element, element.others);
  const skipped = new Set(skipConflicting ? self.conflicting : []);
  const sample = [...self.weak].filter((element) => !skipped.has(element));
  if (sample.length > self.alphaTo(self.level)) yield* addRandom(self, sample);
}

/** add-random, over elements that this set owns. The others become D(e). */
function* addRandom(self: SetState, sample: KnownElement[]): Task {
  const element = sample[self.draw(sample.length)];
  const others = sample.filter((other) => other !== element);
  yield* testAndInsert(self, element, self.level, 0, () => freeze(self, others));
}

/**
 * test-and-insert: raises the element's sets to `level`, and matches it unless too many elements
 * come up with them. `sampledBelow` of those belong to the sample, which pays for them.
 */
function* testAndInsert(
  self: SetState,
  element: KnownElement,
  level: number,
  sampledBelow: number,
  freezeSample: () => Task,
): Task {
  const { id, sets } = element;
  const evictions: { leader: string; evicted: string; oldLevel: number }[] = [];
  let unsampled = -sampledBelow;
  for (const set of sets) {
    const [risen, oldLevel, evicted] = yield* ask(set, 'raise', id, level);
    unsampled += risen;
    if (evicted !== undefined) evictions.push({ leader: set, evicted, oldLevel });
  }

  if (self.rank * unsampled < self.alphaTo(level + 2)) {
    yield* askAll(sets, 'match', id, level);
    yield* freezeSample();
  } else {
    // Before the evicted groups: they could lower what has just risen, and the update never end.
    self.note('refusal');
    yield* handleEdge(self, { element: id, level, sets });
  }

  for (const { leader, evicted, oldLevel } of evictions) {
    yield* delegate(self, leader, 'lead', evicted, oldLevel);
  }
}

/** Evicts this set's match, which is lower, and waits at `level` in the tried element's group. */
export function* raise(self: SetState, element: string, level: number): Task<Reply<'raise'>> {
  const { match: evicted, level: oldLevel } = self;
  if (evicted) {
    self.note('eviction');
    yield* askAll(evicted.sets, 'unmatch');
    self.file(evicted, ASIDE, self.queued);
  }
  self.group = element;
  const risen = yield* setLevel(self, level);
  return evicted ? [risen.length, oldLevel, evicted.id] : [risen.length, oldLevel];
}
