import type { Rules } from '../model/cost.js';
import type { CoverState, CoverView, EngineReport, Stats } from '../model/reader.js';
import type { Id, Ids } from '../model/update.js';
import { checkId, checkIds } from '../model/validate.js';
import { rank } from '../search/covers/rank.js';

/** The public read calls, over whatever state is current. */
export class View implements CoverView {
  readonly #state: () => CoverState;

  constructor(state: () => CoverState) {
    this.#state = state;
  }

  cover(): string[] {
    return this.#state().cover().sort();
  }

  matching(): string[] {
    return this.#state().matching().sort();
  }

  inCover(set: Id): boolean {
    return this.#state().inCover(checkId(set));
  }

  has(element: Id): boolean {
    return this.#state().has(checkId(element));
  }

  setsOf(element: Id): string[] {
    return this.#state().setsOf(checkId(element));
  }

  coveredBy(element: Id): string[] {
    const state = this.#state();
    return this.setsOf(element)
      .filter((set) => state.inCover(set))
      .sort();
  }

  elements(): string[] {
    return this.#state().elements().sort();
  }

  sets(): string[] {
    return this.#state().sets().sort();
  }

  elementsOf(set: Id): string[] {
    return this.#state().elementsOf(checkId(set)).sort();
  }

  costOf(set: Id): number {
    return this.#state().costOf(checkId(set));
  }

  costs(): Map<string, number> {
    return new Map(
      this.#state()
        .costs()
        .sort(([a], [b]) => (a < b ? -1 : 1)),
    );
  }

  rules(): Rules {
    const { pinned, banned } = this.#state().rules();
    return { pinned: pinned.sort(), banned: banned.sort() };
  }

  uncovered(): string[] {
    return this.#state().uncovered().sort();
  }

  rank(elements: Ids): string[] {
    return rank(this.#state(), checkIds('elements', elements));
  }

  stats(): Stats {
    return this.#state().stats();
  }

  inspect(): EngineReport | undefined {
    return this.#state().inspect();
  }
}
