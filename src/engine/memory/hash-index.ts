import { isTooLong } from './columns.js';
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
/** The share of slots in use at which the index grows, and the share that live rows then take. */
const MAX_LOAD = 0.8;
const FRESH_LOAD = 0.56;
/** A small index takes little memory, so it grows further, and keeps its runs shorter. */
const SMALL_SIZE = 1 << 16;

/**
 * Rows by the digest of their id, with linear probing. A dead row keeps its slot until its id comes
 * back or the table is repacked. This is our own because a large `Map` is slow when one key comes
 * and goes, and has a size cap.
 */
export class HashIndex {
  #slots = new Int32Array(0);
  /** Turns 31 bits of a hash into the number of a slot. */
  #scale = 0;
  #used = 0;
  #maxUsed = 0;
  readonly #salt: number;

  constructor(salt: number, expected = 0) {
    this.#salt = salt;
    this.#resize(slotsFor(expected));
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

  /** Puts a row in the slot where the search for its key ended. `live` rows are then live. */
  put(slot: number, { low, high }: Key, row: number, live: number): void {
    const slots = this.#slots;
    if (slots[slot + Slot.Row] === 0) this.#used++;
    slots[slot + Slot.Low] = low;
    slots[slot + Slot.High] = high;
    slots[slot + Slot.Row] = row;
    if (this.#used > this.#maxUsed) this.#resize(slotsFor(Math.max(live, this.#used * 0.75)));
  }

  /** Follows a repacking: drops the dead rows, and renumbers the rest. */
  renumber(renumbering: Renumbering): void {
    const slots = this.#slots;
    let start = 0;
    while (slots[start + Slot.Row] !== 0) start += Slot.Words;
    // From an empty slot on, each entry can only move back, into the part that is done.
    for (let slot = this.#after(start), hasGap = false; slot !== start; slot = this.#after(slot)) {
      const row = slots[slot + Slot.Row];
      slots[slot + Slot.Row] = 0;
      if (renumbering.keeps(row) === 0) hasGap = row !== 0;
      else if (!hasGap) slots[slot + Slot.Row] = renumbering.newNumberOf(row);
      else
        this.#place(slots[slot + Slot.Low], slots[slot + Slot.High], renumbering.newNumberOf(row));
    }
    this.#used = renumbering.oldNumbers.length - 1;
    const count = slotsFor(this.#used);
    if (isTooLong(slots.length, count * Slot.Words, slots.BYTES_PER_ELEMENT)) this.#resize(count);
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

  #resize(count: number): void {
    const old = this.#slots;
    this.#slots = new Int32Array(count * Slot.Words);
    this.#scale = count / 2 ** 31;
    this.#maxUsed = (count * (count * FRESH_LOAD < SMALL_SIZE ? FRESH_LOAD : MAX_LOAD)) | 0;
    for (let slot = 0; slot < old.length; slot += Slot.Words) {
      const row = old[slot + Slot.Row];
      if (row !== 0) this.#place(old[slot + Slot.Low], old[slot + Slot.High], row);
    }
  }
}

function slotsFor(rows: number): number {
  return Math.max(
    MIN_SLOTS,
    Math.ceil(Math.max(rows, Math.min(4 * rows, SMALL_SIZE * 1.25)) / FRESH_LOAD),
  );
}
