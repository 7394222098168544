export const NONE = -1;
/** One change to a heap, in list entries visited. */
export const HEAP_WORK = 10;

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
    const place = this.size++;
    this.#sets[place] = set;
    this.#keys[place] = key;
    this.#ties[place] = tie;
    this.#siftUp(place, place);
  }

  update(set: number, key: number): void {
    const place = this.#places[set];
    const rose = key > this.#keys[place];
    this.#keys[place] = key;
    if (rose) this.#siftDown(place, place);
    else this.#siftUp(place, place);
  }

  delete(set: number): void {
    const last = --this.size;
    const place = this.#places[set];
    if (place === last) return;
    if (this.#precedes(last, place)) this.#siftUp(last, place);
    else this.#siftDown(last, place);
  }

  // Both sifts take the entry at `from`, and move a gap until the entry belongs in it.
  #siftUp(from: number, start: number): void {
    const sets = this.#sets;
    const keys = this.#keys;
    const ties = this.#ties;
    const set = sets[from];
    const key = keys[from];
    const tie = ties[from];
    let gap = start;
    while (gap > 0) {
      const parent = (gap - 1) >> 1;
      if (keys[parent] < key || (keys[parent] === key && ties[parent] <= tie)) break;
      this.#put(gap, sets[parent], keys[parent], ties[parent]);
      gap = parent;
    }
    this.#put(gap, set, key, tie);
  }

  #siftDown(from: number, start: number): void {
    const sets = this.#sets;
    const keys = this.#keys;
    const ties = this.#ties;
    const set = sets[from];
    const key = keys[from];
    const tie = ties[from];
    let gap = start;
    while (2 * gap + 1 < this.size) {
      const child = this.#earlierSibling(2 * gap + 1);
      if (key < keys[child] || (key === keys[child] && tie <= ties[child])) break;
      this.#put(gap, sets[child], keys[child], ties[child]);
      gap = child;
    }
    this.#put(gap, set, key, tie);
  }

  #put(place: number, set: number, key: number, tie: number): void {
    this.#sets[place] = set;
    this.#keys[place] = key;
    this.#ties[place] = tie;
    this.#places[set] = place;
  }

  #earlierSibling(left: number): number {
    return left + 1 < this.size && this.#precedes(left + 1, left) ? left + 1 : left;
  }

  #precedes(one: number, other: number): boolean {
    const keys = this.#keys;
    return (
      keys[one] < keys[other] || (keys[one] === keys[other] && this.#ties[one] < this.#ties[other])
    );
  }
}
