import type { Graph } from '../memory/graph.js';
import { Fate, Lane, Role, Ruling } from '../memory/layout.js';
import type { Coverage } from './coverage.js';
import type { Greedy } from './greedy.js';
import { isPlain } from './terms.js';
import { type Goal, isWorthMoving, type Trial } from './trial.js';

/** An event that raises the cost starts a review, if the cost for each element has grown by this factor. */
const PRICE_GROWTH = 1.2;
/** With no costs, a cover of so few sets grows by that much by chance, which is no reason to hurry. */
const FEW_SETS = 8;
/** An event weighs this much, plus its element's width. Reviews are paid for by that weight. */
const EVENT_WEIGHT = 8;
/** Each unit of weight pays for this many steps of review, so the next regular one waits that long. */
const STEPS_PER_WEIGHT = 8;
/** After a regular review that found nothing, the wait for the next is this many times as long. */
const PATIENCE = 64;
/** A review takes about this many steps for each membership. */
const STEPS_PER_MEMBERSHIP = 4;
/** It takes in about this many memberships at most, so that it holds no write up for long. */
const LARGEST_REVIEW = 2 ** 20;
/** In a store that has more, a large set is judged by this many of its private elements. */
const SAMPLE = 64;
/** A sample is easier to cover than the whole, so its set counts for only this share of its cost. */
const SAMPLE_WORTH = 0.25;

/**
 * Keeps the cover from getting stuck where no local move gains. A review runs greedy on what only the
 * newest sets cover. If that is cheaper, the cover goes over to it by moves that each lower the cost.
 */
export class Reviewer implements Goal {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #greedy: Greedy;
  readonly #trial: Trial;

  constructor(graph: Graph, coverage: Coverage, greedy: Greedy, trial: Trial) {
    this.#graph = graph;
    this.#coverage = coverage;
    this.#greedy = greedy;
    this.#trial = trial;
  }

  /** Is called for every event, with the width of its element. */
  reviewIfDue(width: number): void {
    const { elements, totals } = this.#graph;
    const cost = this.#coverage.total.value;
    const price = cost / (elements.size || 1);
    const hasGrown = cost > totals.lastCost && price > totals.lowestPrice * PRICE_GROWTH;
    totals.lastCost = cost;
    totals.reviewCredit += STEPS_PER_WEIGHT * (EVENT_WEIGHT + width);
    totals.reviewWait -= STEPS_PER_WEIGHT * (EVENT_WEIGHT + width);
    totals.lowestPrice = Math.min(totals.lowestPrice, price);
    const isRegular = totals.reviewWait <= 0;
    if (!(isRegular || hasGrown) || totals.reviewCredit <= 0) return;
    const isOptimal = totals.coverSize === totals.matchedElements;
    const isChance = !isRegular && totals.coverSize <= FEW_SETS;
    if (isPlain(this.#graph) && (isOptimal || isChance)) return;

    const stepsBefore = totals.coverSteps;
    const isCheaper = this.#review(isRegular);
    const steps = totals.coverSteps - stepsBefore;
    totals.lowestPrice = price;
    totals.reviewCredit = isRegular ? 0 : Math.min(0, totals.reviewCredit - steps);
    if (isRegular) totals.reviewWait = isCheaper ? steps : steps * PATIENCE;
  }

  /** Tries to replace a set that the last review rejected. */
  replace(set: number, allowance: number, maxFlips: number): void {
    const { totals } = this.#graph;
    const stepsBefore = totals.coverSteps;
    this.#trial.approach(this, set, allowance);
    this.#trial.end(this.isMet(), maxFlips);
    totals.reviewCredit -= totals.coverSteps - stepsBefore;
  }

  rejects(set: number): boolean {
    const { fate, rule } = this.#graph.sets;
    return fate[set] === Fate.Unwanted && rule[set] === Ruling.None;
  }

  // Greedy has not seen an element that is new or was not sampled. That gets its cheapest set by size.
  setFor(element: number): number {
    const { sets, totals } = this.#graph;
    const priceOf = (set: number): number =>
      sets.fate[set] === Fate.Wanted ? -1 : sets.cost(set) / sets.degree[set];
    totals.coverSteps += this.#graph.widthOf(element);
    return this.#graph
      .setsOf(element)
      .filter((set) => sets.rule[set] !== Ruling.Banned)
      .reduce((best, set) => (priceOf(set) < priceOf(best) ? set : best));
  }

  isMet(): boolean {
    return this.#trial.isWorthKeeping;
  }

  /** If greedy's cover is cheaper, it queues the sets which that does without, and returns true. */
  #review(isRegular: boolean): boolean {
    const { sets, frequencies, memberships } = this.#graph;
    const sample = memberships > LARGEST_REVIEW ? SAMPLE : Infinity;
    const newest = this.#newestSets(isRegular, sample);
    // A few very wide elements must not make this dear for all the rest.
    this.#greedy.takeElementsOf(newest, sample, Math.max(64, 8 * frequencies.typical));
    const wanted = this.#greedy.cover();
    const sampled = newest.filter((set) => sets.degree[set] > sample);
    const worth = sets.totalCost(newest) - (1 - SAMPLE_WORTH) * sets.totalCost(sampled);
    if (!isWorthMoving(worth, sets.totalCost(wanted), newest.length)) return false;

    for (const set of this.#greedy.usable.view()) sets.fate[set] = Fate.None;
    for (const set of wanted) sets.fate[set] = Fate.Wanted;
    for (const set of newest.reverse()) {
      if (sets.fate[set] === Fate.Wanted) continue;
      sets.fate[set] = Fate.Unwanted;
      if (sets.role[set] === Role.Provisional) this.#coverage.count(set);
      this.#coverage.queue.moveToFront(set, Lane.Free);
    }
    return true;
  }

  /** The newest sets that have no rule: as many as the credit pays for, or a regular review can take. */
  #newestSets(isRegular: boolean, sample: number): number[] {
    const { elements, sets, totals, memberships } = this.#graph;
    const paidFor = isRegular ? Infinity : totals.reviewCredit / STEPS_PER_MEMBERSHIP;
    let room = Math.min(paidFor, sample === Infinity ? Infinity : LARGEST_REVIEW);
    const newest: number[] = [];
    let set = totals.newestServed;
    for (let seen = 0; seen < totals.coverSize && room-- > 0; seen++, set = sets.nextServed[set]) {
      const size = (Math.min(sets.degree[set], sample) * memberships) / (elements.size || 1);
      totals.coverSteps++;
      if (size > room || sets.rule[set] !== Ruling.None) continue;
      newest.push(set);
      room -= size;
    }
    // The next regular review goes on from here, so that in time a large store is reviewed whole.
    if (isRegular) totals.newestServed = set;
    return newest;
  }
}
