import type { PackedIds } from '../../model/contents.js';
import { MAX_ID_LENGTH } from '../../model/limits.js';

/** A UTF-16 code unit takes at most this many bytes of UTF-8. */
export const MAX_BYTES_PER_UNIT = 3;
/** An ASCII id of up to two words is *short*: it is its own digest. */
export const SHORT_BYTES = 8;
/** Up to this length, copying an id by hand is faster than a call into the runtime. */
export const HAND_COPIED_BYTES = 24;
const HIGH_BITS = 0x80808080 | 0;

// Not `Buffer`, since the engine also runs in a browser.
const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Ids in UTF-8, one after another, where the garbage collector has nothing to trace. */
export class IdBytes {
  readonly capacity: number;
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(capacity: number) {
    this.capacity = capacity;
    // Ids are read and written by the word, so some bytes must follow the last.
    this.bytes = new Uint8Array(capacity + SHORT_BYTES);
    this.view = new DataView(this.bytes.buffer);
  }

  resized(capacity: number): IdBytes {
    const copy = new IdBytes(capacity);
    copy.bytes.set(this.bytes.subarray(0, capacity));
    return copy;
  }

  /** Four bytes of an id that has `left` to go, with zeros for those past its end. */
  wordAt(at: number, left: number): number {
    const word = this.view.getInt32(at, true);
    return left >= 4 ? word : word & maskOf(left);
  }

  /** Copies whole words, so it may write a little past the end. */
  copy(from: number, length: number, { view }: IdBytes, to: number): void {
    for (let at = 0; at < length; at += 4)
      view.setInt32(to + at, this.view.getInt32(from + at, true), true);
  }

  read(start: number, length: number): string {
    let id = '';
    for (let at = 0; at < length; at += 4) {
      const word = this.wordAt(start + at, length - at);
      if (length > HAND_COPIED_BYTES || (word & HIGH_BITS) !== 0) {
        return decoder.decode(this.bytes.subarray(start, start + length));
      }
      id += textOf(word, length - at);
    }
    return id;
  }
}

/**
 * The id that is being looked for, and its digest of two words, `low` and `high`. A short id is its own
 * digest, with the high bit of each byte set. A long id's `low` is a hash in which the high bit of the
 * first byte is clear, which tells the two kinds apart, and its `high` is 0.
 */
export class Key {
  low = 0;
  high = 0;
  hash = 0;
  /** In bytes. */
  length = 0;
  /** Hashes are salted, so that ids cannot be chosen to collide without knowing the seed. */
  readonly salt: number;
  /** An id that is not short, in little-endian words. The last is filled up with zeros. */
  readonly words = new Int32Array((MAX_ID_LENGTH * MAX_BYTES_PER_UNIT) / 4 + 1);
  readonly #encoded = new IdBytes(this.words.byteLength);

  constructor(seed: string) {
    let salt = 0;
    for (let at = 0; at < seed.length; at++) salt = mix(salt, seed.charCodeAt(at));
    this.salt = salt;
  }

  set(id: string): void {
    const { words } = this;
    digestIfShort(id, words, 0);
    if (words[0] === 0) this.#setLong(id);
    else this.#setDigest(words[0], words[1], id.length);
  }

  /** Takes an id that is UTF-8 already. */
  setStored(stored: IdBytes, start: number, length: number): void {
    const low = stored.wordAt(start, length);
    const high = stored.wordAt(start + 4, length - 4);
    if (length > SHORT_BYTES || ((low | high) & HIGH_BITS) !== 0) {
      for (let at = 0; at < length; at += 4) {
        this.words[at >> 2] = stored.wordAt(start + at, length - at);
      }
      return this.#digestWords(length);
    }
    this.#setDigest(
      low | (HIGH_BITS & maskOf(length)),
      high | (HIGH_BITS & maskOf(length - 4)),
      length,
    );
  }

  #setLong(id: string): void {
    const { length } = id;
    if (length <= HAND_COPIED_BYTES) {
      let word = 0;
      let allUnits = 0;
      for (let at = length - 1; at >= 0; at--) {
        const unit = id.charCodeAt(at);
        allUnits |= unit;
        word = (word << 8) | unit;
        if ((at & 3) === 0) this.words[at >> 2] = word;
      }
      if (allUnits <= 127) return this.#digestWords(length);
    }
    this.setStored(this.#encoded, 0, encoder.encodeInto(id, this.#encoded.bytes).written);
  }

  #digestWords(length: number): void {
    let hash = this.salt ^ length;
    for (let at = 0; at < length; at += 4) hash = mix(hash, this.words[at >> 2]);
    this.#setDigest(hash & ~0x80, 0, length);
  }

  #setDigest(low: number, high: number, length: number): void {
    this.low = low;
    this.high = high;
    this.hash = hashOf(this.salt, low, high);
    this.length = length;
  }
}

/** Writes the digest of a short id. For any other, the first word that it writes is 0. */
export function digestIfShort(id: string, into: Int32Array, start: number): void {
  let low = 0;
  let high = 0;
  let allUnits = 0;
  for (let at = id.length > SHORT_BYTES ? -1 : id.length - 1; at >= 0; at--) {
    const unit = id.charCodeAt(at);
    allUnits |= unit;
    high = (high << 8) | (low >>> 24);
    low = (low << 8) | unit | 0x80;
  }
  into[start] = allUnits > 127 ? 0 : low;
  into[start + 1] = high;
}

/** Whether a digest is that of a short id. */
export function isShort(low: number): boolean {
  return (low & 0x80) !== 0;
}

export function lengthOfShort(low: number, high: number): number {
  return high === 0 ? 4 - (Math.clz32(low) >> 3) : 8 - (Math.clz32(high) >> 3);
}

export function readShort(low: number, high: number): string {
  const length = lengthOfShort(low, high);
  const start = textOf(low & ~HIGH_BITS, length);
  return high === 0 ? start : start + textOf(high & ~HIGH_BITS, length - 4);
}

export function writeShort(low: number, high: number, { view }: IdBytes, start: number): void {
  view.setInt32(start, low & ~HIGH_BITS, true);
  view.setInt32(start + 4, high & ~HIGH_BITS, true);
}

/** One of a table's ids, from a copy of them all. */
export function unpackId({ bytes, offsets }: PackedIds, at: number): string {
  return decoder.decode(bytes.subarray(offsets[at], offsets[at + 1]));
}

export function hashOf(salt: number, low: number, high: number): number {
  return mix(mix(mix(salt, low), high), 0);
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Covers the first `bytes` bytes of a word. */
function maskOf(bytes: number): number {
  if (bytes >= 4) return -1;
  return bytes <= 0 ? 0 : ~(-1 << (bytes << 3));
}

/** The first one to four characters of a word of ASCII. */
function textOf(word: number, length: number): string {
  const first = word & 255;
  const second = (word >> 8) & 255;
  if (length >= 4) return String.fromCharCode(first, second, (word >> 16) & 255, word >> 24);
  if (length === 3) return String.fromCharCode(first, second, word >> 16);
  return length === 2 ? String.fromCharCode(first, second) : String.fromCharCode(first);
}
