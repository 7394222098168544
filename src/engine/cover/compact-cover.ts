import type { Rule } from '../../model/cost.js';
import type { Journal } from '../journal.js';
import type { Matching } from '../matching/matching.js';
import type { Graph } from '../memory/graph.js';
import { Lane, Role, Ruling } from '../memory/layout.js';
import { coverSets } from '../queries.js';
import { Coverage } from './coverage.js';
import { gradeOf, GRADES_PER_DOUBLING, Greedy } from './greedy.js';
import { Improver } from './improver.js';
import { Mender, type Placement } from './mender.js';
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

  constructor(graph: Graph, matching: Matching, placement: Placement) {
    this.#graph = graph;
    this.#matching = matching;
    this.#coverage = new Coverage(graph);
    const greedy = new Greedy(graph, graph.totals);
    this.#mender = new Mender(graph, this.#coverage, greedy, placement);
    this.#improver = new Improver(graph, this.#coverage, greedy, this.#mender);
    this.journal = this.#coverage.journal;
    for (const set of coverSets(graph)) this.#coverage.total.add(graph.sets.cost(set));
  }

  get cost(): number {
    return this.#coverage.total.value;
  }

  inserted(element: number): void {
    const width = this.#graph.widthOf(element);
    if (!this.#coverage.addElement(element)) {
      this.#mender.cover(element);
      this.#improver.earnForNewSet(width);
    } else if (this.#hasBetterSet(element))
      this.#coverage.queue.add(this.#graph.elements.holder[element]);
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
    const before = sets.cost(set);
    writeCost(this.#graph, set, cost);
    const after = sets.cost(set);
    const isServed = sets.role[set] !== Role.Out;
    if (isServed) {
      this.#coverage.total.subtract(before);
      this.#coverage.total.add(after);
    }
    const grades = gradeOf(after) - gradeOf(before);
    sets.drift[set] = Math.max(0, sets.drift[set] + (isServed ? grades : -grades));
    const mayMove = isServed ? after > before : after < before;
    if (mayMove && sets.degree[set] > 0 && sets.rule[set] === Ruling.None) this.#reconsider(set);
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

  /** Whether such a change keeps the cover valid, within the rules and within the cap. */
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

  /** Makes a change that it allows, and no other. */
  shift(added: ReadonlySet<number>, removed: ReadonlySet<number>): void {
    for (const set of added) this.#coverage.join(set);
    this.#mender.evict(removed);
  }

  /** Whether the element is private, and has another set that costs under half as much for its size. */
  #hasBetterSet(element: number): boolean {
    const { elements, sets, setLists } = this.#graph;
    if (elements.covers[element] > 1) return false;
    const half = sets.cost(elements.holder[element]) / sets.degree[elements.holder[element]] / 2;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      if (sets.cost(setLists[entry]) < half * sets.degree[setLists[entry]]) return true;
    }
    return false;
  }

  /** Queues a set whose cost has moved. Once that has doubled or halved, it waits for no credit. */
  #reconsider(set: number): void {
    const { drift, role } = this.#graph.sets;
    this.#coverage.queue.add(set);
    if (role[set] !== Role.Out) this.#coverage.makeNewest(set);
    if (drift[set] < GRADES_PER_DOUBLING) return;
    drift[set] = 0;
    if (role[set] === Role.Out) this.#improver.offer(set, Infinity);
    else this.#mender.evictIfDear(set);
  }

  /** An empty set leaves the cover and the queue, unless it is pinned. */
  #letGo(set: number): void {
    const coverage = this.#coverage;
    if (coverage.isRedundant(set)) coverage.leave(set);
    else if (this.#graph.sets.role[set] === Role.Out) coverage.queue.remove(set);
  }

  #finishEvent(width: number, maxFlips: number): void {
    const { role, mate } = this.#graph.sets;
    const changed = this.#matching.changedSets;
    for (let at = 0; at < changed.length; at++) {
      const set = changed.items[at];
      // If the cover must shrink to the cap, these are the likeliest to go.
      if (role[set] !== Role.Out && mate[set] === 0) this.#coverage.makeNewest(set);
    }
    changed.length = 0;
    this.#improver.work(width, maxFlips);
  }
}
