import type { Repair } from './matching.js';
import type { MatchingContext } from './context.js';

/** The paper's section 3: O(f³) amortized time, one pending set at a time. */
export class CubicRepair implements Repair {
  readonly #context: MatchingContext;

  constructor(context: MatchingContext) {
    this.#context = context;
  }

  run(): void {
    const { graph, matching } = this.#context;
    for (let group; (group = matching.groups.at(-1)) !== undefined;) {
      const set = group.sets.pop();
      if (set === undefined) matching.groups.pop();
      else if (graph.sets.group[set] === group.id) this.#handleFree(set, group.level);
    }
  }

  #handleFree(set: number, level: number): void {
    const { graph, matching, cases } = this.#context;
    if (graph.sets.ownedCount[set] >= matching.alphaTo(level + 1)) return this.#randomSettle(set);
    cases.deterministicSettle++;
    matching.deterministicSettle([set], -1);
  }

  #randomSettle(set: number): void {
    const { graph, incidence, matching, sampler, cases } = this.#context;
    matching.raiseToFit(set);
    const level = graph.sets.level[set];
    const owned = incidence.ownedBy(set);
    const element = sampler.pick(owned);
    const sets = graph.setsOf(element);
    const crowded = sets.find((other) => matching.isOverloadedAt(other, level));
    matching.steps += sets.length;

    if (crowded === undefined) {
      cases.randomSettleA++;
      for (const other of sets) matching.raise(other, level);
      matching.matchSampled(element, owned);
    } else {
      // The crowded set can pay for a higher level, so it goes next.
      cases.randomSettleB++;
      matching.deterministicSettle([set], -1);
      matching.raise(crowded, level);
      matching.pushGroup([crowded], 1);
    }
  }
}
