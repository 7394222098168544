import type { Extract } from '../engine/queries.js';

/**
 * Fits a cover of an earlier instance to the present one: drops the sets that are gone, covers new
 * elements as the present cover does, and drops the sets that are then redundant.
 */
export function mendCover(
  { instance, setIds, cover }: Extract,
  earlier: readonly string[],
): string[] {
  const { offsets, members } = instance;
  const wanted = new Set(earlier);
  const chosen = setIds.map((id) => wanted.has(id));
  const served = new Set(cover);
  const elements = offsets.length - 1;
  const setsOf = (element: number): Int32Array =>
    members.subarray(offsets[element], offsets[element + 1]);

  for (let element = 0; element < elements; element++) {
    const sets = setsOf(element);
    if (!sets.some((set) => chosen[set]))
      chosen[sets.find((set) => served.has(set)) ?? sets[0]] = true;
  }

  const covers = new Int32Array(elements);
  const elementsOf = chosen.map((): number[] => []);
  for (let element = 0; element < elements; element++) {
    for (const set of setsOf(element)) {
      if (!chosen[set]) continue;
      covers[element]++;
      elementsOf[set].push(element);
    }
  }
  return setIds.filter((_, set) => {
    if (elementsOf[set].some((element) => covers[element] === 1)) return true;
    for (const element of elementsOf[set]) covers[element]--;
    return false;
  });
}
