import type { Pace, Task } from './pace.js';

/** Packed lists of integers: list i is `members[offsets[i]]` to `members[offsets[i + 1] - 1]`. */
export interface Lists {
  offsets: Int32Array;
  members: Int32Array;
}

/** An instance that can be read in both directions. */
export interface Bipartite {
  setsOf: Lists;
  elementsOf: Lists;
}

export function countOf(lists: Lists): number {
  return lists.offsets.length - 1;
}

export function lengthOf(lists: Lists, index: number): number {
  return lists.offsets[index + 1] - lists.offsets[index];
}

/** For each integer below `count`, the lists that hold it, in rising order. */
export function* transpose(lists: Lists, count: number, pace: Pace): Task<Lists> {
  // Shifted by one place, the offsets serve as write cursors and end up where they belong.
  const cursors = new Int32Array(count + 2);
  const members = new Int32Array(lists.offsets[countOf(lists)]);
  yield* pace.each(countOf(lists), (index) => {
    for (let at = lists.offsets[index]; at < lists.offsets[index + 1]; at++) {
      cursors[lists.members[at] + 2]++;
    }
    return lengthOf(lists, index);
  });
  yield* pace.each(count, (index) => {
    cursors[index + 2] += cursors[index + 1];
  });
  yield* pace.each(countOf(lists), (index) => {
    for (let at = lists.offsets[index]; at < lists.offsets[index + 1]; at++) {
      members[cursors[lists.members[at] + 1]++] = index;
    }
    return lengthOf(lists, index);
  });
  return { offsets: cursors.subarray(0, count + 1), members };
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
