export const NONE = -1;

/** A binary heap of sets: least key first, and among equal keys the least tie-breaker. */
export class SetHeap {
  size = 0;
  // By place in the heap, so that sifting reads neighbouring memory.
  readonly #sets: Int32Array;
  readonly #keys: Float64Array;
  readonly #ties: Float64Array;
  /** By set. */
  readonly #places: Int32Array;

  constructor(setCount: number) {
    this.#sets = new Int32Array(setCount);
    this.#keys = new Float64Array(setCount);
    this.#ties = new Float64Array(setCount);
    this.#places = new Int32Array(setCount);
  }

  /** The first set other than `spared`, or `NONE`. */
  first(spared: number = NONE): number {
    if (this.size > 0 && this.#sets[0] !== spared) return this.#sets[0];
    return this.size > 1 ? this.#sets[this.#earlierSibling(1)] : NONE;
  }

  /** Any set of the heap, for a `place` below `size`. */
  at(place: number): number {
    return this.#sets[place];
  }

  keyOf(set: number): number {
    return this.#keys[this.#places[set]];
  }

  push(set: number, key: number, tie: number): void {
    this.#settle(this.size++, set, key, tie);
  }

  update(set: number, key: number): void {
    const place = this.#places[set];
    this.#settle(place, set, key, this.#ties[place]);
  }

  delete(set: number): void {
    const last = --this.size;
    const place = this.#places[set];
    if (place < last) this.#settle(place, this.#sets[last], this.#keys[last], this.#ties[last]);
  }

  /** Moves a gap up or down until the set belongs in it. */
  #settle(gap: number, set: number, key: number, tie: number): void {
    let place = gap;
    while (place > 0 && !this.#precedes((place - 1) >> 1, key, tie)) {
      place = this.#fill(place, (place - 1) >> 1);
    }
    if (place === gap) {
      while (2 * place + 1 < this.size) {
        const child = this.#earlierSibling(2 * place + 1);
        if (!this.#precedes(child, key, tie)) break;
        place = this.#fill(place, child);
      }
    }
    this.#sets[place] = set;
    this.#keys[place] = key;
    this.#ties[place] = tie;
    this.#places[set] = place;
  }

  /** Fills a gap from another place, which is then the gap. */
  #fill(gap: number, from: number): number {
    const set = this.#sets[from];
    this.#sets[gap] = set;
    this.#keys[gap] = this.#keys[from];
    this.#ties[gap] = this.#ties[from];
    this.#places[set] = gap;
    return from;
  }

  #earlierSibling(left: number): number {
    const right = left + 1;
    return right < this.size && !this.#precedes(left, this.#keys[right], this.#ties[right])
      ? right
      : left;
  }

  #precedes(place: number, key: number, tie: number): boolean {
    const other = this.#keys[place];
    return other < key || (other === key && this.#ties[place] <= tie);
  }
}
