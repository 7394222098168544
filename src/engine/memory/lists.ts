// Doubly linked lists of rows. Two fields hold the links, and the caller keeps the first row.
import { grown } from '../../model/grown.js';
import type { Rows } from './rows.js';

/** Puts `row` in front of `first`, and returns it as the new first. */
export function pushFront(
  previous: Int32Array,
  next: Int32Array,
  first: number,
  row: number,
): number {
  previous[row] = 0;
  next[row] = first;
  if (first !== 0) previous[first] = row;
  return row;
}

/** Takes `row` out, zeroes its links, and returns the new first. */
export function unlink(previous: Int32Array, next: Int32Array, first: number, row: number): number {
  const before = previous[row];
  const after = next[row];
  if (before !== 0) next[before] = after;
  if (after !== 0) previous[after] = before;
  previous[row] = next[row] = 0;
  return before === 0 ? after : first;
}

/** Fills in the backward links of all the lists in two fields, from the forward ones. */
export function linkBack(previous: Int32Array, next: Int32Array, { stride, end }: Rows): void {
  for (let row = stride; row < end; row += stride) previous[next[row]] = row;
  previous[0] = 0;
}

/** Puts `row` last in the ring that starts at `first`, or starts a ring if that is 0. Returns the first. */
export function joinRing(
  previous: Int32Array,
  next: Int32Array,
  first: number,
  row: number,
): number {
  const last = first === 0 ? row : previous[first];
  const after = first || row;
  next[last] = previous[after] = row;
  previous[row] = last;
  return (next[row] = after);
}

/** Takes `row` out of a ring, zeroes its links, and returns the new first. */
export function leaveRing(
  previous: Int32Array,
  next: Int32Array,
  first: number,
  row: number,
): number {
  const before = previous[row];
  const after = next[row];
  next[before] = after;
  previous[after] = before;
  previous[row] = next[row] = 0;
  if (first !== row) return first;
  return after === row ? 0 : after;
}

const RADIX = 256;

/** A reusable stack of elements or sets, so that hot paths allocate nothing. */
export class Stack {
  items = new Int32Array(64);
  length = 0;

  push(row: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = row;
  }

  /** Makes room for `count` more. */
  reserve(count: number): void {
    this.items = grown(this.items, this.length + count);
  }

  /** Puts the oldest first, in linear time. */
  sort(): void {
    const { length } = this;
    let from = this.view();
    if (length <= RADIX) return void from.sort();
    let to = new Int32Array(length);
    // An even number of passes, so the last one writes to `items`.
    for (let shift = 0; shift < 32; shift += 8, [from, to] = [to, from]) {
      const starts = new Int32Array(RADIX + 1);
      for (let at = 0; at < length; at++) starts[((from[at] >> shift) & 255) + 1]++;
      for (let digit = 1; digit < RADIX; digit++) starts[digit] += starts[digit - 1];
      for (let at = 0; at < length; at++) to[starts[(from[at] >> shift) & 255]++] = from[at];
    }
  }

  /** Its content, until it is next changed. */
  view(): Int32Array<ArrayBuffer> {
    return this.items.subarray(0, this.length);
  }

  toArray(): number[] {
    const rows: number[] = [];
    for (let at = 0; at < this.length; at++) rows.push(this.items[at]);
    return rows;
  }
}
