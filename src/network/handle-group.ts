// The leader's side of handle-edge. A leader is any set of the element that left the matching, so
// it is a neighbour of the whole group. It sees only counts, and the members do the work.
import type { Task } from './call-stack.js';
import { MIN_PROBES } from './ownership.js';
import { ask, askAll, delegate } from './requests.js';
import type { SetState } from './set-state.js';

/** The sets of an element that was deleted, evicted or refused at `level`. */
export interface Group {
  element: string;
  level: number;
  sets: readonly string[];
}

/** A set that is still pending in the group, with s_v and w_v. */
interface Member {
  set: string;
  strong: number;
  weak: number;
}

/** handle-edge: returns when every set of the group is matched or free. */
export function* handleEdge(self: SetState, group: Group): Task {
  const budget = self.alphaTo(group.level + 2);
  for (;;) {
    const members = yield* tally(self, group);
    if (members.length === 0) return;

    if (sum(members, 'strong') >= budget) {
      self.note('2');
      yield* delegate(self, heaviest(members, 'strong').set, 'riseAndSample');
      continue;
    }

    yield* handOverAllStrong(members, budget);
    if (self.rank * sum(members, 'weak') < budget) {
      self.note('1');
      return yield* deterministicSettle(members);
    }

    const { set, weak } = heaviest(members, 'weak');
    if (weak >= self.alphaTo(group.level + 1)) {
      self.note('4');
      yield* delegate(self, set, 'riseAndSample');
      continue;
    }

    yield* sampleAcrossGroup(self, group, members);
    const rest = yield* tally(self, group);
    yield* handOverAllStrong(rest, budget);
    return yield* deterministicSettle(rest);
  }
}

function* tally(self: SetState, { element, sets }: Group): Task<Member[]> {
  const replies = yield* askAll(sets, 'tally', element);
  const members: Member[] = [];
  for (const [at, [member, strong, weak, queued]] of replies.entries()) {
    if (member) members.push({ set: sets[at], strong, weak });
    if (queued > 0) self.trail.add(sets[at]);
  }
  return members;
}

/** The strong elements share the budget equally, so that probing stale hints costs no more. */
function* handOverAllStrong(members: Member[], budget: number): Task {
  const probes = Math.max(MIN_PROBES, Math.floor(budget / sum(members, 'strong')));
  for (const member of members) {
    if (member.strong === 0) continue;
    [member.weak] = yield* ask(member.set, 'handOverStrong', probes);
    member.strong = 0;
  }
}

/** All members become free together, and then each reinserts what it owned. */
function* deterministicSettle(members: Member[]): Task {
  const sets = members.map(({ set }) => set);
  const owned = yield* askAll(sets, 'drop');
  for (const [at, set] of sets.entries()) {
    if (owned[at][0] > 0) yield* ask(set, 'settle');
  }
}

/** Case 3: many weak elements, and no member with enough of them to rise alone. */
function* sampleAcrossGroup(self: SetState, group: Group, members: Member[]): Task {
  const owners = members.filter(({ weak }) => weak > 0).map(({ set }) => set);
  const serial = self.censusesLed++;
  for (const set of owners) yield* ask(set, 'enlistWeak', self.id, serial);
  const conflicting: number[] = [];
  for (const set of owners) conflicting.push(...(yield* ask(set, 'countConflicts')));

  const total = conflicting.reduce((soFar, count) => soFar + count);
  const manyConflict = total >= self.alphaTo(group.level + 1);
  if (manyConflict) {
    // An owner drawn in proportion to its share makes the owner's own draw uniform over C(e).
    let ticket = self.draw(total);
    const drawn = conflicting.findIndex((count) => (ticket -= count) < 0);
    const [tried] = yield* delegate(self, owners[drawn], 'sampleConflict');
    self.note(tried ? '3a' : '3a missed');
    if (tried) return;
  }

  self.note('3b');
  for (const set of owners) {
    yield* delegate(self, set, 'sampleWeak', group.element, manyConflict ? 0 : 1);
  }
}

function sum(members: Member[], kind: 'strong' | 'weak'): number {
  return members.reduce((total, member) => total + member[kind], 0);
}

function heaviest(members: Member[], kind: 'strong' | 'weak'): Member {
  return members.reduce((best, member) => (member[kind] > best[kind] ? member : best));
}
