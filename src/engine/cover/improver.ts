import type { Graph } from '../memory/graph.js';
import { Lane, Limit, Role, Ruling } from '../memory/layout.js';
import type { Coverage } from './coverage.js';
import type { Greedy } from './greedy.js';
import type { Mender } from './mender.js';
import { Mover } from './moves.js';
import { Reviewer } from './review.js';
import { isPlain } from './terms.js';
import { type Goal, Trial } from './trial.js';

/** Every event earns this many steps of credit. */
const CREDIT_PER_EVENT = 48;
/** An insert or delete earns this many more for each set of its element. */
const CREDIT_PER_SET = 2;
/** An element that comes uncovered earns the square of its width, counting at most this many sets. */
const MOST_SETS_COMPARED = 64;

/** Makes the compact cover cheaper as far as the credit goes, and keeps it within the cap. */
export class Improver {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #mender: Mender;
  readonly #trial: Trial;
  readonly #mover: Mover;
  readonly #reviewer: Reviewer;
  readonly #matchedSets: Goal;

  constructor(graph: Graph, coverage: Coverage, greedy: Greedy, mender: Mender) {
    this.#graph = graph;
    this.#coverage = coverage;
    this.#mender = mender;
    this.#trial = new Trial(graph, coverage);
    this.#mover = new Mover(graph, coverage, this.#trial);
    this.#reviewer = new Reviewer(graph, coverage, greedy, this.#trial);
    this.#matchedSets = {
      rejects: (set) => graph.sets.mate[set] === 0,
      setFor: (element) => graph.elements.owner[element],
      isMet: () => this.#trial.gain > 0,
    };
  }

  /** An element that came uncovered pays towards comparing its sets with each other. */
  earnForNewSet(width: number): void {
    this.#graph.totals.credit += width * Math.min(width, MOST_SETS_COMPARED);
  }

  /** Ends an event. It starts nothing optional once the event has changed `maxFlips` sets. */
  work(width: number, maxFlips: number): void {
    const { totals, memberships } = this.#graph;
    const { journal, queue } = this.#coverage;
    const earned = CREDIT_PER_EVENT + CREDIT_PER_SET * width;
    const mostCredit = Limit.BaseCredit + memberships;
    totals.credit = Math.min(totals.credit + earned, mostCredit);
    // Half of the earnings repay the slow lane's debt, so that small jobs cannot starve large ones.
    const repaid = Math.min(totals.debt, Math.max(earned >> 1, totals.credit - (mostCredit >> 1)));
    totals.debt -= repaid;
    totals.credit -= repaid;
    this.#reviewer.reviewIfDue(width);

    while (totals.queuedSets > 0 && (journal.netFlips < maxFlips || this.#isOverCap())) {
      const stepsBefore = totals.coverSteps;
      let set: number;
      if ((set = queue.first(Lane.Free)) !== 0) this.#serveFree(set, mostCredit, maxFlips);
      else if ((set = queue.first(Lane.Quick)) !== 0 && totals.credit > 0) {
        if (!this.#attend(set, totals.credit, maxFlips)) queue.add(set, Lane.Slow);
        totals.credit -= totals.coverSteps - stepsBefore;
      } else if ((set = queue.first(Lane.Slow)) !== 0 && totals.debt === 0) {
        this.#attend(set, mostCredit, maxFlips);
        totals.debt = totals.coverSteps - stepsBefore;
      } else break;
    }
    while (this.#isOverCap()) this.#approachCap();
  }

  /** Brings in a set if what it makes redundant costs enough more. It queues the sets that it overlaps. */
  offer(set: number, maxFlips: number): void {
    const trial = this.#trial;
    trial.add(set);
    for (const other of trial.weakened.view()) this.#coverage.queue.add(other);
    trial.end(trial.isWorthKeeping, maxFlips);
  }

  #serveFree(set: number, allowance: number, maxFlips: number): void {
    const coverage = this.#coverage;
    if (coverage.isRedundant(set)) return coverage.leave(set);
    coverage.queue.moveToFront(set, Lane.Quick);
    if (this.#reviewer.rejects(set)) this.#reviewer.replace(set, allowance, maxFlips);
  }

  /** Does the next job of a queued set. Returns false, with the set unqueued, if the steps are too few. */
  #attend(set: number, allowance: number, maxFlips: number): boolean {
    const { role, rule, degree } = this.#graph.sets;
    const coverage = this.#coverage;
    this.#graph.totals.coverSteps++;
    if (role[set] === Role.Provisional && degree[set] <= allowance) {
      coverage.queue.moveToFront(set, Lane.Quick);
      coverage.count(set);
      return true;
    }
    coverage.queue.remove(set);
    if (role[set] !== Role.Counted && degree[set] > allowance) return false;
    if (rule[set] !== Ruling.None) return true;
    if (role[set] === Role.Counted) return this.#mover.move(set, allowance, maxFlips);
    this.offer(set, maxFlips);
    return true;
  }

  #isOverCap(): boolean {
    const { totals } = this.#graph;
    return totals.coverSize > totals.matchedSets && isPlain(this.#graph);
  }

  /**
   * Looks at the next set of the cover, newest first. If it is unmatched, it is replaced by matched
   * sets: only if that gains, while there is credit to find out, and otherwise in any case.
   */
  #approachCap(): void {
    const { sets, totals } = this.#graph;
    const set = totals.newestServed;
    // The cap may overdraw the credit, so that a busy store also looks for a gain first.
    const allowance = totals.credit + Limit.BaseCredit;
    const stepsBefore = totals.coverSteps++;
    totals.newestServed = sets.nextServed[set];
    if (sets.degree[set] > allowance) {
      if (sets.mate[set] === 0) this.#mender.handToOwners(set);
      return;
    }
    if (sets.mate[set] === 0) {
      this.#trial.approach(this.#matchedSets, set, allowance);
      this.#trial.end(this.#matchedSets.isMet(), Infinity);
    }
    totals.credit -= totals.coverSteps - stepsBefore;
  }
}
