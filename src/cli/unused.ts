import { createHash } from 'node:crypto';
import { append } from '../model/append.js';
import type { CoverView } from '../index.js';

export interface Unused {
  seq: number;
  /** The sets outside the cover, sorted. */
  unused: string[];
  /** Groups of sets with just the same elements. Each is sorted, and has an unused set. */
  identical: string[][];
}

export function unusedSets(view: CoverView): Unused {
  const membersOf = new Map<string, number[]>();
  view.elements().forEach((element, number) => {
    for (const set of view.setsOf(element)) append(membersOf, set, number);
  });
  const sets = [...membersOf.keys()].sort();
  const groups = new Map<string, string[]>();
  for (const set of sets) {
    const digest = createHash('sha256')
      .update(String(membersOf.get(set)))
      .digest('base64');
    append(groups, digest, set);
  }
  const isUnused = (set: string): boolean => !view.inCover(set);
  return {
    seq: view.stats().seq,
    unused: sets.filter(isUnused),
    identical: [...groups.values()].filter((group) => group.length > 1 && group.some(isUnused)),
  };
}
