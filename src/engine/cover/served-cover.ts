import type { Graph } from '../memory/graph.js';
import { Journal } from '../journal.js';
import { Role } from '../memory/layout.js';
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

export function coverJournal({ sets }: Graph): Journal {
  return new Journal(sets, (set) => sets.role[set] !== Role.Out);
}

/** `cover: 'matching'`: exactly the matched sets, as in the paper. */
export class MatchedSets implements ServedCover {
  readonly journal: Journal;
  steps = 0;
  credit = 0;
  readonly #graph: Graph;
  readonly #matching: Matching;

  constructor(graph: Graph, matching: Matching) {
    this.#graph = graph;
    this.#matching = matching;
    this.journal = coverJournal(graph);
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
    const { sets, totals } = this.#graph;
    const changed = this.#matching.changedSets;
    for (let at = 0; at < changed.length; at++) {
      const set = changed.items[at];
      const role = sets.mate[set] === 0 ? Role.Out : Role.Counted;
      if (sets.role[set] === role) continue;
      sets.role[set] = role;
      this.journal.flip(set);
    }
    changed.length = 0;
    totals.coverSize = totals.matchedSets;
  }
}
