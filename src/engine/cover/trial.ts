import type { Graph } from '../memory/graph.js';
import { Fate, Role } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';
import type { Coverage } from './coverage.js';

/** For each set that it changes, a move must save this share of the cost that it removes. */
const SAVING_PER_SET = 0.005;
/** A move that saves this share may change any number of sets. */
const LARGE_SAVING = 0.1;

/** Whether paying `added` in place of `removed` is worth changing so many sets. */
export function isWorthMoving(removed: number, added: number, sets: number): boolean {
  return removed - added > removed * Math.min(sets * SAVING_PER_SET, LARGE_SAVING);
}

/** Another cover, which the served one can go over to piece by piece. */
export interface Goal {
  /** Whether it does without this set of the served cover. */
  rejects(set: number): boolean;
  /** Its set for an open element. */
  setFor(element: number): number;
  /** Whether the trial has gained enough to stop. */
  isMet(): boolean;
}

/**
 * A change of the cover that is being tried. It alters only the roles and the counts, and `end` puts
 * them all back before it makes the change in `Coverage`, if that is to be kept.
 */
export class Trial {
  /** The elements that lost their last set. Those that have one again stay listed. */
  readonly opened = new Stack();
  /** The sets that an added one took private elements from. A set may be listed again. */
  readonly weakened = new Stack();
  #saved = 0;
  #spent = 0;
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  /** Triples of an element, its former count of covers and its former holder. */
  readonly #elementLog = new Stack();
  /** Pairs of a set and its former role. */
  readonly #setLog = new Stack();
  readonly #freed: number[] = [];

  constructor(graph: Graph, coverage: Coverage) {
    this.#graph = graph;
    this.#coverage = coverage;
  }

  /** What the sets taken out cost, less those added. */
  get gain(): number {
    return this.#saved - this.#spent;
  }

  get isWorthKeeping(): boolean {
    return isWorthMoving(this.#saved, this.#spent, this.#setLog.length / 2);
  }

  isOpen(element: number): boolean {
    const { covers, holder } = this.#graph.elements;
    return covers[element] === 0 && holder[element] === 0;
  }

  /** The set must be counted, or have no private element. */
  takeOut(set: number): void {
    const { elements, sets } = this.#graph;
    const { covers, holder } = elements;
    const wasCounted = sets.role[set] === Role.Counted;
    this.#setRole(set, Role.Out);
    this.#saved += sets.cost(set);
    if (!wasCounted) return;
    this.#coverage.gather(set);
    const { items, length } = this.#coverage.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      if (covers[element] === 1) this.opened.push(element);
      this.#change(element, covers[element] - 1, holder[element] ^ set);
    }
  }

  /** Adds a set that is not counted, then drops what that makes redundant, the dearest first. */
  add(set: number): void {
    const { elements, sets } = this.#graph;
    const { covers, holder } = elements;
    const coverage = this.#coverage;
    const freed = this.#freed;
    this.#setRole(set, Role.Counted);
    this.#spent += sets.cost(set);
    coverage.gather(set);
    const { items, length } = coverage.members;
    for (let at = 0, last = 0; at < length; at++) {
      const element = items[at];
      const count = covers[element];
      const former = holder[element];
      this.#change(element, count + 1, count === 0 ? set : former ^ set);
      if (count > 1 || former === 0) continue;
      if (coverage.isRedundant(former)) freed.push(former);
      else if (former !== last) this.weakened.push((last = former));
    }
    if (freed.length > 1) freed.sort((one, other) => sets.cost(other) - sets.cost(one));
    for (const other of freed) if (coverage.isRedundant(other)) this.takeOut(other);
    while (freed.length > 0) freed.pop();
  }

  /**
   * Replaces a set with those of the goal, then the rejected sets that those overlap, and so on, until
   * the goal is met or the steps run out.
   */
  approach(goal: Goal, first: number, allowance: number): void {
    const { sets, totals } = this.#graph;
    const { opened, weakened } = this;
    const lastStep = totals.coverSteps + allowance;
    if (sets.role[first] === Role.Provisional) this.#coverage.count(first);
    weakened.push(first);
    for (let next = 0; next < weakened.length && !goal.isMet(); next++) {
      if (totals.coverSteps > lastStep) return;
      const set = weakened.items[next];
      if (!goal.rejects(set)) continue;
      // A review gives each set one try, which bounds the work.
      sets.fate[set] = Fate.None;
      if (sets.role[set] !== Role.Counted) continue;
      opened.length = 0;
      this.takeOut(set);
      for (let at = 0; at < opened.length; at++) {
        if (this.isOpen(opened.items[at])) this.add(goal.setFor(opened.items[at]));
      }
    }
  }

  /**
   * Undoes the trial. If it is to be kept, its sets then join the cover, and the others leave until
   * the cost has fallen and the event has changed `maxFlips` sets. The rest stay queued, redundant.
   */
  end(keep: boolean, maxFlips: number): void {
    const { sets } = this.#graph;
    const coverage = this.#coverage;
    if (!keep) return this.#undo();
    const { entering, leaving } = this.#netChange();
    this.#undo();
    for (const set of entering) {
      if (sets.role[set] === Role.Out) {
        coverage.join(set);
        this.#spent += sets.cost(set);
      }
      coverage.count(set);
    }
    for (const set of leaving) {
      const hasGained = isWorthMoving(this.#saved, this.#spent, 1);
      if (hasGained && coverage.journal.netFlips >= maxFlips) break;
      if (!coverage.isRedundant(set)) continue;
      coverage.leave(set);
      this.#saved += sets.cost(set);
    }
    this.#saved = this.#spent = 0;
  }

  #netChange(): { entering: number[]; leaving: number[] } {
    const { role, mark } = this.#graph.sets;
    const { items, length } = this.#setLog;
    const entering: number[] = [];
    const leaving: number[] = [];
    for (let at = 0; at < length; at += 2) {
      const set = items[at];
      // Only a set's first entry has the role that it started with.
      if (mark[set]++ > 0 || role[set] === (items[at + 1] as Role)) continue;
      (role[set] === Role.Out ? leaving : entering).push(set);
    }
    for (let at = 0; at < length; at += 2) mark[items[at]] = 0;
    return { entering, leaving };
  }

  #undo(): void {
    const { role } = this.#graph.sets;
    const { items } = this.#elementLog;
    for (let at = this.#elementLog.length - 3; at >= 0; at -= 3) {
      this.#assign(items[at], items[at + 1], items[at + 2]);
    }
    const roles = this.#setLog.items;
    for (let at = this.#setLog.length - 2; at >= 0; at -= 2) role[roles[at]] = roles[at + 1];
    this.#elementLog.length = this.#setLog.length = this.opened.length = this.weakened.length = 0;
    this.#saved = this.#spent = 0;
  }

  #setRole(set: number, role: Role): void {
    const { sets } = this.#graph;
    this.#setLog.push(set);
    this.#setLog.push(sets.role[set]);
    sets.role[set] = role;
  }

  #change(element: number, covers: number, holder: number): void {
    const { elements } = this.#graph;
    const log = this.#elementLog;
    log.push(element);
    log.push(elements.covers[element]);
    log.push(elements.holder[element]);
    this.#assign(element, covers, holder);
  }

  // An open element counts as private to set 0, which saves a test.
  #assign(element: number, covers: number, holder: number): void {
    const { elements, sets } = this.#graph;
    if (elements.covers[element] < 2) sets.privateCount[elements.holder[element]]--;
    if (covers < 2) sets.privateCount[holder]++;
    elements.covers[element] = covers;
    elements.holder[element] = holder;
  }
}
