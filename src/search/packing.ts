import { countOf, lengthOf, orderBy, type Bipartite } from './lists.js';
import type { Pace, Task } from './pace.js';

/**
 * A lower bound on every cover: the size of a packing, which is elements of which no two share a
 * set. Elements that rule out the fewest others are packed first.
 */
export function* packingBound({ setsOf, elementsOf }: Bipartite, pace: Pace): Task<number> {
  const { offsets, members } = setsOf;
  const conflicts = new Int32Array(countOf(setsOf));
  yield* pace.each(conflicts.length, (element) => {
    for (let at = offsets[element]; at < offsets[element + 1]; at++) {
      conflicts[element] += lengthOf(elementsOf, members[at]) - 1;
    }
    return lengthOf(setsOf, element);
  });

  const order = yield* orderBy(conflicts, pace);
  const taken = new Uint8Array(countOf(elementsOf));
  let packed = 0;
  yield* pace.each(order.length, (index) => {
    const [begin, end] = [offsets[order[index]], offsets[order[index] + 1]];
    for (let at = begin; at < end; at++) if (taken[members[at]]) return at - begin;
    for (let at = begin; at < end; at++) taken[members[at]] = 1;
    packed++;
    return end - begin;
  });
  return packed;
}
