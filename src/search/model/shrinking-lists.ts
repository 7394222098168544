import { countOf, lengthOf, type Lists } from './lists.js';
import type { Pace, Task } from '../pace.js';

/**
 * The elements or the sets of an instance under reduction. Each row lists rows of the opposite
 * side, in rising order. Dropped rows stay in those lists, and readers skip them.
 */
export class ShrinkingLists {
  readonly lists: Lists;
  readonly dropped: Uint8Array;
  /** How many members of each row are not dropped. */
  readonly degree: Int32Array;
  /** A one-word Bloom filter of each row. It may keep the bits of dropped members. */
  readonly signature: Int32Array;

  // A ring of the rows to examine. Only a row that has shrunk can newly fit inside another.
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

  /** A side with every row waiting to be examined. */
  static *of(lists: Lists, pace: Pace): Task<ShrinkingLists> {
    const side = new ShrinkingLists(lists);
    yield* pace.each(countOf(lists), (row) => {
      for (let at = lists.offsets[row]; at < lists.offsets[row + 1]; at++) {
        side.signature[row] |= bitOf(lists.members[at]);
      }
      side.degree[row] = lengthOf(lists, row);
      side.#enqueue(row);
      return side.degree[row];
    });
    return side;
  }

  get waiting(): number {
    return this.#waiting;
  }

  takeWaiting(): number {
    const row = this.#queue[this.#head];
    this.#head = (this.#head + 1) % this.#queue.length;
    this.#waiting--;
    this.#queued[row] = 0;
    return row;
  }

  /** Notes that a member of `row` was dropped. */
  shrink(row: number): void {
    this.degree[row]--;
    if (!this.#queued[row]) this.#enqueue(row);
  }

  /** Copies the remaining members of `row` to `into`, the rarest first, and renews its signature. */
  gather(row: number, opposite: ShrinkingLists, into: Int32Array): void {
    const { offsets, members } = this.lists;
    let count = 0;
    let signature = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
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
    this.signature[row] = signature;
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

  has(row: number, member: number): boolean {
    const { offsets, members } = this.lists;
    let low = offsets[row];
    let high = offsets[row + 1] - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (members[middle] < member) low = middle + 1;
      else high = middle;
    }
    return low === high && members[low] === member;
  }

  #enqueue(row: number): void {
    this.#queued[row] = 1;
    this.#queue[(this.#head + this.#waiting++) % this.#queue.length] = row;
  }
}

function bitOf(member: number): number {
  return 1 << (Math.imul(member, 0x9e3779b1) >>> 27);
}
