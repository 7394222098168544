import type { CheckedUpdate } from '../model/update.js';
import type { Format, PlacesFormat } from './options.js';

// Counting distinct sets takes memory, which a stream of any length must not.
const MAX_COUNTED_SETS = 250_000;
const MAX_COUNTED_CHARACTERS = 16_000_000;
const EXAMPLES = 2;

/** What has been read. */
export interface ReadSummary {
  /** `mixed` for several files in different formats; `undefined` before reading starts. */
  format: Format | PlacesFormat | 'mixed' | undefined;
  inserts: number;
  deletes: number;
  /** The distinct sets that the inserts name. */
  sets: number;
  /** False when there were too many sets to count: there are at least `sets`. */
  setsExact: boolean;
  /** The most distinct sets in one insert. */
  maxFrequency: number;
  /** The first few ids of each side, which show at once if a file was read the wrong way round. */
  examples: { elements: string[]; sets: string[] };
}

/** Sums up updates in bounded memory. */
export class ReadCounts {
  #format: ReadSummary['format'];
  #inserts = 0;
  #deletes = 0;
  #maxFrequency = 0;
  readonly #sets = new Set<string>();
  readonly #firstElements = new Set<string>();
  #setCharacters = 0;
  #setsExact = true;
  readonly #knownSetCount: () => number | undefined;

  /** Sets are counted here unless `knownSetCount` gives a number. */
  constructor(knownSetCount: () => number | undefined) {
    this.#knownSetCount = knownSetCount;
  }

  noteFormat(format: Format | PlacesFormat): void {
    this.#format = this.#format === undefined || this.#format === format ? format : 'mixed';
  }

  add(updates: readonly CheckedUpdate[]): void {
    const mostSets = this.#knownSetCount() === undefined ? MAX_COUNTED_SETS : EXAMPLES;
    for (const update of updates) {
      if (update.op === 'delete') {
        this.#deletes++;
        continue;
      }
      this.#inserts++;
      if (this.#firstElements.size < EXAMPLES) this.#firstElements.add(update.element);
      if (this.#setsExact) this.#countSets(update.sets, mostSets);
      if (update.sets.length > this.#maxFrequency)
        this.#maxFrequency = Math.max(this.#maxFrequency, new Set(update.sets).size);
    }
  }

  summary(): ReadSummary {
    return {
      format: this.#format,
      inserts: this.#inserts,
      deletes: this.#deletes,
      sets: this.#knownSetCount() ?? this.#sets.size,
      setsExact: this.#setsExact || this.#knownSetCount() !== undefined,
      maxFrequency: this.#maxFrequency,
      examples: { elements: [...this.#firstElements], sets: [...this.#sets].slice(0, EXAMPLES) },
    };
  }

  #countSets(sets: readonly string[], most: number): void {
    for (const set of sets) {
      if (this.#sets.has(set)) continue;
      if (this.#sets.size === most || this.#setCharacters > MAX_COUNTED_CHARACTERS) {
        this.#setsExact = false;
        return;
      }
      this.#sets.add(set);
      this.#setCharacters += set.length;
    }
  }
}
