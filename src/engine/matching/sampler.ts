import seedrandom from 'seedrandom';
import type { Elements } from '../memory/layout.js';

/** Opaque, so that the published types do not need those of seedrandom. */
export type GeneratorState = object;

/** The engine's only source of choice: which element of a sample to match. */
export interface Sampler {
  /** How many random numbers it has drawn. */
  draws: number;
  pick(elements: readonly number[]): number;
  state(): GeneratorState | null;
}

/** Picks uniformly. */
export class RandomSampler implements Sampler {
  draws = 0;
  readonly #random: seedrandom.StatefulPRNG<seedrandom.State.Arc4>;

  constructor(seed: string, state: GeneratorState | null) {
    // Quoted, because seedrandom repeats its key and so gives one stream for "1" and "11".
    this.#random = seedrandom(JSON.stringify(seed), {
      state: (state as seedrandom.State.Arc4 | null) ?? true,
    });
  }

  pick(elements: readonly number[]): number {
    this.draws++;
    return elements[Math.floor(this.#random() * elements.length)];
  }

  state(): GeneratorState {
    return this.#random.state();
  }
}

/** Picks the element that will be deleted last and, of equals, the one inserted last. */
export class OfflineSampler implements Sampler {
  draws = 0;
  readonly #elements: Elements;

  constructor(elements: Elements) {
    this.#elements = elements;
  }

  pick(elements: readonly number[]): number {
    const { deleteAt, insertedAt } = this.#elements;
    return elements.reduce((best, element) => {
      const order = deleteAt[element] === deleteAt[best] ? insertedAt : deleteAt;
      return order[element] > order[best] ? element : best;
    });
  }

  state(): null {
    return null;
  }
}
