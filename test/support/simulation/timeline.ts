import assert from 'node:assert/strict';
import { Auditor } from '../auditor.js';

export const RULES = { pin: 'pinned', ban: 'banned', release: null };

const without = (ids: string[], others: string[]) => ids.filter((id) => !others.includes(id));

export const sameMembers = (one: string[], other: string[]) =>
  without(one, other).length + without(other, one).length === 0;

function shifted(family: string[], joined: string[], left: string[]) {
  assert.deepEqual(without(left, family), [], 'something left that was not there');
  return [...without(family, left), ...joined].toSorted();
}

/** Every point of one store's history, audited when first seen. No later answer may differ. */
export class Timeline {
  points = [{ auditor: new Auditor(), cover: [] as string[], matching: [] as string[] }];
  events: any[] = [];
  /** Where each archive ends. */
  cuts: number[] = [];
  readonly #coverIsMatchedSets: boolean;

  constructor(coverIsMatchedSets: boolean) {
    this.#coverIsMatchedSets = coverIsMatchedSets;
  }

  get seq() {
    return this.events.length;
  }

  /** The first seq that the store still answers for. */
  get start() {
    return this.cuts.at(-1) ?? 0;
  }

  get live() {
    return this.points[this.seq].auditor.live;
  }

  async absorb(history) {
    for await (const event of history.changes({ from: this.seq })) this.#add(event);
  }

  coverChange(from: number, to: number) {
    const [before, after] = [this.points[from].cover, this.points[to].cover];
    return { added: without(after, before), removed: without(before, after) };
  }

  diff(from: number, to: number) {
    const [before, after] = [this.points[from].auditor.live, this.points[to].auditor.live];
    const [earlier, later] = [[...before.keys()].toSorted(), [...after.keys()].toSorted()];
    return {
      from,
      to,
      ...this.coverChange(from, to),
      inserted: without(later, earlier),
      deleted: without(earlier, later),
      changed: later.filter(
        (id) => before.has(id) && !sameMembers(before.get(id)!, after.get(id)!),
      ),
      ...this.#shifts('costs', from, to, 1),
      ...this.#shifts('rules', from, to, null),
    };
  }

  /** The commits that end after `from`. */
  commits(from: number) {
    const ends = this.events.filter(({ endsCommit }) => endsCommit);
    return ends.flatMap(({ seq, time, note }, at) => {
      if (seq <= from) return [];
      const {
        to: _,
        added,
        removed,
        from: before,
        ...lists
      } = this.diff(ends[at - 1]?.seq ?? 0, seq);
      const counts = Object.entries<any>(lists).map(([name, list]) => [name, list.length]);
      return {
        from: before,
        seq,
        time,
        ...(note && { note }),
        added,
        removed,
        ...Object.fromEntries(counts),
      };
    });
  }

  why(set: string, seq: number) {
    const { auditor, cover } = this.points[seq];
    const members = [...auditor.live].filter(([, sets]) => sets.includes(set));
    const moves = (event) => event.added.includes(set) || event.removed.includes(set);
    const existsAt = (point: number) => {
      const { live, costs, rules } = this.points[point].auditor;
      return costs.has(set) || rules.has(set) || [...live.values()].flat().includes(set);
    };
    const event = this.events.slice(0, seq).findLast(moves);
    return {
      set,
      seq,
      exists: existsAt(seq),
      inCover: cover.includes(set),
      cost: auditor.costOf([set]),
      rule: auditor.rules.get(set) ?? null,
      event: event && this.cuts.every((cut) => cut < event.seq || existsAt(cut)) ? event : null,
      elements: members.length,
      onlyCovers: members
        .filter(([, sets]) => sets.every((other) => other === set || !cover.includes(other)))
        .map(([element]) => element)
        .toSorted(),
    };
  }

  /** Checks every read call of a store or a view against the point that it should show. */
  check(reader, seq = this.seq) {
    const { auditor, cover, matching } = this.points[seq];
    assert.equal(reader.stats().seq, seq);
    assert.deepEqual([reader.cover(), reader.matching()], [cover, matching]);
    auditor.check(reader);
    auditor.checkLookUps(reader);
  }

  #shifts(terms: 'costs' | 'rules', from: number, to: number, otherwise: unknown) {
    const [before, after] = [from, to].map((seq) => this.points[seq].auditor[terms]);
    const shifts = [...new Set([...before.keys(), ...after.keys()])]
      .toSorted()
      .map((set) => ({ set, from: before.get(set) ?? otherwise, to: after.get(set) ?? otherwise }))
      .filter((shift) => shift.from !== shift.to);
    return shifts.length === 0 ? {} : { [terms]: shifts };
  }

  #add(event) {
    const before = this.points[this.seq];
    assert.equal(event.seq, this.seq + 1, 'the log has a gap or a repeat');
    assert.ok(this.seq === 0 || event.time >= this.events.at(-1).time, 'time ran backwards');
    const auditor = before.auditor.clone();
    if (event.op === 'delete') assert.deepEqual(event.sets, auditor.live.get(event.element));
    if ('element' in event || event.op === 'cost') auditor.apply(event);
    else if ('set' in event) auditor.apply({ op: 'rule', set: event.set, rule: RULES[event.op] });
    const cover = shifted(before.cover, event.added, event.removed);
    const matching = shifted(before.matching, event.matched, event.unmatched);
    const matchedSets = auditor.checkMatching(matching);
    auditor.checkCover(cover);
    assert.ok(
      !auditor.isPlain || cover.length <= matchedSets.length,
      'the cover is larger than the matched sets',
    );
    if (this.#coverIsMatchedSets) assert.deepEqual(cover, matchedSets);
    this.points.push({ auditor, cover, matching });
    this.events.push(event);
  }
}

/** A copy of all that a reader shows now, to be checked once the timeline has reached its seq. */
export function photograph(reader) {
  const [stats, cover, matching] = [reader.stats(), reader.cover(), reader.matching()];
  const elements: string[] = reader.elements();
  const [rules, uncovered, used] = [reader.rules(), reader.uncovered(), reader.sets()];
  const sets: string[] = [...used, ...rules.pinned, ...rules.banned, ...reader.costs().keys()];
  const answers = (call: string, ids: string[]) => {
    const kept = new Map(ids.map((id) => [id, reader[call](id)]));
    return (id: string) => kept.get(id);
  };
  return {
    stats: () => stats,
    cover: () => cover,
    matching: () => matching,
    elements: () => elements,
    has: answers('has', elements),
    setsOf: answers('setsOf', elements),
    coveredBy: answers('coveredBy', elements),
    sets: () => used,
    rules: () => rules,
    uncovered: () => uncovered,
    elementsOf: answers('elementsOf', sets),
    costOf: answers('costOf', sets),
    inCover: answers('inCover', sets),
  };
}
