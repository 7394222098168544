import { MAX_ID_LENGTH } from '../../model/limits.js';
import { resized } from './columns.js';

const WORD_BYTES = 4;
/** A UTF-16 code unit takes at most this many bytes of UTF-8. */
export const MAX_BYTES_PER_UNIT = 3;
/** Up to this length, building a string by hand is faster than a call into the runtime. */
const SHORT_ID_BYTES = 12;

/** The id that is being looked for, as UTF-8 in little-endian words, and its hash. */
export class Key {
  /** The last word is filled up with zeros. */
  readonly words = new Int32Array((MAX_ID_LENGTH * MAX_BYTES_PER_UNIT) / WORD_BYTES + 1);
  /** In bytes. */
  length = 0;
  hash = 0;
  readonly #salt: number;
  readonly #encoded = new IdBytes(new Uint8Array(this.words.byteLength));

  /** The hash is salted, so that ids cannot be chosen to collide without knowing the seed. */
  constructor(seed: string) {
    let salt = 0;
    for (let at = 0; at < seed.length; at++) salt = mix(salt, seed.charCodeAt(at));
    this.#salt = salt;
  }

  set(id: string): void {
    const { words } = this;
    const { length } = id;
    let hash = this.#salt;
    let allUnits = 0;
    let word = 0;
    for (let at = 0; at < length; at++) {
      const unit = id.charCodeAt(at);
      allUnits |= unit;
      word |= unit << ((at & 3) << 3);
      if ((at & 3) !== 3) continue;
      words[at >> 2] = word;
      hash = mix(hash, word);
      word = 0;
    }
    if (allUnits > 127) return this.setStored(this.#encoded, 0, this.#encoded.text.write(id));
    words[length >> 2] = word;
    this.length = length;
    this.hash = mix(mix(hash, word), length);
  }

  /** Takes an id that is UTF-8 already. */
  setStored(stored: IdBytes, start: number, length: number): void {
    let hash = this.#salt;
    for (let at = 0; at <= length >> 2; at++) {
      hash = mix(hash, (this.words[at] = stored.wordAt(start, length, at)));
    }
    this.length = length;
    this.hash = mix(hash, length);
  }
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Ids in UTF-8, one after another, where the garbage collector has nothing to trace. */
export class IdBytes {
  /** Ids are read a word at a time, so this many bytes must follow the last. */
  static readonly PADDING = WORD_BYTES;
  readonly bytes: Uint8Array;
  readonly text: Buffer;
  readonly #view: DataView;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  resized(length: number): IdBytes {
    return new IdBytes(resized(this.bytes, length));
  }

  /** Word number `at` of an id, with zeros for what lies past its end. */
  wordAt(start: number, length: number, at: number): number {
    const word = this.#view.getInt32(start + (at << 2), true);
    return at < length >> 2 ? word : word & ~(-1 << ((length & 3) << 3));
  }

  holds(start: number, { words, length }: Key): boolean {
    for (let at = 0; at <= length >> 2; at++) {
      if (this.wordAt(start, length, at) !== words[at]) return false;
    }
    return true;
  }

  write(start: number, { words, length }: Key): void {
    for (let at = 0; at <= length >> 2; at++) {
      this.#view.setInt32(start + (at << 2), words[at], true);
    }
  }

  /** Moves an id towards the front. */
  move(from: number, to: number, length: number): void {
    const { bytes } = this;
    const view = this.#view;
    let at = 0;
    for (; at + WORD_BYTES <= length; at += WORD_BYTES) {
      view.setInt32(to + at, view.getInt32(from + at, true), true);
    }
    for (; at < length; at++) bytes[to + at] = bytes[from + at];
  }

  read(start: number, length: number): string {
    if (length > SHORT_ID_BYTES) return this.text.toString('utf8', start, start + length);
    let id = '';
    for (let at = 0, left = length; left > 0; at++, left -= WORD_BYTES) {
      const word = this.wordAt(start, length, at);
      if ((word & 0x80808080) !== 0) return this.text.toString('utf8', start, start + length);
      const [first, second, third] = [word & 255, (word >> 8) & 255, (word >> 16) & 255];
      if (left > 3) id += String.fromCharCode(first, second, third, word >> 24);
      else if (left === 3) id += String.fromCharCode(first, second, third);
      else id += left === 2 ? String.fromCharCode(first, second) : String.fromCharCode(first);
    }
    return id;
  }
}
