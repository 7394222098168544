import type { CoverChange } from '../model/update.js';
import type { Churn, Series, Sizes } from './data.js';

/** A series is cut into this many buckets, which is about one for each pixel of a wide chart. */
const BUCKETS = 1000;
const BARS = 150;
/** The figures whose peaks and troughs are kept. */
const MEASURES = ['coverSize', 'lowerBound', 'elements', 'cost'] as const;

type Reading = Sizes & { position: number };

/** The least of 1, 2, 5, 10, 20, … that cuts `span` into at most `parts`. */
export function roundStep(span: number, parts: number): number {
  for (let power = 1; ; power *= 10) {
    const step = [power, 2 * power, 5 * power].find((size) => size * parts >= span);
    if (step !== undefined) return step;
  }
}

/** Keeps both ends, and in each bucket the readings at which any measure is least or greatest. */
export class SeriesSampler {
  readonly series: Series = {
    position: [],
    coverSize: [],
    lowerBound: [],
    elements: [],
    cost: [],
    costOfAll: [],
  };
  readonly #from: number;
  readonly #to: number;
  readonly #width: number;
  #least: Reading[] = [];
  #greatest: Reading[] = [];

  constructor(from: number, to: number, buckets = BUCKETS) {
    this.#from = from;
    this.#to = to;
    this.#width = Math.ceil((to - from) / buckets) || 1;
  }

  /** Takes every position of the range, in order. */
  add(position: number, sizes: Sizes): void {
    const reading = { position, ...sizes };
    MEASURES.forEach((measure, at) => {
      if (reading[measure] < (this.#least[at] ??= reading)[measure]) this.#least[at] = reading;
      if (reading[measure] > (this.#greatest[at] ??= reading)[measure])
        this.#greatest[at] = reading;
    });
    if (position === this.#to) this.#greatest.push(reading);
    else if ((position - this.#from) % this.#width !== 0) return;

    const kept = [...new Set([...this.#least, ...this.#greatest])];
    for (const each of kept.sort((one, other) => one.position - other.position)) {
      for (const column of ['position', 'costOfAll', ...MEASURES] as const)
        this.series[column].push(each[column]);
    }
    [this.#least, this.#greatest] = [[], []];
  }
}

/** Sums changes into bars. Each bar keeps its largest single change too, which a sum would hide. */
export class ChurnSampler {
  readonly churn: Churn;
  readonly #to: number;

  constructor(from: number, to: number, bars = BARS) {
    const unitsPerBar = roundStep(to - from, bars);
    this.churn = { unitsPerBar, end: [], entered: [], left: [], largest: [] };
    this.#to = to;
  }

  add(position: number, { added, removed }: CoverChange): void {
    const { unitsPerBar, end, entered, left, largest } = this.churn;
    if (position > (end.at(-1) ?? 0)) {
      end.push(Math.min(this.#to, Math.ceil(position / unitsPerBar) * unitsPerBar));
      for (const column of [entered, left, largest]) column.push(0);
    }
    const bar = end.length - 1;
    entered[bar] += added.length;
    left[bar] += removed.length;
    largest[bar] = Math.max(largest[bar], added.length + removed.length);
  }
}
