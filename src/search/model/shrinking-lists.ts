import { countOf, lengthOf, type Lists } from './lists.js';
import type { Pace, Task } from '../pace.js';

/**
 * One side of an instance under reduction: its elements, or its sets. Each item lists its members,
 * which are items of the other side, in rising order. Dropped items stay in those lists, and readers skip them.
 */
export class ShrinkingLists {
  readonly lists: Lists;
  readonly dropped: Uint8Array;
  /** How many members of each item are not dropped. */
  readonly degree: Int32Array;
  /** A one-word Bloom filter of each item. It may keep the bits of dropped members. */
  readonly signature: Int32Array;

  // A ring of the items to examine. Only an item that has shrunk can newly fit inside another.
  readonly #queue: Int32Array;
  readonly #queued: Uint8Array;
  #head = 0;
  #waiting = 0;

  private constructor(lists: Lists) {
    const count = countOf(lists);
    this.lists = lists;
    this.dropped = new Uint8Array(count);
    this.degree = new Int32Array(count);
    this.signature = new Int32Array(count);
    this.#queue = new Int32Array(count);
    this.#queued = new Uint8Array(count);
  }

  /** A side with every item waiting to be examined. */
  static *of(lists: Lists, pace: Pace): Task<ShrinkingLists> {
    const side = new ShrinkingLists(lists);
    yield* pace.each(countOf(lists), (item) => {
      for (let at = lists.offsets[item]; at < lists.offsets[item + 1]; at++) {
        side.signature[item] |= bitOf(lists.members[at]);
      }
      side.degree[item] = lengthOf(lists, item);
      side.#enqueue(item);
      return side.degree[item];
    });
    return side;
  }

  get waiting(): number {
    return this.#waiting;
  }

  takeWaiting(): number {
    const item = this.#queue[this.#head];
    this.#head = (this.#head + 1) % this.#queue.length;
    this.#waiting--;
    this.#queued[item] = 0;
    return item;
  }

  /** Notes that a member of `item` was dropped. */
  shrink(item: number): void {
    this.degree[item]--;
    if (!this.#queued[item]) this.#enqueue(item);
  }

  /** Copies the remaining members of `item` to `into`, the rarest first, and renews its signature. */
  gather(item: number, opposite: ShrinkingLists, into: Int32Array): void {
    const { offsets, members } = this.lists;
    let count = 0;
    let signature = 0;
    for (let at = offsets[item]; at < offsets[item + 1]; at++) {
      const member = members[at];
      if (opposite.dropped[member]) continue;
      signature |= bitOf(member);
      into[count] = member;
      if (opposite.degree[member] < opposite.degree[into[0]]) {
        into[count] = into[0];
        into[0] = member;
      }
      count++;
    }
    this.signature[item] = signature;
  }

  /** False if `outer` surely lacks a member of `inner`, which was gathered last. */
  mayContain(outer: number, inner: number): boolean {
    return (
      (this.signature[inner] & ~this.signature[outer]) === 0 &&
      outer !== inner &&
      !this.dropped[outer] &&
      this.degree[outer] >= this.degree[inner]
    );
  }

  has(item: number, member: number): boolean {
    const { offsets, members } = this.lists;
    let low = offsets[item];
    let high = offsets[item + 1] - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (members[middle] < member) low = middle + 1;
      else high = middle;
    }
    return low === high && members[low] === member;
  }

  #enqueue(item: number): void {
    this.#queued[item] = 1;
    this.#queue[(this.#head + this.#waiting++) % this.#queue.length] = item;
  }
}

function bitOf(member: number): number {
  return 1 << (Math.imul(member, 0x9e3779b1) >>> 27);
}
