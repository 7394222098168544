import { capacityFor, isTooLong, WORD_BYTES } from './arrays.js';
import { IdBytes, isShort, type Key } from './ids.js';
import type { Rows } from './rows.js';

/**
 * The ids that do not fit in their rows, in order of arrival. Each is its length and then its bytes,
 * filled up with zeros to a whole word. It is known by its place, which is counted in words.
 */
export class LongIds {
  liveBytes = 0;
  deadBytes = 0;
  #ids = new IdBytes(0);

  /** Gives its place. */
  add({ words, length }: Key): number {
    const start = this.liveBytes + this.deadBytes;
    const end = start + entryBytes(length);
    if (end > this.#ids.capacity) this.#ids = this.#ids.resized(capacityFor(this.liveBytes, end));
    const { view } = this.#ids;
    view.setInt32(start, length, true);
    for (let at = 0; at < length; at += 4)
      view.setInt32(start + WORD_BYTES + at, words[at >> 2], true);
    this.liveBytes += end - start;
    return start / WORD_BYTES;
  }

  /** It stays readable until the gaps are closed. */
  remove(place: number): void {
    const bytes = entryBytes(this.lengthOf(place));
    this.liveBytes -= bytes;
    this.deadBytes += bytes;
  }

  lengthOf(place: number): number {
    return this.#ids.view.getInt32(place * WORD_BYTES, true);
  }

  holds(place: number, { words, length }: Key): boolean {
    if (this.lengthOf(place) !== length) return false;
    const { view } = this.#ids;
    const start = (place + 1) * WORD_BYTES;
    for (let at = 0; at < length; at += 4) {
      if (view.getInt32(start + at, true) !== words[at >> 2]) return false;
    }
    return true;
  }

  read(place: number): string {
    return this.#ids.read((place + 1) * WORD_BYTES, this.lengthOf(place));
  }

  copy(place: number, into: IdBytes, start: number): void {
    this.#ids.copy((place + 1) * WORD_BYTES, this.lengthOf(place), into, start);
  }

  /** Keeps just the ids of a table that has no gaps itself, and tells it their new places. */
  closeGaps({ stride, end }: Rows, idLow: Int32Array, idHigh: Int32Array): void {
    if (this.deadBytes === 0) return;
    const ids = this.#ids;
    for (let row = stride, top = 0; row < end; row += stride) {
      if (isShort(idLow[row])) continue;
      const bytes = entryBytes(this.lengthOf(idHigh[row]));
      ids.copy(idHigh[row] * WORD_BYTES, bytes, ids, top);
      idHigh[row] = top / WORD_BYTES;
      top += bytes;
    }
    this.deadBytes = 0;
    if (isTooLong(ids.capacity, this.liveBytes, 1))
      this.#ids = ids.resized(capacityFor(this.liveBytes));
  }
}

function entryBytes(length: number): number {
  return WORD_BYTES + ((length + 3) & ~3);
}
