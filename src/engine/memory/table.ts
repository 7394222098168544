import type { PackedIds } from '../../model/contents.js';
import { integers, unsaved } from './fields.js';
import {
  digestIfShort,
  hashOf,
  IdBytes,
  isShort,
  Key,
  lengthOfShort,
  readShort,
  SHORT_BYTES,
  writeShort,
} from './ids.js';
import { LongIds } from './long-ids.js';
import type { LongNames } from './long-names.js';
import type { Renumbering } from './renumbering.js';
import { Rows } from './rows.js';

/** A slot of the index holds a row's index, then so many bits of its hash. An empty one is 0. */
const enum Tag {
  Bits = 6,
  Mask = (1 << Bits) - 1,
}

const MIN_SLOTS = 64;
/** The share of slots in use at which the index is made afresh, and the most that are then in use. */
const MAX_LOAD = 0.7;
const FRESH_LOAD = 0.5;
/** A small index takes little memory, so it has more room, and shorter runs. */
const SMALL_SIZE = 1 << 14;
const IDS_AT_ONCE = 32;
/** A table of fewer rows is likely to be in the processor's cache. */
const CACHED_SIZE = 1 << 12;
/** The fields that every update reads are among a row's first words, up to this one. */
const LAST_HOT_WORD = 8;

/**
 * Rows that are found by an id, through a hash index with linear probing. A dead row keeps its slot
 * until its id comes back or the index is made afresh. This is our own because a large `Map` is slow
 * when one key comes and goes, and has a size cap.
 */
export class Table extends Rows {
  /** The digest of a short id. Otherwise its hash, and where it is in `#longIds`. */
  idLow = unsaved(integers());
  idHigh = unsaved(integers());

  /** The id that was last looked for. */
  readonly key: Key;
  /** What prefetching read. It is kept only so that the reads are not optimised away. */
  prefetched = 0;
  readonly #longIds = new LongIds();
  #slots = new Int32Array(MIN_SLOTS);
  /** Turns a hash into the number of a slot. */
  #shift = Math.clz32(MIN_SLOTS) + 1;
  #freeSlots = MIN_SLOTS * FRESH_LOAD;
  /** Where the last search ended. */
  #lastSlot = 0;
  readonly #ahead = new Int32Array(IDS_AT_ONCE);
  readonly #digests = new Int32Array(2 * IDS_AT_ONCE);

  constructor(seed: string) {
    super();
    this.key = new Key(seed);
  }

  /** The live row with this id, or 0. */
  find(id: string): number {
    const { key } = this;
    key.set(id);
    return this.#search(key.low, key.high, key.hash);
  }

  /** Writes the row of each id to `into`, from `start` on, and adds those that are missing. */
  findOrAddAll(ids: readonly string[], into: Int32Array, start: number, long: LongNames): void {
    const digests = this.#digests;
    const { salt } = this.key;
    for (let first = 0; first < ids.length; first += IDS_AT_ONCE) {
      const count = Math.min(IDS_AT_ONCE, ids.length - first);
      for (let at = 0; at < count; at++) digestIfShort(ids[first + at], digests, 2 * at);
      if (this.size > CACHED_SIZE) this.#prefetch(count);
      for (let at = 0; at < count; at++) {
        const low = digests[2 * at];
        const high = digests[2 * at + 1];
        const hash = hashOf(salt, low, high);
        into[start + first + at] =
          low === 0
            ? long.find(ids[first + at]) || this.add()
            : this.#search(low, high, hash) || this.#add(low, high, hash);
      }
    }
  }

  /** Adds a row for the id that `find` has just missed. */
  override add(): number {
    const { key } = this;
    return this.#add(key.low, isShort(key.low) ? key.high : this.#longIds.add(key), key.hash);
  }

  override remove(row: number): void {
    super.remove(row);
    if (!isShort(this.idLow[row])) this.#longIds.remove(this.idHigh[row]);
  }

  idOf(row: number): string {
    const low = this.idLow[row];
    return isShort(low) ? readShort(low, this.idHigh[row]) : this.#longIds.read(this.idHigh[row]);
  }

  idBytesOf(row: number): number {
    const low = this.idLow[row];
    return isShort(low)
      ? lengthOfShort(low, this.idHigh[row])
      : this.#longIds.lengthOf(this.idHigh[row]);
  }

  get liveBytes(): number {
    return this.size * this.rowBytes + this.#longIds.liveBytes;
  }

  /** With the room to grow, and the index. */
  get reservedBytes(): number {
    return this.words.byteLength + this.#slots.byteLength + this.#longIds.capacity;
  }

  /** What the removed rows take. */
  get deadBytes(): number {
    return this.deadRows * this.rowBytes + this.#longIds.deadBytes;
  }

