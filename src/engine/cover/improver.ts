import type { Graph } from '../memory/graph.js';
import { Lane, Role, Ruling } from '../memory/layout.js';
import type { Coverage } from './coverage.js';
import { Mover } from './moves.js';
import { Plan } from './plan.js';
import { isPlain } from './terms.js';
import { Trial } from './trial.js';

/** An event earns this many steps, one more for each set of its element, and two for the first few. */
const CREDIT_PER_EVENT = 48;
const SETS_PAID_TWICE = 32;
/** An element that comes uncovered earns up to this many more for each of its sets. */
const MOST_PER_UNCOVERED_SET = 64;
/** Towards the next review, an event counts once more for each so many sets of its element. */
const SETS_PER_EVENT = 64;
/** Credit stops at this, plus a step for each membership. */
const BASE_CREDIT = 1 << 14;
/** The quick lane waits for this much credit, so that only work of some size goes to the slow one. */
const QUICK_CREDIT = 256;
/** A move that would take more than this many times the most credit is left to the greedy plan. */
const LONGEST_MOVE = 4;

/** The optional work on the compact cover, and the budget that pays for it. */
export class Improver {
  /** Steps earned and not yet spent. It is below 0 only by the cost of making one move that gained. */
  credit = BASE_CREDIT;
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #mover: Mover;
  readonly #plan: Plan;

  constructor(graph: Graph, coverage: Coverage) {
    const trial = new Trial(graph, coverage);
    this.#graph = graph;
    this.#coverage = coverage;
    this.#mover = new Mover(graph, coverage, trial);
    this.#plan = new Plan(graph, coverage, trial);
  }

  /** An element that came uncovered pays towards weighing its sets against each other. */
  earnForNewSet(width: number): void {
    this.credit += width * Math.min(width, MOST_PER_UNCOVERED_SET);
  }

  /** Does what an event can pay for. It starts nothing once the event has changed `maxFlips` sets. */
  work(width: number, maxFlips: number): void {
    const { totals, heldSets } = this.#graph;
    const earned = CREDIT_PER_EVENT + width + Math.min(width, SETS_PAID_TWICE);
    // Half goes to the slow lane, so that cheap work cannot starve it.
    const putBy = heldSets.firstSlow === 0 ? -totals.saved : earned >> 1;
    totals.saved += putBy;
    this.credit = Math.min(this.credit + earned - putBy, this.#mostCredit());

    totals.eventsUntilReview -= 1 + Math.floor(width / SETS_PER_EVENT);
    if (totals.eventsUntilReview <= 0 && !this.#isOptimal()) this.#plan.review();
    const { journal } = this.#coverage;
    while (totals.queuedSets > 0 && journal.netFlips < maxFlips) {
      if (heldSets.firstFree !== 0) this.#serveFree(heldSets.firstFree, maxFlips);
      else if (heldSets.firstQuick !== 0 && this.credit >= QUICK_CREDIT) {
        this.#serveQuick(heldSets.firstQuick, maxFlips);
      } else if (heldSets.firstSlow !== 0 && this.#savings() > totals.savingsGoal) {
        this.#serveSlow(heldSets.firstSlow, maxFlips);
      } else return;
    }
  }

  #serveFree(set: number, maxFlips: number): void {
    const coverage = this.#coverage;
    if (coverage.isRedundant(set)) coverage.leave(set);
    else if (this.#plan.isUnwanted(set)) this.#plan.advance(set, maxFlips);
    else coverage.queue.moveToFront(set, Lane.Quick);
  }

  #serveQuick(set: number, maxFlips: number): void {
    const coverage = this.#coverage;
    const stepsBefore = coverage.steps;
    if (this.#attend(set, this.credit, maxFlips) > 0) coverage.queue.moveToBack(set, Lane.Slow);
    this.credit -= coverage.steps - stepsBefore;
  }

  #serveSlow(set: number, maxFlips: number): void {
    const { totals } = this.#graph;
    const coverage = this.#coverage;
    const stepsBefore = coverage.steps;
    const needed = this.#attend(set, this.#savings(), maxFlips);
    const spent = coverage.steps - stepsBefore;
    const fromSavings = Math.min(spent, totals.saved);
    totals.saved -= fromSavings;
    this.credit -= spent - fromSavings;
    // A try that ran out is repeated with twice the steps, so early tries cost less than the last.
    if (needed > LONGEST_MOVE * this.#mostCredit()) coverage.queue.remove(set);
    else if (needed > 0) totals.savingsGoal = needed + spent;
  }

  /** What the slow lane may spend: its savings, and credit that the quick lane can well spare. */
  #savings(): number {
    const { totals, heldSets } = this.#graph;
    const spare = heldSets.firstQuick === 0 ? this.credit - (this.#mostCredit() >> 1) : 0;
    return totals.saved + Math.max(0, spare);
  }

  /** Does the next thing that a queued set needs. Returns 0, or the steps that it had too few for. */
  #attend(set: number, allowance: number, maxFlips: number): number {
    const { sets } = this.#graph;
    const coverage = this.#coverage;
    const role = sets.role[set];
    coverage.steps++;
    if (role !== Role.Counted && sets.degree[set] > allowance) return sets.degree[set];
    if (role === Role.Provisional) {
      coverage.queue.moveToFront(set, Lane.Quick);
      coverage.count(set);
      return 0;
    }
    if (role === Role.Out) this.#queueRivalsOf(set);
    else if (sets.rule[set] !== Ruling.Pinned && !this.#isOptimal()) {
      if (!this.#mover.move(set, allowance, maxFlips)) return this.#mover.stepsNeeded;
    }
    coverage.queue.remove(set);
    return 0;
  }

  /** Queues the sets that one outside the cover could take elements from. */
  #queueRivalsOf(set: number): void {
    const { covers, holder } = this.#graph.elements;
    const coverage = this.#coverage;
    coverage.gather(set);
    const { items, length } = coverage.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      if (covers[element] < 2 && holder[element] !== 0) coverage.queue.add(holder[element]);
    }
  }

  #isOptimal(): boolean {
    const { totals } = this.#graph;
    return totals.coverSize === totals.matchedElements && isPlain(this.#graph);
  }

  #mostCredit(): number {
    return BASE_CREDIT + this.#graph.memberships;
  }
}
