import { MAX_ID_LENGTH } from '../../model/limits.js';
import { resized } from './columns.js';

/** A UTF-16 code unit takes at most this many bytes of UTF-8. */
export const MAX_BYTES_PER_UNIT = 3;
/** An ASCII id of up to two words is *short*: it is its own digest. */
const SHORT_BYTES = 8;
/** Up to this length, copying an id by hand is faster than a call into the runtime. */
export const HAND_COPIED_BYTES = 24;
const HIGH_BITS = 0x80808080 | 0;

// Not `Buffer`, since the engine also runs in a browser.
const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Ids in UTF-8, one after another, where the garbage collector has nothing to trace. */
export class IdBytes {
  /** Ids are read and written by the word, so this many bytes must follow the last. */
  static readonly PADDING = SHORT_BYTES;
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  resized(length: number): IdBytes {
    return new IdBytes(resized(this.bytes, length));
  }

  /** Four bytes of an id that has `left` to go, with zeros for those past its end. */
  wordAt(at: number, left: number): number {
    const word = this.view.getInt32(at, true);
    return left >= 4 ? word : word & maskOf(left);
  }

  /** Moves a run of ids towards the front. */
  move(from: number, to: number, length: number): void {
    const { bytes, view } = this;
    let at = 0;
    for (; at + 4 <= length; at += 4) view.setInt32(to + at, view.getInt32(from + at, true), true);
    for (; at < length; at++) bytes[to + at] = bytes[from + at];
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
 * The id that is being looked for, and its digest of two words. A short id is found by its digest
 * alone, which saves two cache misses. For any other, the digest is a hash and the length.
 */
export class Key {
  low = 0;
  high = 0;
  /** In bytes. */
  length = 0;
  /** Hashes are salted, so that ids cannot be chosen to collide without knowing the seed. */
  readonly salt: number;
  /** An id that is not short, in little-endian words. The last is filled up with zeros. */
  readonly #words = new Int32Array((MAX_ID_LENGTH * MAX_BYTES_PER_UNIT) / 4 + 1);
  readonly #encoded = new IdBytes(new Uint8Array(this.#words.byteLength + IdBytes.PADDING));

  constructor(seed: string) {
    let salt = 0;
    for (let at = 0; at < seed.length; at++) salt = mix(salt, seed.charCodeAt(at));
    this.salt = salt;
  }

  /** The digest of a short id has the high bit of each of its bytes set. No other has the first. */
  get isShort(): boolean {
    return (this.low & 0x80) !== 0;
  }

  get hash(): number {
    return hashOf(this.salt, this.low, this.high);
  }

  set(id: string): void {
    const { length } = id;
    if (length > SHORT_BYTES) return this.#setLong(id);
    let low = 0;
    let high = 0;
    let allUnits = 0;
    for (let at = length - 1; at >= 0; at--) {
      const unit = id.charCodeAt(at);
      allUnits |= unit;
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | unit | 0x80;
    }
    if (allUnits > 127) return this.#setLong(id);
    this.low = low;
    this.high = high;
    this.length = length;
  }

  /** Takes an id that is UTF-8 already. */
  setStored(stored: IdBytes, start: number, length: number): void {
    const low = stored.wordAt(start, length);
    const high = stored.wordAt(start + 4, length - 4);
    if (length > SHORT_BYTES || ((low | high) & HIGH_BITS) !== 0) {
      for (let at = 0; at <= length; at += 4) {
        this.#words[at >> 2] = stored.wordAt(start + at, length - at);
      }
      return this.#digestWords(length);
    }
    this.low = low | (HIGH_BITS & maskOf(length));
    this.high = high | (HIGH_BITS & maskOf(length - 4));
    this.length = length;
  }

  /** Whether a stored id that has this digest is this id. */
  isAt(stored: IdBytes, start: number): boolean {
    const { length } = this;
    for (let at = 0; at < length; at += 4) {
      if (stored.wordAt(start + at, length - at) !== this.#words[at >> 2]) return false;
    }
    return true;
  }

  writeTo({ view }: IdBytes, start: number): void {
    if (this.isShort) {
      view.setInt32(start, this.low & ~HIGH_BITS, true);
      view.setInt32(start + 4, this.high & ~HIGH_BITS, true);
      return;
    }
    for (let at = 0; at < this.length; at += 4)
      view.setInt32(start + at, this.#words[at >> 2], true);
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
        if ((at & 3) === 0) this.#words[at >> 2] = word;
      }
      if (allUnits <= 127) return this.#digestWords(length);
    }
    this.setStored(this.#encoded, 0, encoder.encodeInto(id, this.#encoded.bytes).written);
  }

  #digestWords(length: number): void {
    let hash = this.salt;
    for (let at = 0; at < length; at += 4) hash = mix(hash, this.#words[at >> 2]);
    this.low = hash & ~0x80;
    this.high = this.length = length;
  }
}

/** Its high bits are the best mixed. */
export function hashOf(salt: number, low: number, high: number): number {
  return Math.imul(mix(mix(salt, low), high), 0x85ebca6b);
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
