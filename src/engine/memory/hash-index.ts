import { hashOf, isShort, type Key } from './ids.js';
import type { Rows } from './rows.js';

/** What the index reads of its table. */
interface KeyedRows extends Rows {
  readonly idLow: Int32Array;
  readonly idHigh: Int32Array;
  readonly key: Key;
  hasLongKey(row: number): boolean;
}

/** A slot holds a row's index, and below it a few bits of the row's hash. An empty slot is 0. */
const enum Check {
  /** This leaves room for an index of up to `MAX_INSTANCE_IDS`. */
  Bits = 6,
  Mask = (1 << Bits) - 1,
}

/** The most ids that are prefetched, or filed, together. */
export const IDS_AT_ONCE = 32;
const MIN_SLOTS = 64;
/** The index is made afresh once this share of its slots is in use. */
const MAX_LOAD = 0.7;
/** At most this share of a fresh index is in use. */
const FRESH_LOAD = 0.5;
/** An index of fewer slots takes little memory, so it is kept emptier, which makes searches shorter. */
const SMALL_SLOTS = 1 << 15;
/** Prefetching reads a row up to this word, which is as far as an update reads most sets. */
const LAST_HOT_WORD = 8;

/**
 * A table's rows by the digest of their id, with linear probing. A dead row keeps its slot until its
 * id comes back or the index is made afresh. This is our own because a large `Map` is slow when one
 * key comes and goes, and has a size cap.
 */
export class HashIndex {
  #slots = new Int32Array(MIN_SLOTS);
  /** Turns a hash into the number of a slot. */
  #shift = Math.clz32(MIN_SLOTS - 1);
  #freeSlots = MIN_SLOTS * FRESH_LOAD;
  /** Where the last search ended. */
  #lastSlot = 0;
  readonly #scratch = new Int32Array(2 * IDS_AT_ONCE);

  /** The live row with this digest, or 0. A long id must be in the table's key. */
  search(table: KeyedRows, low: number, high: number, hash: number): number {
    const slots = this.#slots;
    for (let slot = (hash >>> this.#shift) | 0; ; slot = (slot + 1) & (slots.length - 1)) {
      const entry = slots[slot];
      if (entry === 0) {
        this.#lastSlot = slot;
        return 0;
      }
      if (((entry ^ hash) & Check.Mask) !== 0) continue;
      const row = Math.imul(entry >>> Check.Bits, table.stride);
      if (table.idLow[row] !== low) continue;
      if (isShort(low) ? table.idHigh[row] === high : table.hasLongKey(row)) {
        this.#lastSlot = slot;
        return table.live.has(row) ? row : 0;
      }
    }
  }

  /** Puts the table's last row in the slot where the search for it ended. */
  put(table: KeyedRows, hash: number): void {
    const { size, deadRows } = table;
    const slots = this.#slots;
    if (slots[this.#lastSlot] === 0) this.#freeSlots--;
    slots[this.#lastSlot] = ((size + deadRows) << Check.Bits) | (hash & Check.Mask);
    if (this.#freeSlots <= 0) this.renew(table);
  }

  /**
   * Brings the slots and rows of several ids into the cache. The processor waits for several reads at
   * once only if they follow each other closely, so each stage has a loop of its own.
   */
  prefetch(table: KeyedRows, digests: Int32Array, count: number): void {
    const { idLow, stride } = table;
    const { salt } = table.key;
    const slots = this.#slots;
    const ahead = this.#scratch;
    for (let at = 0; at < count; at++) {
      ahead[at] = hashOf(salt, digests[2 * at], digests[2 * at + 1]) >>> this.#shift;
    }
    for (let at = 0; at < count; at++)
      ahead[at] = Math.imul(slots[ahead[at]] >>> Check.Bits, stride);
    let read = 0;
    for (let at = 0; at < count; at++) read ^= idLow[ahead[at]] ^ idLow[ahead[at] + LAST_HOT_WORD];
    table.prefetched = read;
  }

  /** Makes the index afresh from the live rows. */
  renew(table: KeyedRows): void {
    const { idLow, idHigh, live, stride, end } = table;
    const { salt } = table.key;
    const slots = this.#emptySlots(table);
    const shift = this.#shift;
    const pairs = this.#scratch;
    // A few rows at a time, so that the middle loop can fetch their slots together.
    for (let row = stride, index = 1; row < end;) {
      let count = 0;
      for (; row < end && count < pairs.length; row += stride, index++) {
        const hash = hashOf(salt, idLow[row], isShort(idLow[row]) ? idHigh[row] : 0);
        pairs[count] = hash >>> shift;
        pairs[count + 1] = (index << Check.Bits) | (hash & Check.Mask);
        count += 2 * live.count(row);
      }
      let read = 0;
      for (let at = 0; at < count; at += 2) read ^= slots[pairs[at]];
      table.prefetched = read;
      for (let at = 0; at < count; at += 2) {
        let slot = pairs[at];
        while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
        slots[slot] = pairs[at + 1];
      }
    }
  }

  // Renewing visits the dead rows too. The room for new ids grows with them, to keep that rare.
  #emptySlots({ size, deadRows }: KeyedRows): Int32Array {
    const least = Math.max(MIN_SLOTS, size / FRESH_LOAD, Math.min(4 * size, SMALL_SLOTS), deadRows);
    const shift = Math.clz32(least - 1);
    const length = 1 << (32 - shift);
    this.#slots = length === this.#slots.length ? this.#slots.fill(0) : new Int32Array(length);
    this.#shift = shift;
    this.#freeSlots = Math.floor(length * (length < SMALL_SLOTS ? FRESH_LOAD : MAX_LOAD)) - size;
    return this.#slots;
  }
}
