import { hashOf, type Key } from './ids.js';
import type { Renumbering } from './renumbering.js';

/** A slot holds the digest of an id, and its row. An empty one has row 0. */
const enum Slot {
  Low,
  High,
  Row,
  Words,
}

const MIN_SLOTS = 64;
/** The index grows at the first share of slots in use, to the second. */
const MAX_LOAD = 0.7;
const FRESH_LOAD = 0.47;
/** A small index takes little memory, so it grows further, and keeps its runs shorter. */
const SMALL_SIZE = 1 << 16;

/**
 * Rows by the digest of their id, with linear probing. It is our own because a large `Map` is slow
 * when one key comes and goes, and has a size cap.
 */
export class HashIndex {
  #slots = new Int32Array(0);
  /** Turns 31 bits of a hash into the number of a slot. */
  #scale = 0;
  #size = 0;
  #maxSize = 0;
  readonly #salt: number;

  constructor(salt: number, expected = 0) {
    this.#salt = salt;
    this.#resize(expected);
  }

  /** The first slot that has the key's digest, or is empty. */
  first({ low, high }: Key): number {
    return this.#seek(this.#homeOf(low, high), low, high);
  }

  /** The next such slot. */
  next(slot: number, { low, high }: Key): number {
    return this.#seek(this.#after(slot), low, high);
  }

  /** 0 if the slot is empty. */
  rowAt(slot: number): number {
    return this.#slots[slot + Slot.Row];
  }

  add({ low, high }: Key, row: number): void {
    if (++this.#size > this.#maxSize) this.#resize(this.#size);
    this.#place(low, high, row);
  }

  removeAt(emptied: number): void {
    const slots = this.#slots;
    let gap = emptied;
    // Close the gap with later entries of the run, so that churn leaves no tombstones.
    for (let slot = this.#after(gap); slots[slot + Slot.Row] !== 0; slot = this.#after(slot)) {
      const home = this.#homeOf(slots[slot + Slot.Low], slots[slot + Slot.High]);
      if (gap < slot ? gap < home && home <= slot : gap < home || home <= slot) continue;
      slots[gap + Slot.Low] = slots[slot + Slot.Low];
      slots[gap + Slot.High] = slots[slot + Slot.High];
      slots[gap + Slot.Row] = slots[slot + Slot.Row];
      gap = slot;
    }
    slots[gap + Slot.Row] = 0;
    this.#size--;
  }

  /** Follows a repacking, and shrinks if most slots are empty. */
  renumber(renumbering: Renumbering): void {
    const slots = this.#slots;
    for (let at: number = Slot.Row; at < slots.length; at += Slot.Words) {
      slots[at] = renumbering.newNumberOf(slots[at]);
    }
    if (slots.length > 2 * slotsFor(this.#size) * Slot.Words) this.#resize(this.#size);
  }

  // Slots are in the order of their hashes, so that growing reads and writes memory in order.
  #homeOf(low: number, high: number): number {
    return (((hashOf(this.#salt, low, high) >>> 1) * this.#scale) | 0) * Slot.Words;
  }

  #after(slot: number): number {
    return slot + Slot.Words === this.#slots.length ? 0 : slot + Slot.Words;
  }

  #seek(start: number, low: number, high: number): number {
    const slots = this.#slots;
    for (let slot = start; ; slot = this.#after(slot)) {
      if (slots[slot + Slot.Low] === low && slots[slot + Slot.High] === high) return slot;
      if (slots[slot + Slot.Row] === 0) return slot;
    }
  }

  #place(low: number, high: number, row: number): void {
    const slots = this.#slots;
    let slot = this.#homeOf(low, high);
    while (slots[slot + Slot.Row] !== 0) slot = this.#after(slot);
    slots[slot + Slot.Low] = low;
    slots[slot + Slot.High] = high;
    slots[slot + Slot.Row] = row;
  }

  #resize(rows: number): void {
    const old = this.#slots;
    const count = slotsFor(rows);
    this.#slots = new Int32Array(count * Slot.Words);
    this.#scale = count / 2 ** 31;
    this.#maxSize = Math.floor(count * (rows < SMALL_SIZE ? FRESH_LOAD : MAX_LOAD));
    for (let slot = 0; slot < old.length; slot += Slot.Words) {
      const row = old[slot + Slot.Row];
      if (row !== 0) this.#place(old[slot + Slot.Low], old[slot + Slot.High], row);
    }
  }
}

function slotsFor(rows: number): number {
  return Math.max(MIN_SLOTS, Math.ceil((rows + 2 * Math.min(rows, SMALL_SIZE / 2)) / FRESH_LOAD));
}
