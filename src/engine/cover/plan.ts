import type { Graph } from '../memory/graph.js';
import { Fate, Lane, Role, Ruling } from '../memory/layout.js';
import type { Coverage } from './coverage.js';
import { Greedy } from './greedy.js';
import { costOf } from './terms.js';
import type { Trial } from './trial.js';

/** Greedy runs again after this share of the live elements in updates, and no sooner than the least. */
const WAIT_SHARE = 0.75;
const WAIT_SHARE_COSTS = 0.25;
const LEAST_WAIT = 128;
/** It also waits until each update's share of its steps is no more than this. */
const STEPS_PER_UPDATE = 512;
/** Its cover is followed if it costs no more than this share of the served one. */
const WORTH_FOLLOWING = 0.98;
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

  /** Finds a greedy cover, and queues the sets that it does without, if it is worth following. */
  renew(): void {
    const { elements, sets, totals, frequencies } = this.#graph;
    const coverage = this.#coverage;
    // A few very wide elements must not make this dear for all the rest.
    const greedy = new Greedy(this.#graph, Math.max(64, 8 * frequencies.typical));
    coverage.steps += greedy.steps;
    const share = totals.unevenSets === 0 ? WAIT_SHARE : WAIT_SHARE_COSTS;
    const wait = Math.max(LEAST_WAIT, elements.size * share, greedy.steps / STEPS_PER_UPDATE);
    totals.updatesUntilPlan = Math.ceil(wait);
    totals.planSteps = 0;

    const served = sets.rows(
      (set) => sets.role[set] !== Role.Out && sets.rule[set] === Ruling.None,
    );
    const total = (chosen: number[]): number =>
      chosen.reduce((sum, set) => sum + costOf(sets, set), 0);
    if (total(greedy.sets) >= WORTH_FOLLOWING * total(served)) return;
    totals.planSteps = FOLLOWING_STEPS * greedy.steps;
    sets.fate.fill(Fate.None);
    for (const set of greedy.sets) sets.fate[set] = Fate.Wanted;
    for (const set of sets.rows((one) => sets.role[one] === Role.Provisional)) coverage.count(set);
    for (const set of served.toReversed()) {
      if (sets.fate[set] === Fate.Wanted) continue;
      sets.fate[set] = Fate.Unwanted;
      coverage.queue.moveToFront(set, Lane.Free);
    }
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
      if (this.#coverage.steps > stepLimit) break;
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
    const { elements, sets, pins } = this.#graph;
    for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
      const set = pins[pin];
      this.#coverage.steps++;
      if (sets.fate[set] !== Fate.Wanted || sets.rule[set] === Ruling.Banned) continue;
      if (sets.role[set] === Role.Out) return set;
    }
    return 0;
  }
}
