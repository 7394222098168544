import type { Pace, Task } from '../pace.js';

/** Packed lists of integers: list i is `members[offsets[i]]` to `members[offsets[i + 1] - 1]`. */
export interface Lists {
  offsets: Int32Array;
  members: Int32Array;
}

export function countOf(lists: Lists): number {
  return lists.offsets.length - 1;
}

export function lengthOf(lists: Lists, index: number): number {
  return lists.offsets[index + 1] - lists.offsets[index];
}

/** One list, as a view that shares the memory. */
export function listAt({ offsets, members }: Lists, index: number): Int32Array {
  return members.subarray(offsets[index], offsets[index + 1]);
}

export function listsOf(lists: readonly ArrayLike<number>[]): Lists {
  const offsets = new Int32Array(lists.length + 1);
  lists.forEach((list, index) => (offsets[index + 1] = offsets[index] + list.length));
  const members = new Int32Array(offsets[lists.length]);
  lists.forEach((list, index) => members.set(list, offsets[index]));
  return { offsets, members };
}

/** The total length of the lists. */
export function memberCountOf(lists: Lists): number {
  return lists.offsets[countOf(lists)];
}

/** For each integer below `count`, the lists that hold it, in rising order. */
export function* transpose(lists: Lists, count: number, pace: Pace): Task<Lists> {
  const { offsets, members } = lists;
  // Shifted by one place, the offsets serve as write cursors and end up where they belong.
  const cursors = new Int32Array(count + 2);
  const holders = new Int32Array(memberCountOf(lists));
  yield* pace.eachRange(countOf(lists), (from, to) => {
    for (let at = offsets[from]; at < offsets[to]; at++) cursors[members[at] + 2]++;
    return offsets[to] - offsets[from];
  });
  yield* pace.eachRange(count, (from, to) => {
    for (let index = from; index < to; index++) cursors[index + 2] += cursors[index + 1];
  });
  yield* pace.eachRange(countOf(lists), (from, to) => {
    for (let index = from; index < to; index++) {
      for (let at = offsets[index]; at < offsets[index + 1]; at++) {
        holders[cursors[members[at] + 1]++] = index;
      }
    }
    return offsets[to] - offsets[from];
  });
  return { offsets: cursors.subarray(0, count + 1), members: holders };
}

/** The integers below `count` that pass a test, in rising order. */
export function indexesWhere(count: number, passes: (index: number) => unknown): Int32Array {
  const indexes = new Int32Array(count);
  let found = 0;
  for (let index = 0; index < count; index++) if (passes(index)) indexes[found++] = index;
  return indexes.subarray(0, found);
}

/** `count` marks, of which those at `indexes` are 1. */
export function marksOf(indexes: Iterable<number>, count: number): Uint8Array {
  const marks = new Uint8Array(count);
  for (const index of indexes) marks[index] = 1;
  return marks;
}

/** The indexes of the marks that are 1. */
export function marked(marks: Uint8Array): number[] {
  const indexes: number[] = [];
  for (let index = 0; index < marks.length; index++) if (marks[index]) indexes.push(index);
  return indexes;
}

/** The values at `indexes`. */
export function valuesAt(values: Float64Array, indexes: Int32Array): Float64Array {
  const picked = new Float64Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) picked[at] = values[indexes[at]];
  return picked;
}

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

/** The sum of the values of the members of one list. */
export function sumOver(lists: Lists, index: number, values: Float64Array): number {
  const { offsets, members } = lists;
  let sum = 0;
  for (let at = offsets[index], end = offsets[index + 1]; at < end; at++)
    sum += values[members[at]];
  return sum;
}

/** The least value of a member of one list. */
export function leastOver(lists: Lists, index: number, values: Float64Array): number {
  const { offsets, members } = lists;
  let least = Infinity;
  for (let at = offsets[index], end = offsets[index + 1]; at < end; at++) {
    if (values[members[at]] < least) least = values[members[at]];
  }
  return least;
}

/** Adds `change` to the value of each member of one list. */
export function addOver(lists: Lists, index: number, values: Float64Array, change: number): void {
  const { offsets, members } = lists;
  for (let at = offsets[index], end = offsets[index + 1]; at < end; at++) {
    values[members[at]] += change;
  }
}

/** The indexes of `keys`, by rising key. Keys are small and not negative. */
export function* orderBy(keys: Int32Array, pace: Pace): Task<Int32Array> {
  const offsets = new Int32Array(keys.length + 1);
  let largest = 0;
  yield* pace.each(keys.length, (index) => {
    offsets[index + 1] = index + 1;
    largest = Math.max(largest, keys[index]);
  });
  // Transposing lists of one key each is a counting sort.
  return (yield* transpose({ offsets, members: keys }, largest + 1, pace)).members;
}
