import type { Graph } from '../memory/graph.js';
import { Ruling } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';
import type { RowSet } from '../memory/row-set.js';

/** Prices that agree in their exponent and this many more bits count as equal: within 1.6%. */
const PRICE_BITS = 6;
const RANKS = 256 << PRICE_BITS;
const asFloat = new Float32Array(1);
const asBits = new Int32Array(asFloat.buffer);

/** In `#holder`: several chosen sets hold the element, or none needs to. */
const SETTLED = -1;

/**
 * A greedy cover of the live instance, with no redundant set. It takes time linear in the instance,
 * since it files sets by price instead of sorting them. It changes nothing in the graph.
 */
export class Greedy {
  /** The chosen sets, without the pinned ones. */
  readonly sets: number[];
  steps = 0;
  readonly #graph: Graph;
  readonly #members = new Stack();
  // These two go by `indexOf`.
  /** For each element: 0 while it is open, then the one chosen set that holds it, or `SETTLED`. */
  readonly #holder: Int32Array;
  /** For each set: its open elements. Once it is chosen: those that no other chosen set holds. */
  readonly #count: Int32Array;
  readonly #chosen: RowSet;
  #open = 0;

  /** It passes over elements of more than `maxWidth` sets, and so may leave them uncovered. */
  constructor(graph: Graph, maxWidth: number) {
    this.#graph = graph;
    this.#holder = new Int32Array(graph.elements.indexOf(graph.elements.end));
    this.#count = new Int32Array(graph.sets.indexOf(graph.sets.end));
    this.#chosen = graph.sets.newRowSet();
    const chosen = this.#choose(this.#tally(maxWidth));
    this.sets = this.#withoutRedundant(chosen, maxWidth);
  }

  /** Counts each set's open elements, and gives the usable sets that have any. */
  #tally(maxWidth: number): Stack {
    const { elements, sets, setLists, totals } = this.#graph;
    const { listStart, listEnd, live, stride } = elements;
    const count = this.#count;
    const useful = new Stack();
    for (let element = stride; element < elements.end; element += stride) {
      if (!live.has(element)) continue;
      const start = listStart[element];
      const end = listEnd[element];
      if (end - start > maxWidth || (totals.ruledSets > 0 && this.#isRuledOut(element))) {
        this.#holder[elements.indexOf(element)] = SETTLED;
        continue;
      }
      this.#open++;
      this.steps += end - start;
      for (let entry = start; entry < end; entry++) {
        const set = setLists[entry];
        if (count[sets.indexOf(set)]++ === 0 && sets.rule[set] === Ruling.None) useful.push(set);
      }
    }
    return useful;
  }

  #isRuledOut(element: number): boolean {
    const { elements, sets, setLists } = this.#graph;
    let isUsable = false;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      this.steps++;
      if (sets.rule[setLists[entry]] === Ruling.Pinned) return true;
      isUsable ||= sets.rule[setLists[entry]] === Ruling.None;
    }
    return !isUsable;
  }

  // A set's price only rises, so one that is found under too low a rank is just filed again.
  #choose(useful: Stack): number[] {
    const { sets } = this.#graph;
    const count = this.#count;
    const firstOfRank = new Int32Array(RANKS);
    const next = new Int32Array(count.length);
    const chosen: number[] = [];
    let rank = RANKS;
    for (let at = useful.length - 1; at >= 0; at--) {
      const set = useful.items[at];
      const index = sets.indexOf(set);
      const own = rankOf(sets.cost(set) / count[index]);
      next[index] = firstOfRank[own];
      firstOfRank[own] = set;
      rank = Math.min(rank, own);
    }
    while (this.#open > 0) {
      while (firstOfRank[rank] === 0) rank++;
      const set = firstOfRank[rank];
      const index = sets.indexOf(set);
      firstOfRank[rank] = next[index];
      this.steps++;
      if (count[index] === 0) continue;
      const own = rankOf(sets.cost(set) / count[index]);
      if (own === rank) {
        this.#take(set);
        chosen.push(set);
      } else {
        next[index] = firstOfRank[own];
        firstOfRank[own] = set;
      }
    }
    return chosen;
  }

  #take(set: number): void {
    const { elements, sets, setLists, members } = this.#graph;
    const { listStart, listEnd } = elements;
    const [holder, count] = [this.#holder, this.#count];
    const newlyCovered = count[sets.indexOf(set)];
    members.gather(set, this.#members);
    const { items, length } = this.#members;
    this.steps += length;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const index = elements.indexOf(element);
      const other = holder[index];
      holder[index] = other === 0 ? set : SETTLED;
      if (other > 0) count[sets.indexOf(other)]--;
      if (other !== 0) continue;
      const start = listStart[element];
      const end = listEnd[element];
      for (let entry = start; entry < end; entry++) count[sets.indexOf(setLists[entry])]--;
      this.steps += end - start;
    }
    this.#open -= newlyCovered;
    count[sets.indexOf(set)] = newlyCovered;
    this.#chosen.toggle(set);
  }

  #withoutRedundant(chosen: number[], maxWidth: number): number[] {
    const { elements, sets } = this.#graph;
    const suspects = chosen.filter((set) => this.#count[sets.indexOf(set)] === 0);
    suspects.reverse().sort((one, other) => sets.cost(other) - sets.cost(one));
    // How many chosen sets hold each element of a suspect. It is worked out when first needed.
    const covers = this.#holder.fill(0);
    const isHeldOnce = (element: number): boolean =>
      (covers[elements.indexOf(element)] ||= this.#coversOf(element, maxWidth)) === 1;
    for (const set of suspects) {
      this.#graph.members.gather(set, this.#members);
      const members = this.#members.items.subarray(0, this.#members.length);
      this.steps += members.length;
      if (members.some(isHeldOnce)) continue;
      this.#chosen.toggle(set);
      for (const element of members) covers[elements.indexOf(element)]--;
    }
    return chosen.filter((set) => this.#chosen.has(set));
  }

  /** An element that is passed over, or in a pinned set, is never in need of a chosen one. */
  #coversOf(element: number, maxWidth: number): number {
    const { elements, sets, setLists } = this.#graph;
    if (this.#graph.widthOf(element) > maxWidth) return sets.end + 1;
    let covers = 0;
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      covers +=
        sets.rule[setLists[entry]] === Ruling.Pinned ? 1 : this.#chosen.count(setLists[entry]);
    }
    this.steps += this.#graph.widthOf(element);
    return covers;
  }
}

// The bits of a float rise with its value, and are the same on every machine, unlike a logarithm.
function rankOf(price: number): number {
  asFloat[0] = price;
  return asBits[0] >> (23 - PRICE_BITS);
}
