import type { Graph } from '../memory/graph.js';
import { Fate, Lane, Role, Ruling } from '../memory/layout.js';
import { coverSets } from '../queries.js';
import { meanBargain } from './bargains.js';
import type { Coverage } from './coverage.js';
import { Greedy } from './greedy.js';
import type { Trial } from './trial.js';

/** The fewest events between two reviews. Otherwise it is half the elements; an eighth if stuck. */
const LEAST_WAIT = 128;
/** A cover of so few sets is often one set behind by chance, which is no reason to hurry. */
const FEW_SETS = 16;
/** A review also waits until it has cost each event no more than this many steps. */
const STEPS_PER_EVENT = 512;
/** After greedy was of no use, it runs once bargains have grown by this factor, or every so often. */
const BARGAIN_GROWTH = 1.3;
const REVIEWS_PER_GREEDY = 16;
/** With more memberships than this, greedy holds a write up. It then runs only for large bargains. */
const LARGE_INSTANCE = 2 ** 20;
const LARGE_BARGAIN = 4;
/** And if it was of no use, only once they have grown by this factor. */
const LARGE_GROWTH = 2;
/** Greedy's cover is followed if it saves the first share. Below the second, stages must be short. */
const LEAST_SAVING = 0.02;
const LARGE_SAVING = 0.1;
const SHORT_STAGE = 24;
/** Following it may take this many times the steps that finding it took. */
const FOLLOWING_STEPS = 4;

/**
 * Keeps the cover from getting stuck where no local move gains. Now and then it finds a greedy cover.
 * If that is cheaper, the served cover goes over to it by stages, each of which lowers the cost.
 */
export class Plan {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #trial: Trial;

  constructor(graph: Graph, coverage: Coverage, trial: Trial) {
    this.#graph = graph;
    this.#coverage = coverage;
    this.#trial = trial;
  }

  /** Makes a new plan if there is reason to think that it would help, and says when to ask again. */
  review(): void {
    const graph = this.#graph;
    const { elements, sets, totals } = graph;
    const stepsBefore = this.#coverage.steps;
    // A few very wide elements must not make this dear for all the rest.
    const maxWidth = Math.max(64, 8 * graph.frequencies.typical);
    const served = coverSets(graph).filter((set) => sets.rule[set] === Ruling.None);
    const bargain = meanBargain(graph, this.#coverage, served, maxWidth);
    if (this.#isGreedyDue(bargain)) {
      totals.wasStuck = this.#renew(served, maxWidth);
      totals.lastBargain = bargain;
      totals.reviewsWithoutGreedy = 0;
    }
    // Listing the cover fetches every set from memory.
    const steps = this.#coverage.steps - stepsBefore + 256 * sets.size;
    const share = totals.wasStuck && served.length > FEW_SETS ? 8 : 2;
    const wait = Math.max(LEAST_WAIT, elements.size / share, steps / STEPS_PER_EVENT);
    totals.eventsUntilReview = Math.ceil(wait);
  }

  #isGreedyDue(bargain: number): boolean {
    const { totals, memberships } = this.#graph;
    if (totals.wasStuck) return true;
    if (memberships > LARGE_INSTANCE) {
      totals.lastBargain = Math.min(totals.lastBargain, bargain);
      return bargain > Math.max(LARGE_BARGAIN, totals.lastBargain * LARGE_GROWTH);
    }
    if (bargain > LARGE_BARGAIN) return true;
    totals.reviewsWithoutGreedy++;
    return (
      bargain > totals.lastBargain * BARGAIN_GROWTH ||
      totals.reviewsWithoutGreedy >= REVIEWS_PER_GREEDY
    );
  }

  /** Finds a greedy cover. If it is worth following, queues the sets that it does without. */
  #renew(served: readonly number[], maxWidth: number): boolean {
    const { sets, totals } = this.#graph;
    const coverage = this.#coverage;
    const greedy = new Greedy(this.#graph, maxWidth);
    coverage.steps += greedy.steps;
    const [cost, greedyCost] = [served, greedy.sets].map((chosen) =>
      chosen.reduce((sum, set) => sum + sets.cost(set), 0),
    );
    totals.planSteps = 0;
    if (greedyCost >= (1 - LEAST_SAVING) * cost) return false;

    totals.planSteps = FOLLOWING_STEPS * greedy.steps;
    totals.longestStage = greedyCost < (1 - LARGE_SAVING) * cost ? 4 * sets.size : SHORT_STAGE;
    for (const set of sets.rows()) sets.fate[set] = Fate.None;
    for (const set of greedy.sets) sets.fate[set] = Fate.Wanted;
    for (const set of sets.rows((one) => sets.role[one] === Role.Provisional)) coverage.count(set);
    for (const set of served.toReversed()) {
      if (sets.fate[set] === Fate.Wanted) continue;
      sets.fate[set] = Fate.Unwanted;
      coverage.queue.moveToFront(set, Lane.Free);
    }
    return true;
  }

  isUnwanted(set: number): boolean {
    const { sets, totals } = this.#graph;
    return (
      sets.fate[set] === Fate.Unwanted &&
      sets.role[set] === Role.Counted &&
      sets.rule[set] === Ruling.None &&
      totals.planSteps > 0
    );
  }

  /**
   * One stage: replaces an unwanted set with wanted ones, then the unwanted sets that those overlap,
   * and so on until the cost has fallen. If it never does, all stay, and count as unwanted no more.
   */
  advance(first: number, maxFlips: number): void {
    const { sets, totals } = this.#graph;
    const trial = this.#trial;
    const stepsBefore = this.#coverage.steps;
    const stepLimit = stepsBefore + totals.planSteps;
    const { weakened } = trial;
    weakened.push(first);
    for (let at = 0; at < weakened.length && !trial.isGain; at++) {
      if (this.#coverage.steps > stepLimit || trial.flips > totals.longestStage) break;
      const set = weakened.items[at];
      if (!this.isUnwanted(set)) continue;
      sets.fate[set] = Fate.None;
      this.#replace(set);
    }
    trial.end(trial.isGain, maxFlips);
    totals.planSteps -= this.#coverage.steps - stepsBefore;
  }

  #replace(set: number): void {
    const trial = this.#trial;
    const { opened } = trial;
    opened.length = 0;
    trial.takeOut(set);
    for (let at = 0; at < opened.length; at++) {
      // An element that came after the plan was made may have no wanted set.
      if (trial.isOpen(opened.items[at])) trial.add(this.#wantedSetOf(opened.items[at]) || set);
    }
  }

  #wantedSetOf(element: number): number {
    const { elements, sets, setLists } = this.#graph;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      this.#coverage.steps++;
      if (sets.fate[set] !== Fate.Wanted || sets.rule[set] === Ruling.Banned) continue;
      if (sets.role[set] === Role.Out) return set;
    }
    return 0;
  }
}
