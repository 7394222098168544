import { MAX_ID_LENGTH } from '../../model/limits.js';
import { type Heap, sizeOf } from './heap.js';
import { Block, type Tag } from './layout.js';

const MIN_SLOTS = 64;

/** An upper bound on the words that an id takes. */
export function idWordsAtMost(length: number): number {
  return ((length * 3) >> 2) + 1;
}

/**
 * Finds the block of an id. Ids are packed into their blocks, so the garbage collector has nothing
 * to trace and a snapshot nothing to convert. The table itself is not state: it is rebuilt from the
 * heap. It is our own because a large `Map` is slow when one key comes and goes, and has a size cap.
 */
export class IdTable {
  size = 0;
  readonly #heap: Heap;
  readonly #kind: Tag;
  readonly #salt: number;
  /** Pairs of hash and block, probed linearly. */
  #slots = new Int32Array(MIN_SLOTS * 2);
  #mask = MIN_SLOTS * 2 - 2;

  // What the last `find` worked out, for an `add` that follows it.
  readonly #key = new Int32Array(idWordsAtMost(MAX_ID_LENGTH));
  #keyWords = 0;
  #hash = 0;

  constructor(heap: Heap, kind: Tag, salt: number) {
    this.#heap = heap;
    this.#kind = kind;
    this.#salt = salt;
  }

  /** The block of `id`, or 0. */
  find(id: string): number {
    this.#pack(id);
    const slots = this.#slots;
    const hash = this.#hash;
    for (let slot = (hash << 1) & this.#mask; ; slot = (slot + 2) & this.#mask) {
      const block = slots[slot + 1];
      if (block === 0 || (slots[slot] === hash && this.#holdsKey(block))) return block;
    }
  }

  /** The hash of the id that was last looked for. */
  get lastHash(): number {
    return this.#hash;
  }

  /** Makes a block with `fieldWords` zeroed words for the id that `find` has just missed. */
  add(fieldWords: number): number {
    const block = this.#heap.allocate(fieldWords + this.#keyWords, this.#kind);
    const words = this.#heap.words;
    const last = block + sizeOf(words, block) - 1;
    for (let at = 0; at < this.#keyWords; at++) words[last - at] = this.#key[at];
    words[block + Block.Hash] = this.#hash;
    if (++this.size * 4 > this.#slots.length) this.#resize(this.#slots.length * 2);
    this.#place(this.#hash, block);
    return block;
  }

  /** Forgets the id and frees its block. */
  remove(block: number): void {
    const slots = this.#slots;
    const mask = this.#mask;
    let gap = (this.#heap.words[block + Block.Hash] << 1) & mask;
    while (slots[gap + 1] !== block) gap = (gap + 2) & mask;
    // Close the gap with later entries of the run, so that churn leaves no tombstones.
    for (let slot = (gap + 2) & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const displacement = (slot - (slots[slot] << 1)) & mask;
      if (displacement < ((slot - gap) & mask)) continue;
      slots[gap] = slots[slot];
      slots[gap + 1] = slots[slot + 1];
      gap = slot;
    }
    slots[gap + 1] = 0;
    this.size--;
    this.#heap.free(block);
  }

  /** Every block, in an order that must steer nothing. */
  blocks(): Int32Array {
    const slots = this.#slots;
    const blocks = new Int32Array(this.size + 1);
    // With no branch, since half the slots are empty and it would be guessed wrong.
    for (let slot = 1, count = 0; slot < slots.length; slot += 2) {
      blocks[count] = slots[slot];
      count += -slots[slot] >>> 31;
    }
    return blocks.subarray(0, this.size);
  }

  /** Empties the table, for `size` calls of `restore`. */
  reset(size: number): void {
    let length = MIN_SLOTS * 2;
    while (length < size * 4) length *= 2;
    this.#slots = new Int32Array(length);
    this.#mask = length - 2;
    this.size = size;
  }

  restore(block: number): void {
    this.#place(this.#heap.words[block + Block.Hash], block);
  }

  #place(hash: number, block: number): void {
    const slots = this.#slots;
    let slot = (hash << 1) & this.#mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & this.#mask;
    slots[slot] = hash;
    slots[slot + 1] = block;
  }

  #resize(length: number): void {
    const old = this.#slots;
    this.#slots = new Int32Array(length);
    this.#mask = length - 2;
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) this.#place(old[slot], old[slot + 1]);
    }
  }

  #holdsKey(block: number): boolean {
    const words = this.#heap.words;
    const last = block + sizeOf(words, block) - 1;
    for (let at = 0; at < this.#keyWords; at++) {
      if (words[last - at] !== this.#key[at]) return false;
    }
    return true;
  }

  // One byte for a code unit from 1 to 127, otherwise three with the high bit set. A zero byte ends
  // the id, so no key is a prefix of another.
  #pack(id: string): void {
    const key = this.#key;
    let hash = this.#salt;
    let count = 0;
    let word = 0;
    let shift = 0;
    for (let at = 0; at < id.length; at++) {
      const unit = id.charCodeAt(at);
      let bytes = unit;
      if (unit === 0 || unit > 127) {
        bytes = 0x808080 | (unit & 127) | ((unit << 1) & 0x7f00) | ((unit << 2) & 0x30000);
      }
      do {
        word |= (bytes & 255) << shift;
        shift += 8;
        if (shift === 32) {
          key[count++] = word;
          hash = mix(hash, word);
          word = shift = 0;
        }
        bytes >>= 8;
      } while (bytes !== 0);
    }
    key[count++] = word;
    this.#keyWords = count;
    this.#hash = mix(mix(hash, word), count);
  }
}

export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** The id of an element or set. */
export function idOf(words: Int32Array, block: number): string {
  const last = block + sizeOf(words, block) - 1;
  let id = '';
  for (let at = last; ; at--) {
    const word = words[at];
    if ((word & 0x80808080) !== 0) return unpackWide(words, last);
    const first = word & 255;
    const second = (word >> 8) & 255;
    const third = (word >> 16) & 255;
    const fourth = word >> 24;
    if (fourth !== 0) id += String.fromCharCode(first, second, third, fourth);
    else if (third !== 0) return id + String.fromCharCode(first, second, third);
    else if (second !== 0) return id + String.fromCharCode(first, second);
    else return first === 0 ? id : id + String.fromCharCode(first);
  }
}

function unpackWide(words: Int32Array, last: number): string {
  let read = 0;
  const nextByte = (): number => (words[last - (read >> 2)] >> ((read++ & 3) << 3)) & 255;
  const units: number[] = [];
  for (let byte = nextByte(); byte !== 0; byte = nextByte()) {
    units.push(
      byte < 128 ? byte : (byte & 127) | ((nextByte() & 127) << 7) | ((nextByte() & 3) << 14),
    );
  }
  return String.fromCharCode(...units);
}
