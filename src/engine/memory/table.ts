import type { PackedIds } from '../../model/contents.js';
import { MAX_INSTANCE_IDS } from '../../model/limits.js';
import { tooManyIds } from '../../model/refusals.js';
import { integers, unsaved } from './fields.js';
import { HashIndex, IDS_AT_ONCE } from './hash-index.js';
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
import type { IdCache } from './id-cache.js';
import type { Renumbering } from './renumbering.js';
import { Rows } from './rows.js';

/** A table of fewer rows is likely to be in the processor's cache. */
const CACHED_SIZE = 1 << 14;

/** Rows that are found by an id. A short id is kept in its row. */
export class Table extends Rows {
  /** The digest of a short id. Otherwise its hash, and where it is in `#longIds`. */
  idLow = unsaved(integers());
  idHigh = unsaved(integers());

  /** The id that was last looked for. */
  readonly key: Key;
  readonly #longIds = new LongIds();
  readonly #index = new HashIndex();
  readonly #digests = new Int32Array(2 * IDS_AT_ONCE);

  constructor(seed: string) {
    super();
    this.key = new Key(seed);
  }

  /** The live row with this id, or 0. */
  find(id: string): number {
    const { key } = this;
    key.set(id);
    return this.#index.search(this, key.low, key.high, key.hash);
  }

  /** Writes the row of each id to `into`, from `start` on, and adds those that are missing. */
  findOrAddAll(ids: readonly string[], into: Int32Array, start: number, cache: IdCache): void {
    const digests = this.#digests;
    const { salt } = this.key;
    for (let first = 0; first < ids.length; first += IDS_AT_ONCE) {
      const count = Math.min(IDS_AT_ONCE, ids.length - first);
      for (let at = 0; at < count; at++) digestIfShort(ids[first + at], digests, 2 * at);
      if (this.size > CACHED_SIZE) this.#index.prefetch(this, digests, count);
      for (let at = 0; at < count; at++) {
        const low = digests[2 * at];
        const high = digests[2 * at + 1];
        const hash = hashOf(salt, low, high);
        into[start + first + at] =
          low === 0
            ? cache.find(ids[first + at]) || this.add()
            : this.#index.search(this, low, high, hash) || this.#add(low, high, hash);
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

  /** Whether a row whose id is long has the one that was last looked for. */
  hasLongKey(row: number): boolean {
    return this.#longIds.holds(this.idHigh[row], this.key);
  }

  get liveBytes(): number {
    return this.size * this.rowBytes + this.#longIds.liveBytes;
  }

  /** What the removed rows take. */
  get deadBytes(): number {
    return this.deadRows * this.rowBytes + this.#longIds.deadBytes;
  }

  override closeGaps(renumbering: Renumbering): void {
    super.closeGaps(renumbering);
    this.#longIds.closeGaps(this, this.idLow, this.idHigh);
    this.#index.renew(this);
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
    this.#index.renew(this);
  }

  #add(low: number, high: number, hash: number): number {
    if (this.size + this.deadRows >= MAX_INSTANCE_IDS) throw tooManyIds();
    const row = super.add();
    this.idLow[row] = low;
    this.idHigh[row] = high;
    this.#index.put(this, hash);
    return row;
  }
}
