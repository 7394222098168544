import { DEFAULT_COST, type Rule, totalCost } from '../../model/cost.js';
import type { CoverState } from '../../model/reader.js';

export interface SavedTerms {
  costs: [string, number][];
  rules: [string, Rule][];
  cover: string[] | null;
}

/** Costs and rules by id, and the cover that is served while there are any. */
export class Terms {
  readonly costs: Map<string, number>;
  readonly rules: Map<string, Rule>;
  cover: Set<string> | undefined;
  readonly #state: CoverState;

  constructor(state: CoverState, saved?: SavedTerms) {
    this.#state = state;
    this.costs = new Map(saved?.costs);
    this.rules = new Map(saved?.rules);
    this.cover = saved?.cover ? new Set(saved.cover) : undefined;
  }

  costOf = (set: string): number => this.costs.get(set) ?? DEFAULT_COST;

  isUncoverable = (element: string): boolean =>
    this.#state.setsOf(element).every((set) => this.rules.get(set) === 'banned');

  total(): number {
    return totalCost([...(this.cover ?? [])].map(this.costOf));
  }

  /** Covers `elements`, then drops whichever of `sets` and their neighbours are not needed. */
  mend(cover: Set<string>, elements: readonly string[], sets: readonly string[]): void {
    const state = this.#state;
    const suspects = new Set(sets);
    for (const element of elements.toSorted()) {
      const usable = state.setsOf(element).filter((set) => this.rules.get(set) !== 'banned');
      if (usable.length === 0 || usable.some((set) => cover.has(set))) continue;
      cover.add(usable.sort((one, other) => this.costOf(one) - this.costOf(other))[0]);
      for (const set of cover) suspects.add(set);
    }
    for (const set of [...suspects].sort()) {
      if (!cover.has(set) || this.rules.get(set) === 'pinned') continue;
      const isShared = (element: string): boolean =>
        state.setsOf(element).some((other) => other !== set && cover.has(other));
      if (state.elementsOf(set).every(isShared)) cover.delete(set);
    }
  }

  save(): SavedTerms {
    const cover = this.cover ? [...this.cover].sort() : null;
    return { costs: [...this.costs], rules: [...this.rules], cover };
  }
}
