import type { CheckedUpdate } from '../src/model/update.js';
import { seeded } from '../test/support/random.js';

export const BATCH = 10_000;

/**
 * Elements of four sets each, out of 100,000 sets of skewed popularity: the top 1% of sets get a
 * fifth of all memberships. It fills to `live`, then deletes at random and inserts new ids in turn.
 */
export class StandardLoad {
  readonly #random = seeded('standard');
  readonly #live: Int32Array;
  #inserted = 0;
  #vacancy = -1;

  constructor(live: number) {
    this.#live = new Int32Array(live);
  }

  /** The next updates, as flat strings like those that a parser gives. */
  take(count = BATCH): CheckedUpdate[] {
    return JSON.parse(JSON.stringify(Array.from({ length: count }, () => this.#next())));
  }

  *batches(updates: number): Generator<CheckedUpdate[]> {
    for (let left = updates; left > 0; left -= BATCH) yield this.take(Math.min(left, BATCH));
  }

  #next(): CheckedUpdate {
    const isFull = this.#inserted >= this.#live.length;
    if (isFull && this.#vacancy < 0) {
      this.#vacancy = this.#random.below(this.#live.length);
      return { op: 'delete', element: `e${this.#live[this.#vacancy]}` };
    }
    this.#live[isFull ? this.#vacancy : this.#inserted] = this.#inserted;
    this.#vacancy = -1;
    const sets = new Set<string>();
    while (sets.size < 4) sets.add(`s${Math.floor(100_000 * this.#random.next() ** 3)}`);
    return { op: 'insert', element: `e${this.#inserted++}`, sets: [...sets] };
  }
}
