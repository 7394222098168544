import type { Rule } from '../../model/cost.js';
import { servesMatching } from '../../model/refusals.js';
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
  /** The total of its sets' costs. */
  readonly cost: number;
  /** Works out what is not saved, after the graph was loaded. */
  loaded(): void;
  inserted(element: number): void;
  /** Afterwards no emptied set is in the cover. */
  deleted(element: number): void;
  setCost(set: number, cost: number | null): void;
  setRule(set: number, rule: Rule | null): void;
  /** Whether such a change keeps the cover valid, within the rules and within its bound. */
  allows(added: ReadonlySet<number>, removed: ReadonlySet<number>): boolean;
  /** Makes a change that it allows, and no other. */
  shift(added: ReadonlySet<number>, removed: ReadonlySet<number>): void;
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

  get cost(): number {
    return this.#graph.totals.coverSize;
  }

  loaded(): void {}

  inserted(): void {
    this.#follow();
  }

  deleted(): void {
    this.#follow();
  }

  setCost(): void {
    throw servesMatching();
  }

  setRule(): void {
    throw servesMatching();
  }

  allows(added: ReadonlySet<number>, removed: ReadonlySet<number>): boolean {
    return added.size + removed.size === 0;
  }

  shift(): void {}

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
