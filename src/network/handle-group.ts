// When an element leaves the matching, its sets form a group that must be settled. One of them, the
// leader, runs the paper's handle-hyperedge. It shares that element with all the others, so it can
// reach them. It sees only their counts, and they do the work on their own elements.
import type { Procedure } from './call-stack.js';
import { reinsertWaiting } from './ownership.js';
import { ask, askAll } from './requests.js';
import { FREE, type KnownElement, type SetState } from './set-state.js';

/** A set that is still pending in the group. */
interface Member {
  set: string;
  level: number;
  /** o(v). */
  owned: number;
}

/** handle-hyperedge, for an element that was deleted, evicted or refused. It ends when none of its sets is pending. */
export function* handleHyperedge(self: SetState, group: KnownElement): Procedure {
  for (let members; (members = yield* pendingMembers(group)).length > 0;) {
    const { level } = members[0];
    const total = members.reduce((sum, { owned }) => sum + owned, 0);
    const crowded = members.filter(({ owned }) => owned > self.alphaTo(level));
    if (total >= self.alphaTo(1) && crowded.length > 0) {
      for (const { set } of crowded) yield* ask(set, 'handleCrowded', group.id);
      continue;
    }
    // No member is crowded, or the group owns too little to sample from.
    self.countCase('1');
    yield* deterministicSettle(members.map(({ set }) => set));
    if (level - 1 === FREE) return;
  }
}

/** The sets that are still pending. Any elements that a deleted match had frozen are placed first. */
function* pendingMembers(group: KnownElement): Procedure<Member[]> {
  const { id, sets } = group;
  const replies = yield* askAll(sets, 'tally', id);
  const waiting = replies.map(([, , count]) => count);
  if (waiting.some((count) => count > 0)) {
    yield* reinsertWaiting(sets, waiting);
    return yield* pendingMembers(group);
  }
  return replies
    .map(([level, owned], at) => ({ set: sets[at], level, owned }))
    .filter(({ level }) => level !== FREE);
}

/** Case 1: all members go down one level together, and then each places again what it owned. */
function* deterministicSettle(sets: string[]): Procedure {
  const replies = yield* askAll(sets, 'descend');
  yield* reinsertWaiting(sets, replies.flat());
}
