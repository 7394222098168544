import seedrandom from 'seedrandom';
import type { Elements } from '../memory/layout.js';

/** Opaque, so that the published types do not need those of seedrandom. */
export type GeneratorState = object;

/**
 * The engine's only source of choice: which element of a sample to match. It picks at random or,
 * offline, the one that will be deleted last.
 */
export class Sampler {
  /** How many random numbers it has drawn. */
  draws = 0;
  readonly #random: seedrandom.StatefulPRNG<seedrandom.State.Arc4>;
  /** The forecasts, for as long as they are trusted. */
  #forecasts: Elements | undefined;

  /** `state` is the result of `state()`, or null for a new engine. */
  constructor(seed: string, state: GeneratorState | null, forecasts?: Elements) {
    // Quoted, because seedrandom repeats its key and so gives one stream for "1" and "11".
    this.#random = seedrandom(JSON.stringify(seed), {
      state: (state as seedrandom.State.Arc4 | null) ?? true,
    });
    if (state === null) this.#forecasts = forecasts;
  }

  pick(sample: readonly number[]): number {
    if (this.#forecasts !== undefined) return lastToGo(sample, this.#forecasts);
    this.draws++;
    return sample[Math.floor(this.#random() * sample.length)];
  }

  /**
   * To be called when a pick is deleted before the rest of its sample. Forecasts that were wrong once
   * could be wrong every time, at the cost of a whole sample, so all later picks are random.
   */
  distrustForecasts(): void {
    this.#forecasts = undefined;
  }

  /** Null while forecasts are trusted. */
  state(): GeneratorState | null {
    return this.#forecasts === undefined ? this.#random.state() : null;
  }
}

/** Of equals, the one that was inserted last, which has the higher number. */
function lastToGo(sample: readonly number[], elements: Elements): number {
  const deleteAt = (element: number): number => elements.deleteAt[elements.indexOf(element)];
  return sample.reduce((best, element) => {
    if (deleteAt(element) === deleteAt(best)) return Math.max(element, best);
    return deleteAt(element) > deleteAt(best) ? element : best;
  });
}
