import type { Heap } from '../memory/heap.js';
import { Journal } from '../journal.js';
import { Role, Root, SetField } from '../memory/layout.js';
import type { Matching } from '../matching/matching.js';

/** The cover that the engine serves. It is told of each update once the matching is repaired. */
export interface ServedCover {
  readonly journal: Journal;
  steps: number;
  /** Steps earned and not yet spent. */
  credit: number;
  inserted(element: number): void;
  /** Afterwards no emptied set is in the cover. */
  deleted(element: number): void;
  /** Makes the cover exactly `sets`. Returns false, in a state of no further use, if it cannot. */
  adopt(sets: ReadonlySet<number>, current: readonly number[]): boolean;
}

export function coverJournal(): Journal {
  return new Journal(SetField.Role, (role: Role) => role !== Role.Out);
}

/** `cover: 'matching'`: exactly the matched sets, as in the paper. */
export class MatchedSets implements ServedCover {
  readonly journal = coverJournal();
  steps = 0;
  credit = 0;
  readonly #heap: Heap;
  readonly #matching: Matching;

  constructor(heap: Heap, matching: Matching) {
    this.#heap = heap;
    this.#matching = matching;
  }

  inserted(): void {
    this.#follow();
  }

  deleted(): void {
    this.#follow();
  }

  adopt(sets: ReadonlySet<number>, current: readonly number[]): boolean {
    return sets.size === current.length && current.every((set) => sets.has(set));
  }

  #follow(): void {
    const words = this.#heap.words;
    const changed = this.#matching.changedSets;
    for (let at = 0; at < changed.length; at++) {
      const set = changed.items[at];
      const role = words[set + SetField.Mate] === 0 ? Role.Out : Role.Counted;
      if ((words[set + SetField.Role] as Role) === role) continue;
      words[set + SetField.Role] = role;
      this.journal.flip(words, set);
    }
    changed.length = 0;
    words[Root.CoverSize] = words[Root.MatchedSets];
  }
}
