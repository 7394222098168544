// The leader's side of handle-hyperedge. A leader is any set of the element that left the matching,
// so it is a neighbour of the whole group. It sees only counts, and the members do the work.
import type { Task } from './call-stack.js';
import { reinsertWaiting } from './ownership.js';
import { ask, askAll } from './requests.js';
import { FREE, type SetState } from './set-state.js';

/** The sets of an element that was deleted, evicted or refused. */
export interface Group {
  element: string;
  sets: readonly string[];
}

/** A set that is still pending in the group. */
interface Member {
  set: string;
  level: number;
  /** o(v). */
  owned: number;
}

/** handle-hyperedge: returns when every set of the group is matched or free. */
export function* handleHyperedge(self: SetState, group: Group): Task {
  for (let members; (members = yield* tally(group)).length > 0;) {
    const { level } = members[0];
    const total = members.reduce((sum, { owned }) => sum + owned, 0);
    const crowded = members.filter(({ owned }) => owned > self.alphaTo(level));
    if (total >= self.alphaTo(1) && crowded.length > 0) {
      for (const { set } of crowded) yield* ask(set, 'handleCrowded', group.element);
      continue;
    }
    self.note('1');
    yield* deterministicSettle(members.map(({ set }) => set));
    if (level - 1 === FREE) return;
  }
}

/** The group's members. If one still holds the D(e) of a deleted match, that comes back first. */
function* tally({ element, sets }: Group): Task<Member[]> {
  const replies = yield* askAll(sets, 'tally', element);
  const waiting = replies.map(([, , count]) => count);
  if (waiting.some((count) => count > 0)) {
    yield* reinsertWaiting(sets, waiting);
    return yield* tally({ element, sets });
  }
  return replies
    .map(([level, owned], at) => ({ set: sets[at], level, owned }))
    .filter(({ level }) => level !== FREE);
}

/** Case 1: all members go down one level together, and then each places again what it owned. */
function* deterministicSettle(sets: string[]): Task {
  const replies = yield* askAll(sets, 'descend');
  yield* reinsertWaiting(sets, replies.flat());
}
