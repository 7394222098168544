import { NARROW_WIDTH } from '../memory/candidates.js';
import { Stack } from '../memory/lists.js';
import type { MatchingContext } from './context.js';
import type { Group } from './matching.js';

/**
 * Finds an element's heirs: the sets at its level, outside its owner's group, that can take it over.
 * One with an heir is the paper's strong hyperedge. Between updates, P(e) holds every heir that has
 * announced itself.
 */
export class Heirs {
  readonly #context: MatchingContext;
  readonly #atLevel = new Stack();

  constructor(context: MatchingContext) {
    this.#context = context;
  }

  /** An heir from P(e), or 0. Stale entries are dropped, so each is read only once. */
  probe(group: Group, element: number): number {
    const { graph, matching } = this.#context;
    if (graph.widthOf(element) <= NARROW_WIDTH) return this.lookFor(group, element);
    for (let set; (set = graph.candidates.pop(element)) !== 0;) {
      matching.steps++;
      if (this.#isHeir(group, set)) return set;
    }
    return 0;
  }

  /** An heir from all the element's sets, or 0. */
  lookFor(group: Group, element: number): number {
    const { graph, matching } = this.#context;
    const { listStart, listEnd } = graph.elements;
    for (let entry = listStart[element]; entry < listEnd[element]; entry++) {
      matching.steps++;
      if (this.#isHeir(group, graph.setLists[entry])) return graph.setLists[entry];
    }
    return 0;
  }

  /**
   * Enters the set in P(e) of every element at its level, so that they find it without reading
   * all their sets. Returns false, and does nothing, if they are so many that the set should rise.
   */
  announce(set: number): boolean {
    const { graph, incidence, matching } = this.#context;
    const atLevel = this.#atLevel;
    const above = graph.sets.level[set] + 1;
    const tooMany = matching.alphaTo(above);
    const count = incidence.countBelow(set, above, tooMany, atLevel);
    matching.steps += count;
    if (count === tooMany) return false;

    graph.sets.announced[set] = 1;
    for (let at = 0; at < count; at++) {
      const element = atLevel.items[at];
      const width = graph.widthOf(element);
      if (width <= NARROW_WIDTH || graph.elements.owner[element] === set) continue;
      // A P(e) that is never probed would grow with each match of each of its sets.
      if (graph.candidates.countOf(element) >= 2 * width) matching.listAnnounced(element);
      else graph.candidates.push(element, set);
    }
    return true;
  }

  #isHeir(group: Group, set: number): boolean {
    const { sets } = this.#context.graph;
    return sets.level[set] === group.level && sets.group[set] !== group.id;
  }
}