  override closeGaps(renumbering: Renumbering): void {
    super.closeGaps(renumbering);
    this.#longIds.closeGaps(this);
    this.#reindex(this.size);
  }

  copyIds(rows: Int32Array): PackedIds {
    const { idLow, idHigh } = this;
    const offsets = new Int32Array(rows.length + 1);
    const ids = new IdBytes(rows.length * SHORT_BYTES + this.#longIds.liveBytes);
    let end = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      if (isShort(idLow[row])) writeShort(idLow[row], idHigh[row], ids, end);
      else this.#longIds.copy(idHigh[row], ids, end);
      offsets[at + 1] = end += this.idBytesOf(row);
    }
    return { bytes: ids.bytes.subarray(0, end), offsets };
  }

  /** Gives a new table a row, all 0, for each id. */
  loadIds({ bytes, offsets }: PackedIds): void {
    const { key } = this;
    const size = offsets.length - 1;
    const ids = new IdBytes(bytes.length);
    ids.bytes.set(bytes);
    this.reserve(size);
    for (let at = 0; at < size; at++) {
      key.setStored(ids, offsets[at], offsets[at + 1] - offsets[at]);
      const row = super.add();
      this.idLow[row] = key.low;
      this.idHigh[row] = isShort(key.low) ? key.high : this.#longIds.add(key);
    }
    this.#reindex(size);
  }

  /** One by one, each id would wait for its slot to come from memory, and then for its row. */
  #prefetch(count: number): void {
    const { words, stride } = this;
    const { salt } = this.key;
    const slots = this.#slots;
    const digests = this.#digests;
    const ahead = this.#ahead;
    for (let at = 0; at < count; at++)
      ahead[at] = hashOf(salt, digests[2 * at], digests[2 * at + 1]) >>> this.#shift;
    for (let at = 0; at < count; at++) ahead[at] = Math.imul(slots[ahead[at]] >>> Tag.Bits, stride);
    let read = 0;
    for (let at = 0; at < count; at++) read ^= words[ahead[at]] ^ words[ahead[at] + LAST_HOT_WORD];
    this.prefetched = read;
  }

  #search(low: number, high: number, hash: number): number {
    const slots = this.#slots;
    for (let slot = (hash >>> this.#shift) | 0; ; slot = (slot + 1) & (slots.length - 1)) {
      const entry = slots[slot];
      if (entry === 0) {
        this.#lastSlot = slot;
        return 0;
      }
      if (((entry ^ hash) & Tag.Mask) !== 0) continue;
      const row = Math.imul(entry >>> Tag.Bits, this.stride);
      if (this.idLow[row] !== low) continue;
      if (
        isShort(low) ? this.idHigh[row] === high : this.#longIds.holds(this.idHigh[row], this.key)
      ) {
        this.#lastSlot = slot;
        return this.live.has(row) ? row : 0;
      }
    }
  }

  #add(low: number, high: number, hash: number): number {
    const row = super.add();
    this.idLow[row] = low;
    this.idHigh[row] = high;
    const slots = this.#slots;
    if (slots[this.#lastSlot] === 0) this.#freeSlots--;
    slots[this.#lastSlot] = ((this.size + this.deadRows) << Tag.Bits) | (hash & Tag.Mask);
    if (this.#freeSlots <= 0) this.#reindex(this.size);
    return row;
  }

  #reindex(size: number): void {
    const least = Math.max(
      MIN_SLOTS,
      size / FRESH_LOAD,
      Math.min(4 * size, SMALL_SIZE / FRESH_LOAD),
    );
    const shift = (this.#shift = Math.clz32(least - 1));
    const length = 1 << (32 - shift);
    const slots = (this.#slots =
      length === this.#slots.length ? this.#slots.fill(0) : new Int32Array(length));
    this.#freeSlots = Math.floor(length * (size < SMALL_SIZE / 2 ? FRESH_LOAD : MAX_LOAD)) - size;
    const { idLow, idHigh, live, stride, end } = this;
    const { salt } = this.key;
    const sought = new Int32Array(64);
    // A few rows at a time, so that the middle loop can fetch their slots together.
    for (let row = stride, index = 1; row < end;) {
      let count = 0;
      for (; row < end && count < sought.length; row += stride, index++) {
        const hash = hashOf(salt, idLow[row], isShort(idLow[row]) ? idHigh[row] : 0);
        sought[count] = hash >>> shift;
        sought[count + 1] = (index << Tag.Bits) | (hash & Tag.Mask);
        count += 2 * live.count(row);
      }
      let read = 0;
      for (let at = 0; at < count; at += 2) read ^= slots[sought[at]];
      this.prefetched = read;
      for (let at = 0; at < count; at += 2) {
        let slot = sought[at];
        while (slots[slot] !== 0) slot = (slot + 1) & (length - 1);
        slots[slot] = sought[at + 1];
      }
    }
  }
}
