const MIN_SLOTS = 64;
const MAX_LOAD = 0.6;

/**
 * Rows by the hash of their id, with linear probing. It is our own because a large `Map` is slow
 * when one key comes and goes, and has a size cap. A slot is two words: the hash, then the row.
 */
export class HashIndex {
  #slots: Int32Array;
  #mask: number;
  #size = 0;

  constructor(expected = 0) {
    this.#slots = slotsFor(expected);
    this.#mask = this.#slots.length - 2;
  }

  /** The first slot that has this hash or is empty. */
  first(hash: number): number {
    return this.next((hash << 1) - 2, hash);
  }

  /** The next such slot. */
  next(after: number, hash: number): number {
    const slots = this.#slots;
    let slot = (after + 2) & this.#mask;
    while (slots[slot] !== hash && slots[slot + 1] !== 0) slot = (slot + 2) & this.#mask;
    return slot;
  }

  /** 0 if the slot is empty. */
  rowAt(slot: number): number {
    return this.#slots[slot + 1];
  }

  add(hash: number, row: number): void {
    if (++this.#size * 2 > this.#slots.length * MAX_LOAD) this.#resize();
    this.#place(hash, row);
  }

  remove(hash: number, row: number): void {
    const slots = this.#slots;
    const mask = this.#mask;
    let gap = (hash << 1) & mask;
    while (slots[gap + 1] !== row) gap = (gap + 2) & mask;
    // Close the gap with later entries of the run, so that churn leaves no tombstones.
    for (let slot = (gap + 2) & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const displacement = (slot - (slots[slot] << 1)) & mask;
      if (displacement < ((slot - gap) & mask)) continue;
      slots[gap] = slots[slot];
      slots[gap + 1] = slots[slot + 1];
      gap = slot;
    }
    slots[gap + 1] = 0;
    this.#size--;
  }

  /** Follows a repacking, and shrinks if most slots are empty. */
  renumber(newNumbers: Int32Array): void {
    const slots = this.#slots;
    for (let slot = 1; slot < slots.length; slot += 2) slots[slot] = newNumbers[slots[slot]];
    if (slots.length > 16 * Math.max(this.#size, MIN_SLOTS)) this.#resize();
  }

  #place(hash: number, row: number): void {
    const slots = this.#slots;
    let slot = (hash << 1) & this.#mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & this.#mask;
    slots[slot] = hash;
    slots[slot + 1] = row;
  }

  #resize(): void {
    const old = this.#slots;
    this.#slots = slotsFor(this.#size);
    this.#mask = this.#slots.length - 2;
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) this.#place(old[slot], old[slot + 1]);
    }
  }
}

function slotsFor(rows: number): Int32Array {
  let count = MIN_SLOTS;
  while (count * MAX_LOAD < rows) count *= 2;
  return new Int32Array(count * 2);
}
