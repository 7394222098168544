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
  readonly #parts: MatchingContext;
  readonly #audience = new Stack();

  constructor(parts: MatchingContext) {
    this.#parts = parts;
  }

  /** An heir from P(e), or 0. A stale entry is gone for good, so whoever pushed it pays for it. */
  probe(group: Group, element: number): number {
    const { graph, matching } = this.#parts;
    if (graph.widthOf(element) <= NARROW_WIDTH) return this.lookFor(group, element);
    for (let set; (set = graph.candidates.pop(element)) !== 0;) {
      matching.steps++;
      if (this.#isHeir(group, set)) return set;
    }
    return 0;
  }

  /** An heir from all the element's sets, or 0. */
  lookFor(group: Group, element: number): number {
    const { graph, matching } = this.#parts;
    const { firstPin, endPin } = graph.elements;
    for (let pin = firstPin[element]; pin < endPin[element]; pin++) {
      matching.steps++;
      if (this.#isHeir(group, graph.pins[pin])) return graph.pins[pin];
    }
    return 0;
  }

  /**
   * Enters the set in P(e) of every element at its level, so that none is looked at in full on its
   * account again. Returns false, and does nothing, if they are enough to sample from a level up.
   */
  announce(set: number): boolean {
    const { graph, incidence, matching } = this.#parts;
    const audience = this.#audience;
    const above = graph.sets.level[set] + 1;
    const tooMany = matching.alphaTo(above);
    const count = incidence.countBelow(set, above, tooMany, audience);
    matching.steps += count;
    if (count === tooMany) return false;

    graph.sets.announced[set] = 1;
    for (let at = 0; at < count; at++) {
      const element = audience.items[at];
      const width = graph.widthOf(element);
      if (width <= NARROW_WIDTH || graph.elements.owner[element] === set) continue;
      // A P(e) that is never probed would grow with each match of each of its sets.
      if (graph.candidates.countOf(element) >= 2 * width) matching.listAnnounced(element);
      else graph.candidates.push(element, set);
    }
    return true;
  }

  #isHeir(group: Group, set: number): boolean {
    const { sets } = this.#parts.graph;
    return sets.level[set] === group.level && sets.group[set] !== group.id;
  }
}
