import type { Graph } from '../memory/graph.js';
import { Role, Ruling } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';
import type { Coverage } from './coverage.js';
import type { Trial } from './trial.js';

/**
 * Where all sets cost the same, a move looks only for one set that can stand in for two, which is much
 * quicker. It looks further only if the candidates are, on average, this many times the set's size.
 */
const FAR_LARGER = 3;
/** Two elements are compared set by set only if that makes no more pairs than this. */
const MOST_PAIRS = 32;

/**
 * The local move. It takes a set out, gives each element that is then uncovered the set of the lowest
 * net price, and drops what is redundant. It keeps the result only if it saves enough.
 */
export class Mover {
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #trial: Trial;
  readonly #candidates = new Stack();
  /** The sum of the candidates' sizes. */
  #toRead = 0;
  readonly #holders = new Stack();
  /** The count of steps that this move may not pass, or -1 once it has run out. */
  #lastStep = 0;
  /** How many open elements the set last given to `#freedBy` holds. */
  #opensHeld = 0;

  constructor(graph: Graph, coverage: Coverage, trial: Trial) {
    this.#graph = graph;
    this.#coverage = coverage;
    this.#trial = trial;
  }

  /** Tries to replace a counted set. Returns false, with no change, if that takes too many steps. */
  move(set: number, allowance: number, maxFlips: number): boolean {
    const { sets, totals } = this.#graph;
    const [trial, candidates] = [this.#trial, this.#candidates];
    this.#lastStep = totals.coverSteps + allowance;
    const isEven = totals.unevenSets === 0;
    const privates = sets.privateCount[set];
    // A set that stands in for two holds more than this one's private elements.
    this.#listCandidates(sets.firstPrivate[set], set, isEven ? privates + 1 : 0);
    const areFarLarger = this.#toRead >= FAR_LARGER * sets.degree[set] * candidates.length;
    const wantsOneSet = isEven && (privates === 1 || candidates.length === 0 || !areFarLarger);
    if (wantsOneSet && privates > 1 && this.#findWitnesses(set)) return true;
    if (wantsOneSet && candidates.length > 0) this.#keepStandIns(set);
    if (candidates.length === 0 || !this.#affords(sets.degree[set])) return this.#lastStep >= 0;

    trial.takeOut(set);
    let isCovered = true;
    for (let at = 0; at < trial.opened.length && isCovered; at++) {
      if (!trial.isOpen(trial.opened.items[at])) continue;
      if (!wantsOneSet) this.#listCandidates(trial.opened.items[at], set, 0);
      isCovered = candidates.length > 0 && this.#affords(this.#toRead);
      if (isCovered) trial.add(this.#lowestNetPrice());
    }
    trial.end(isCovered && trial.isWorthKeeping, maxFlips);
    return this.#lastStep >= 0;
  }

  /** The candidate with the least net cost for each open element that it covers. */
  #lowestNetPrice(): number {
    const { sets } = this.#graph;
    const { items, length } = this.#candidates;
    if (length === 1) return items[0];
    let best = 0;
    let lowest = Infinity;
    for (let at = 0; at < length; at++) {
      const set = items[at];
      const price = (sets.cost(set) - this.#freedBy(set, 0)) / this.#opensHeld;
      if (price < lowest || (price === lowest && sets.degree[set] > sets.degree[best])) {
        best = set;
        lowest = price;
      }
    }
    return best;
  }

  /** Lists the element's sets that could join the cover, and cost less than all of it. */
  #listCandidates(element: number, except: number, leastSize: number): void {
    const { elements, sets, setLists } = this.#graph;
    const tooDear = this.#coverage.total.value;
    this.#candidates.length = this.#toRead = 0;
    if (!this.#spends(this.#graph.widthOf(element))) return;
    const end = elements.listEnd[element];
    for (let entry = elements.listStart[element]; entry < end; entry++) {
      const set = setLists[entry];
      if (sets.degree[set] < leastSize || sets.role[set] !== Role.Out || set === except) continue;
      if (sets.rule[set] === Ruling.Banned || sets.cost(set) >= tooDear) continue;
      this.#candidates.push(set);
      this.#toRead += sets.degree[set];
    }
  }

  /** Notes the set's first two private elements as its witnesses, if they share no other set. */
  #findWitnesses(set: number): boolean {
    const graph = this.#graph;
    const { elements, sets, setLists } = graph;
    const one = sets.firstPrivate[set];
    const other = elements.nextPrivate[one];
    if (graph.widthOf(one) * graph.widthOf(other) > MOST_PAIRS) return false;
    for (let entry = elements.listStart[one]; entry < elements.listEnd[one]; entry++) {
      for (let at = elements.listStart[other]; at < elements.listEnd[other]; at++) {
        if (setLists[at] === setLists[entry] && setLists[at] !== set) return false;
      }
    }
    sets.witness[set] = one;
    sets.otherWitness[set] = other;
    return true;
  }

  /** Keeps the candidates that hold all the private elements of `set`, and all those of another set. */
  #keepStandIns(set: number): void {
    const { elements, sets, setLists } = this.#graph;
    const { mark, degree } = sets;
    const privates = sets.privateCount[set];
    const candidates = this.#candidates;
    const { items } = candidates;
    // Each further private element rules some out, for as long as that is cheaper than reading them.
    let element = sets.firstPrivate[set];
    for (let spent = 0; (element = elements.nextPrivate[element]) !== 0;) {
      const width = this.#graph.widthOf(element);
      if ((spent += width) >= this.#toRead || !this.#spends(width)) break;
      for (let at = 0; at < candidates.length; at++) mark[items[at]] = 1;
      for (let entry = elements.listStart[element], end = entry + width; entry < end; entry++) {
        mark[setLists[entry]] = 0;
      }
      const { length } = candidates;
      candidates.length = 0;
      for (let at = 0; at < length; at++) {
        if (mark[items[at]] === 0) items[candidates.length++] = items[at];
        else this.#toRead -= degree[items[at]];
        mark[items[at]] = 0;
      }
    }

    const length = this.#affords(this.#toRead) ? candidates.length : 0;
    candidates.length = 0;
    for (let at = 0; at < length; at++) {
      const freesAnother = this.#freedBy(items[at], set) > 0;
      if (freesAnother && this.#opensHeld === privates) candidates.push(items[at]);
      else this.#toRead -= degree[items[at]];
    }
  }

  /**
   * The cost of the sets whose private elements are all in `candidate`. Those of `absent` count as
   * open. It is an estimate, since two such sets may both be needed for an element that they share.
   */
  #freedBy(candidate: number, absent: number): number {
    const { elements, sets } = this.#graph;
    const { covers, holder } = elements;
    const { mark, privateCount } = sets;
    const holders = this.#holders;
    this.#coverage.gather(candidate);
    const { items, length } = this.#coverage.members;
    let freed = 0;
    let opensHeld = 0;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      if (covers[element] > 1) continue;
      const set = holder[element];
      if (set === absent) {
        opensHeld++;
        continue;
      }
      if (mark[set]++ === 0) holders.push(set);
      if (mark[set] === privateCount[set] && sets.rule[set] !== Ruling.Pinned) {
        freed += sets.cost(set);
      }
    }
    while (holders.length > 0) mark[holders.items[--holders.length]] = 0;
    this.#opensHeld = opensHeld;
    return freed;
  }

  #spends(steps: number): boolean {
    if (!this.#affords(steps)) return false;
    this.#graph.totals.coverSteps += steps;
    return true;
  }

  /** Once it has said no, it goes on saying so until the next move. */
  #affords(steps: number): boolean {
    if (this.#graph.totals.coverSteps + steps > this.#lastStep) this.#lastStep = -1;
    return this.#lastStep >= 0;
  }
}
