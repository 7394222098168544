import type { PackedIds } from './contents.js';
import { grown } from './grown.js';

const utf8 = new TextEncoder();
const NO_IDS: PackedIds = { bytes: new Uint8Array(0), offsets: new Int32Array(1) };

/**
 * Numbers well-formed ids from 0, in order of arrival, and forgets none. They are kept as bytes,
 * outside Node's heap, so that tens of millions fit.
 */
export class IdNumbers {
  size: number;
  #bytes: Uint8Array;
  #text: Buffer;
  #offsets: Uint32Array;
  /** Pairs of a hash and its number plus 1, probed in turn. */
  #slots: Int32Array;
  /** Random, so that ids cannot be chosen to collide. Nothing depends on the order of the slots. */
  readonly #salt = crypto.getRandomValues(new Int32Array(1))[0];
  // The id that was last looked for stands just after the others, ready to be given a number.
  #soughtEnd = 0;
  #soughtHash = 0;

  constructor({ bytes, offsets }: PackedIds = NO_IDS) {
    this.size = offsets.length - 1;
    this.#bytes = new Uint8Array(bytes);
    this.#text = Buffer.from(this.#bytes.buffer);
    this.#offsets = new Uint32Array(offsets);
    this.#slots = new Int32Array(8 << (32 - Math.clz32(this.size >> 1)));
    for (let number = 0; number < this.size; number++)
      this.#place(this.#hash(offsets[number], offsets[number + 1]), number + 1);
  }

  /** The number of an id, or -1. */
  find(id: string): number {
    const start = this.#offsets[this.size];
    const end = (this.#soughtEnd = this.#write(id, start));
    const hash = (this.#soughtHash = this.#hash(start, end));
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const number = slots[slot + 1] - 1;
      if (number < 0 || (slots[slot] === hash && this.#holds(number, start, end))) return number;
    }
  }

  /** The number of an id, which is given one if it is new. */
  numberOf(id: string): number {
    const found = this.find(id);
    if (found >= 0) return found;
    this.#offsets = grown(this.#offsets, this.size + 2);
    this.#offsets[++this.size] = this.#soughtEnd;
    if (this.size * 4 > this.#slots.length) this.#doubleSlots();
    this.#place(this.#soughtHash, this.size);
    return this.size - 1;
  }

  idOf(number: number): string {
    return this.#text.toString('utf8', this.#offsets[number], this.#offsets[number + 1]);
  }

  /** Every id, by number. */
  all(): string[] {
    return Array.from({ length: this.size }, (_, number) => this.idOf(number));
  }

  /** Whether this is the id with that number. It is quicker than looking for it. */
  is(number: number, id: string): boolean {
    const start = this.#offsets[this.size];
    return this.#holds(number, start, this.#write(id, start));
  }

  /** The ids with these numbers. */
  pack(numbers: Int32Array): PackedIds {
    const [source, starts] = [this.#bytes, this.#offsets];
    const offsets = new Int32Array(numbers.length + 1);
    for (let at = 0; at < numbers.length; at++)
      offsets[at + 1] = offsets[at] + starts[numbers[at] + 1] - starts[numbers[at]];
    const bytes = new Uint8Array(offsets[numbers.length]);
    for (let at = 0, to = 0; at < numbers.length; at++) {
      for (let from = starts[numbers[at]]; to < offsets[at + 1];) bytes[to++] = source[from++];
    }
    return { bytes, offsets };
  }

  #write(id: string, start: number): number {
    if (start + id.length * 3 > this.#bytes.length) {
      this.#bytes = grown(this.#bytes, start + id.length * 3);
      this.#text = Buffer.from(this.#bytes.buffer);
    }
    const bytes = this.#bytes;
    for (let at = 0; at < id.length; at++) {
      const unit = id.charCodeAt(at);
      if (unit > 127) return start + utf8.encodeInto(id, bytes.subarray(start)).written;
      bytes[start + at] = unit;
    }
    return start + id.length;
  }

  #hash(start: number, end: number): number {
    const bytes = this.#bytes;
    let hash = this.#salt;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ bytes[at], 0x2c1b3c6d);
      hash ^= hash >>> 14;
    }
    return hash;
  }

  #holds(number: number, start: number, end: number): boolean {
    const bytes = this.#bytes;
    let own = this.#offsets[number];
    if (this.#offsets[number + 1] - own !== end - start) return false;
    for (let at = start; at < end; at++) if (bytes[at] !== bytes[own++]) return false;
    return true;
  }

  #place(hash: number, entry: number): void {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = hash;
    slots[slot + 1] = entry;
  }

  #doubleSlots(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) this.#place(old[slot], old[slot + 1]);
    }
  }
}
