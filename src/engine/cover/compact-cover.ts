import type { Rule } from '../../model/cost.js';
import type { Journal } from '../journal.js';
import type { Matching } from '../matching/matching.js';
import type { Graph } from '../memory/graph.js';
import { Lane, Role, Ruling } from '../memory/layout.js';
import { Coverage } from './coverage.js';
import { Improver } from './improver.js';
import { Mender } from './mender.js';
import type { ServedCover } from './served-cover.js';
import { isPlain, writeCost, writeRule } from './terms.js';

/** An insert or delete starts no optional work once so many sets have entered or left. */
const MAX_FLIPS = 16;

/**
 * `cover: 'compact'`: a cheap cover. After each event it is first made valid, whatever that takes,
 * and then improved as far as the budget goes. docs/cover.md says what that promises.
 */
export class CompactCover implements ServedCover {
  readonly journal: Journal;
  readonly #graph: Graph;
  readonly #matching: Matching;
  readonly #coverage: Coverage;
  readonly #mender: Mender;
  readonly #improver: Improver;

  constructor(graph: Graph, matching: Matching, withdraw: (element: number) => void) {
    this.#graph = graph;
    this.#matching = matching;
    this.#coverage = new Coverage(graph);
    this.#mender = new Mender(graph, this.#coverage, matching, withdraw);
    this.#improver = new Improver(graph, this.#coverage);
    this.journal = this.#coverage.journal;
  }

  get steps(): number {
    return this.#coverage.steps;
  }

  set steps(steps: number) {
    this.#coverage.steps = steps;
  }

  get credit(): number {
    return this.#improver.credit;
  }

  set credit(credit: number) {
    this.#improver.credit = credit;
  }

  get cost(): number {
    return this.#coverage.total.value;
  }

  loaded(): void {
    const { sets } = this.#graph;
    for (const set of sets.rows((one) => sets.role[one] !== Role.Out)) {
      this.#coverage.total.add(sets.cost(set));
    }
  }

  inserted(element: number): void {
    const width = this.#graph.widthOf(element);
    if (!this.#coverage.addElement(element)) {
      this.#mender.cover(element);
      this.#improver.earnForNewSet(width);
    }
    this.#finishEvent(width, MAX_FLIPS);
  }

  deleted(element: number): void {
    const { elements, sets, setLists } = this.#graph;
    this.#coverage.removeElement(element);
    const start = elements.listStart[element];
    const end = elements.listEnd[element];
    for (let entry = start; entry < end; entry++) {
      if (sets.degree[setLists[entry]] === 0) this.#letGo(setLists[entry]);
    }
    this.#finishEvent(end - start, MAX_FLIPS);
  }

  setCost(set: number, cost: number | null): void {
    const { sets } = this.#graph;
    const { total, queue } = this.#coverage;
    const before = sets.cost(set);
    writeCost(this.#graph, set, cost);
    const after = sets.cost(set);
    if (sets.role[set] !== Role.Out) {
      total.subtract(before);
      total.add(after);
      if (after > before) queue.add(set);
    } else if (after < before && sets.degree[set] > 0) {
      queue.add(set);
    }
    this.#finishEvent(0, Infinity);
  }

  setRule(set: number, rule: Rule | null): void {
    const { sets } = this.#graph;
    const wasBanned = sets.rule[set] === Ruling.Banned;
    writeRule(this.#graph, set, rule);
    if (rule === 'banned') {
      if (sets.role[set] !== Role.Out) this.#mender.evict([set]);
    } else {
      if (wasBanned) this.#mender.coverUncoveredOf(set);
      if (rule === 'pinned' && sets.role[set] === Role.Out) this.#coverage.join(set);
      this.#coverage.queue.moveToFront(set, Lane.Free);
      if (sets.degree[set] === 0) this.#letGo(set);
    }
    this.#finishEvent(0, Infinity);
  }

  allows(added: ReadonlySet<number>, removed: ReadonlySet<number>): boolean {
    const { sets, totals } = this.#graph;
    const size = totals.coverSize + added.size - removed.size;
    const mayJoin = (set: number): boolean =>
      sets.role[set] === Role.Out && sets.rule[set] !== Ruling.Banned && sets.degree[set] > 0;
    const mayLeave = (set: number): boolean =>
      sets.role[set] !== Role.Out && sets.rule[set] !== Ruling.Pinned;
    return (
      (size <= totals.matchedSets || !isPlain(this.#graph)) &&
      [...added].every(mayJoin) &&
      [...removed].every(mayLeave) &&
      this.#mender.staysCovered(added, removed)
    );
  }

  shift(added: ReadonlySet<number>, removed: ReadonlySet<number>): void {
    for (const set of added) this.#coverage.join(set);
    this.#mender.evict(removed);
  }

  /** An empty set leaves the cover and the queue, unless it is pinned. */
  #letGo(set: number): void {
    const coverage = this.#coverage;
    if (coverage.isRedundant(set)) coverage.leave(set);
    else if (this.#graph.sets.role[set] === Role.Out) coverage.queue.remove(set);
  }

  #finishEvent(width: number, maxFlips: number): void {
    const { sets, totals } = this.#graph;
    const changed = this.#matching.changedSets;
    for (let at = 0; at < changed.length; at++) {
      if (sets.role[changed.items[at]] !== Role.Out) this.#coverage.noteMate(changed.items[at]);
    }
    changed.length = 0;
    this.#improver.work(width, maxFlips);
    while (totals.coverSize > totals.matchedSets && isPlain(this.#graph)) {
      this.#mender.replaceStray();
    }
  }
}
