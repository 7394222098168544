import type { Graph } from '../memory/graph.js';
import { Role, Ruling } from '../memory/layout.js';
import { Stack } from '../memory/lists.js';
import type { Coverage } from './coverage.js';
import type { Trial } from './trial.js';

/** Two elements are compared set by set only if that makes no more pairs than this. */
const MOST_PAIRS = 32;

/**
 * The local move. It takes a set out, gives each element that is then uncovered the set of the lowest
 * net price, and drops what is redundant. It keeps the result only if the cost fell.
 */
export class Mover {
  /** After a move that could not be afforded: the steps that it would take at least. */
  stepsNeeded = 0;
  readonly #graph: Graph;
  readonly #coverage: Coverage;
  readonly #trial: Trial;
  readonly #candidates = new Stack();
  readonly #holders = new Stack();
  #firstStep = 0;
  #allowance = 0;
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
    this.#firstStep = this.#coverage.steps;
    this.#allowance = allowance;
    this.stepsNeeded = 0;
    // Where all sets cost the same, a move that needs several seldom gains, and is dear to look for.
    const wantsOneSet = totals.unevenSets === 0;
    if (wantsOneSet) {
      if (this.#findWitnesses(set)) return true;
      this.#listStandIns(set);
    }
    const hasHope = !wantsOneSet || this.#candidates.length > 0;
    if (hasHope && this.#affords(sets.degree[set])) {
      this.#trial.takeOut(set);
      const isCovered = this.#coverOpened(set, wantsOneSet);
      this.#trial.end(isCovered && this.#trial.isGain, maxFlips);
    }
    return this.stepsNeeded === 0;
  }

  #coverOpened(removed: number, hasCandidates: boolean): boolean {
    const trial = this.#trial;
    const { sets } = this.#graph;
    const worstGain = -sets.cost(removed);
    for (let at = 0; at < trial.opened.length; at++) {
      const element = trial.opened.items[at];
      if (!trial.isOpen(element)) continue;
      if (trial.gain < worstGain) return false;
      if (!hasCandidates) this.#listSetsOf(element, removed);
      const best = this.#lowestNetPrice();
      if (best === 0) return false;
      trial.add(best);
    }
    return true;
  }

  /** Of the candidates, the one with the least net cost for each open element that it covers; or 0. */
  #lowestNetPrice(): number {
    const { sets } = this.#graph;
    const { items, length } = this.#candidates;
    if (!this.#affords(this.#candidateElements())) return 0;
    if (length === 1) return items[0];
    let best = 0;
    let lowest = Infinity;
    for (let at = 0; at < length; at++) {
      const set = items[at];
      const net = sets.cost(set) - this.#freedBy(set, 0);
      const price = net / this.#opensHeld;
      if (price < lowest || (price === lowest && sets.degree[set] > sets.degree[best])) {
        best = set;
        lowest = price;
      }
    }
    return best;
  }

  /** The sets that could cover an element, but for those that cost as much as the whole cover. */
  #listSetsOf(element: number, except: number): void {
    const { elements, sets, setLists } = this.#graph;
    const candidates = this.#candidates;
    const tooDear = this.#coverage.total.value;
    candidates.length = 0;
    if (!this.#affords(this.#graph.widthOf(element))) return;
    this.#coverage.steps += this.#graph.widthOf(element);
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = setLists[entry];
      if (set !== except && this.#mayJoin(set) && sets.cost(set) < tooDear) candidates.push(set);
    }
  }

  /** Whether two private elements of a set share no other. It reads no set, which is what takes time. */
  #findWitnesses(set: number): boolean {
    const { elements, sets, setLists } = this.#graph;
    const { listStart, listEnd } = elements;
    if (sets.witness[set] !== 0) return true;
    const one = sets.firstPrivate[set];
    const other = elements.nextPrivate[one];
    if (other === 0) return false;
    const width = listEnd[one] - listStart[one];
    const otherWidth = listEnd[other] - listStart[other];
    if (width * otherWidth > MOST_PAIRS || !this.#affords(width + otherWidth)) return false;
    this.#coverage.steps += width + otherWidth;
    const start = listStart[other];
    for (let entry = listStart[one], end = listEnd[one]; entry < end; entry++) {
      const shared = setLists[entry];
      if (shared === set) continue;
      for (let at = start; at < start + otherWidth; at++) if (setLists[at] === shared) return false;
    }
    sets.witness[set] = one;
    sets.otherWitness[set] = other;
    return true;
  }

  /** The sets that hold all the private elements of `set`, and all those of some other set. */
  #listStandIns(set: number): void {
    const { elements, sets, setLists } = this.#graph;
    const { mark, degree } = sets;
    const { listStart, listEnd } = elements;
    const candidates = this.#candidates;
    const privates = sets.privateCount[set];
    candidates.length = 0;
    let element = sets.firstPrivate[set];
    if (!this.#affords(this.#graph.widthOf(element))) return;
    this.#coverage.steps += this.#graph.widthOf(element);
    for (let entry = listStart[element], end = listEnd[element]; entry < end; entry++) {
      if (degree[setLists[entry]] > privates && this.#mayJoin(setLists[entry]))
        candidates.push(setLists[entry]);
    }

    // Each further private element strikes some off, for as long as that is cheaper than reading them.
    let toRead = this.#candidateElements();
    for (let spent = 0; (element = elements.nextPrivate[element]) !== 0;) {
      const width = this.#graph.widthOf(element);
      if ((spent += width) >= toRead) break;
      if (!this.#affords(width)) break;
      this.#coverage.steps += width;
      const { items, length } = candidates;
      for (let at = 0; at < length; at++) mark[items[at]] = 1;
      for (let entry = listStart[element], end = listEnd[element]; entry < end; entry++) {
        mark[setLists[entry]] = 0;
      }
      candidates.length = 0;
      for (let at = 0; at < length; at++) {
        const other = items[at];
        if (mark[other] === 0) items[candidates.length++] = other;
        else toRead -= degree[other];
        mark[other] = 0;
      }
    }

    const { items } = candidates;
    const length = this.#affords(toRead) ? candidates.length : 0;
    candidates.length = 0;
    for (let at = 0; at < length; at++) {
      const freesAnother = this.#freedBy(items[at], set) > 0;
      if (freesAnother && this.#opensHeld === privates) items[candidates.length++] = items[at];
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

  #candidateElements(): number {
    const { degree } = this.#graph.sets;
    const { items, length } = this.#candidates;
    let count = 0;
    for (let at = 0; at < length; at++) count += degree[items[at]];
    return count;
  }

  #mayJoin(set: number): boolean {
    const { role, rule } = this.#graph.sets;
    return role[set] === Role.Out && rule[set] !== Ruling.Banned;
  }

  /** Once it has said no, it goes on saying so until the next move. */
  #affords(steps: number): boolean {
    const total = this.#coverage.steps - this.#firstStep + steps;
    if (total > this.#allowance) this.stepsNeeded ||= total;
    return this.stepsNeeded === 0;
  }
}
