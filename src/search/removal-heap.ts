const ABSENT = -1;

/** Cover sets in the order they should leave: least loss first, then longest in the cover. */
export class RemovalHeap {
  size = 0;
  readonly #sets: Int32Array;
  readonly #position: Int32Array;
  readonly #loss: Float64Array;
  readonly #movedAt: Float64Array;

  /** The keys stay the caller's, who reports each change to a loss. */
  constructor(loss: Float64Array, movedAt: Float64Array) {
    this.#sets = new Int32Array(loss.length);
    this.#position = new Int32Array(loss.length).fill(ABSENT);
    this.#loss = loss;
    this.#movedAt = movedAt;
  }

  get first(): number {
    return this.#sets[0];
  }

  push(set: number): void {
    this.#siftUp(set, this.size++);
  }

  pop(): number {
    const first = this.#sets[0];
    const last = this.#sets[--this.size];
    if (this.size > 0) this.#siftDown(last, 0);
    this.#position[first] = ABSENT;
    return first;
  }

  lossFell(set: number): void {
    if (this.#position[set] !== ABSENT) this.#siftUp(set, this.#position[set]);
  }

  lossRose(set: number): void {
    if (this.#position[set] !== ABSENT) this.#siftDown(set, this.#position[set]);
  }

  #siftUp(set: number, from: number): void {
    let at = from;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (!this.#precedes(set, this.#sets[parent])) break;
      this.#place(this.#sets[parent], at);
      at = parent;
    }
    this.#place(set, at);
  }

  #siftDown(set: number, from: number): void {
    const sets = this.#sets;
    let at = from;
    for (let child = 2 * at + 1; child < this.size; child = 2 * at + 1) {
      if (child + 1 < this.size && this.#precedes(sets[child + 1], sets[child])) child++;
      if (!this.#precedes(sets[child], set)) break;
      this.#place(sets[child], at);
      at = child;
    }
    this.#place(set, at);
  }

  #precedes(a: number, b: number): boolean {
    const difference = this.#loss[a] - this.#loss[b];
    return difference < 0 || (difference === 0 && this.#movedAt[a] < this.#movedAt[b]);
  }

  #place(set: number, at: number): void {
    this.#sets[at] = set;
    this.#position[set] = at;
  }
}
