/** Whether two lists hold the same ids in the same order. A missing list is an empty one. */
export function sameIds(one: readonly string[] = NONE, other: readonly string[] = NONE): boolean {
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++) if (one[at] !== other[at]) return false;
  return true;
}

const NONE: readonly string[] = [];

/** Whether two lists hold the same ids in any order. Only the second may repeat one. */
export function sameSets(distinct: readonly string[], given: readonly string[]): boolean {
  if (sameIds(distinct, given)) return true;
  if (distinct.length === 0 || given.length < distinct.length) return false;
  const wanted = new Set(given);
  return wanted.size === distinct.length && distinct.every((id) => wanted.has(id));
}
