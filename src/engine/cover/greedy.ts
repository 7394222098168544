import type { Graph } from '../memory/graph.js';
import { Role, Ruling } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';

/** Prices that agree in their exponent and this many more bits count as equal: within 1.6%. */
const PRICE_BITS = 6;
export const GRADES_PER_DOUBLING = 1 << PRICE_BITS;
/** The first set that is filed under each grade. All -1 between uses. */
const firstOfGrade = new Int32Array(256 * GRADES_PER_DOUBLING).fill(-1);
const asFloat = new Float32Array(1);
const asBits = new Int32Array(asFloat.buffer);

/** A whole number that rises with a price. Unlike a logarithm, it is the same on every machine. */
export function gradeOf(price: number): number {
  asFloat[0] = price;
  return asBits[0] >> (23 - PRICE_BITS);
}

/**
 * The greedy algorithm, on a part of the instance. It takes time linear in that part, since it files
 * sets by the grade of their price instead of sorting them. It changes nothing in the graph.
 */
export class Greedy {
  /** The elements to cover. The caller fills this, and `cover` empties it. */
  readonly elements = new Stack();
  /** The sets that `cover` last chose from. */
  readonly usable = new Stack();
  readonly #graph: Graph;
  readonly #meter: { coverSteps: number };
  readonly #members = new Stack();

  /** The steps that it takes are added to `meter`. */
  constructor(graph: Graph, meter = { coverSteps: 0 }) {
    this.#meter = meter;
    this.#graph = graph;
  }

  /**
   * Takes the elements that would be uncovered if these sets left the cover. Of a set larger than
   * `sample`, it takes only so many private ones. It passes over those wider than `maxWidth`.
   */
  takeElementsOf(leaving: readonly number[], sample = Infinity, maxWidth = Infinity): void {
    const { elements, sets, setLists, members } = this.#graph;
    const stays = (set: number): boolean => sets.role[set] !== Role.Out && !sets.marked.has(set);
    const seen = new Stack();
    for (const set of leaving) sets.marked.toggle(set);
    for (const set of leaving) {
      this.#members.length = 0;
      if (sets.degree[set] > sample) this.#graph.listPrivate(set, sample, this.#members);
      else members.gather(set, this.#members);
      this.#meter.coverSteps += this.#members.length;
      for (let at = 0; at < this.#members.length; at++) {
        const element = this.#members.items[at];
        if (elements.marked.has(element) || this.#graph.widthOf(element) > maxWidth) continue;
        elements.marked.toggle(element);
        seen.push(element);
        let entry = elements.listStart[element];
        while (entry < elements.listEnd[element] && !stays(setLists[entry])) entry++;
        this.#meter.coverSteps += entry - elements.listStart[element];
        if (entry === elements.listEnd[element]) this.elements.push(element);
      }
    }
    for (const set of leaving) sets.marked.toggle(set);
    for (const element of seen.view()) elements.marked.toggle(element);
  }

  /** A cover of `elements`, but for those whose sets are all banned. It has no redundant set. */
  cover(): number[] {
    const { sets } = this.#graph;
    const setsOf = this.#numberSets();
    const usable = this.usable.view();
    const elementsOf = transposed(setsOf, usable.length);
    const costs = new Float64Array(usable.length).map((_, at) => sets.cost(usable[at]));
    const covers = new Int32Array(this.elements.length);
    const chosen = choose(setsOf, elementsOf, costs, covers);
    this.elements.length = 0;
    // Redundant sets go, the dearest first.
    chosen.reverse().sort((one, other) => costs[other] - costs[one]);
    const { starts, items } = elementsOf;
    const needed = chosen.filter((set) => {
      for (let at = starts[set]; at < starts[set + 1]; at++)
        if (covers[items[at]] === 1) return true;
      for (let at = starts[set]; at < starts[set + 1]; at++) covers[items[at]]--;
      return false;
    });
    return needed.map((set) => usable[set]);
  }

  /** Fills `usable`, and lists each element's sets by their places there, which keeps them in the cache. */
  #numberSets(): Lists {
    const { elements, sets, setLists } = this.#graph;
    const { mark, rule } = sets;
    const { usable } = this;
    const starts = new Int32Array(this.elements.length + 1);
    const items = new Stack();
    usable.length = 0;
    for (let at = 0; at < this.elements.length; at++) {
      const element = this.elements.items[at];
      for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
        const set = setLists[entry];
        if (rule[set] === Ruling.Banned) continue;
        if (mark[set] === 0) usable.push(set);
        items.push((mark[set] ||= usable.length) - 1);
      }
      starts[at + 1] = items.length;
    }
    for (let at = 0; at < usable.length; at++) mark[usable.items[at]] = 0;
    this.#meter.coverSteps += 3 * items.length;
    return { starts, items: items.view() };
  }
}

/** Lists end to end. Each goes from its start to the next one's. */
interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

/** For each of `count` items, the lists that it is in. */
function transposed(lists: Lists, count: number): Lists {
  const [starts, items] = [new Int32Array(count + 1), new Int32Array(lists.items.length)];
  for (let at = 0; at < items.length; at++) starts[lists.items[at]]++;
  for (let item = 0; item < count; item++) starts[item + 1] += starts[item];
  for (let at = items.length - 1, list = lists.starts.length - 1; at >= 0; at--) {
    while (lists.starts[list] > at) list--;
    items[--starts[lists.items[at]]] = list;
  }
  return { starts, items };
}

/** Takes the set of the lowest price until all is covered, and counts each element's `covers`. */
function choose(
  setsOf: Lists,
  elementsOf: Lists,
  costs: Float64Array,
  covers: Int32Array,
): number[] {
  const { starts, items } = elementsOf;
  const open = starts.slice(1).map((end, set) => end - starts[set]);
  const next = new Int32Array(open.length);
  const chosen: number[] = [];
  let [lowest, highest] = [firstOfGrade.length, 0];
  const file = (set: number, grade: number): void => {
    next[set] = firstOfGrade[grade];
    firstOfGrade[grade] = set;
    lowest = Math.min(lowest, grade);
    highest = Math.max(highest, grade);
  };
  for (let set = open.length - 1; set >= 0; set--) file(set, gradeOf(costs[set] / open[set]));
  for (let grade = lowest; grade <= highest; grade++) {
    for (let set; (set = firstOfGrade[grade]) >= 0;) {
      firstOfGrade[grade] = next[set];
      if (open[set] === 0) continue;
      // A set's price only rises, so one that is found under too low a grade is just filed again.
      const own = gradeOf(costs[set] / open[set]);
      if (own > grade) {
        file(set, own);
        continue;
      }
      chosen.push(set);
      for (let at = starts[set]; at < starts[set + 1]; at++) {
        if (covers[items[at]]++ > 0) continue;
        const end = setsOf.starts[items[at] + 1];
        for (let entry = setsOf.starts[items[at]]; entry < end; entry++)
          open[setsOf.items[entry]]--;
      }
    }
  }
  return chosen;
}
