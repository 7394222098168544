import seedrandom from 'seedrandom';
import type { Heap } from '../memory/heap.js';
import { Forecast, pinsEnd } from '../memory/layout.js';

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
  readonly #heap: Heap;

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  pick(elements: readonly number[]): number {
    const words = this.#heap.words;
    return elements.reduce((best, element) => {
      const [ours, theirs] = [element, best].map((one) =>
        forecastOf(words, one, Forecast.DeleteAt),
      );
      if (ours !== theirs) return ours > theirs ? element : best;
      const later =
        forecastOf(words, element, Forecast.InsertedAt) >
        forecastOf(words, best, Forecast.InsertedAt);
      return later ? element : best;
    });
  }

  state(): null {
    return null;
  }
}

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

export function forecastOf(words: Int32Array, element: number, field: Forecast): number {
  const at = pinsEnd(words, element) + field;
  halves[0] = words[at];
  halves[1] = words[at + 1];
  return float[0];
}

export function setForecast(
  words: Int32Array,
  element: number,
  field: Forecast,
  value: number,
): void {
  // Adding 0 turns -0 into 0, as the log's JSON will.
  float[0] = value + 0;
  const at = pinsEnd(words, element) + field;
  words[at] = halves[0];
  words[at + 1] = halves[1];
}
