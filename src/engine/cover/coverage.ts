import { CostTotal } from '../../model/cost.js';
import type { Journal } from '../journal.js';
import type { Graph } from '../memory/graph.js';
import { Lane, Role, Ruling } from '../memory/layout.js';
import { joinRing, leaveRing, pushFront, Stack, unlink } from '../memory/lists.js';
import type { Renumbering } from '../memory/renumbering.js';
import { SetQueue } from './queue.js';
import { coverJournal } from './served-cover.js';

/**
 * Records which sets of the compact cover hold each element, and which elements each set covers
 * alone, its private ones. It makes no choices, but queues each set that may have become replaceable.
 *
 * Every element is held by a counted set, or is private to a provisional one, or has only banned
 * sets and no holder. A provisional set is always queued, and so is an unpinned one that is redundant.
 */
export class Coverage {
  readonly journal: Journal;
  readonly queue: SetQueue;
  /** Filled by `gather`. */
  readonly members = new Stack();
  /** The cover's cost. It is derived, so it is not saved. */
  readonly total = new CostTotal();
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
    this.journal = coverJournal(graph);
    this.queue = new SetQueue(graph);
    graph.onRepack.push((ofSets) => ofSets && this.#renumberHolders(ofSets));
  }

  /** Enters an element that is new, or has lost its holder. Returns false if no set of the cover has it. */
  addElement(element: number): boolean {
    const { elements, sets, setLists, totals } = this.#graph;
    const { role } = sets;
    const start = elements.listStart[element];
    const end = elements.listEnd[element];
    let covers = 0;
    let holder = 0;
    let provisional = 0;
    for (let entry = start; entry < end; entry++) {
      const set = setLists[entry];
      if (role[set] === Role.Out) continue;
      if (role[set] === Role.Provisional) provisional = set;
      else {
        covers++;
        holder ^= set;
      }
    }
    totals.coverSteps += end - start;
    elements.covers[element] = covers;
    elements.holder[element] = holder;
    if (covers === 1 || (covers === 0 && provisional !== 0)) {
      this.give(element, holder || provisional);
    }
    return covers > 0 || provisional !== 0;
  }

  removeElement(element: number): void {
    const { elements, totals } = this.#graph;
    if (elements.covers[element] > 1) return;
    if (elements.holder[element] === 0) totals.uncovered--;
    else this.takeBack(element);
  }

  /** Makes an element private to a set, which joins the cover provisionally if it must. */
  give(element: number, set: number): void {
    const { elements, sets } = this.#graph;
    const { previousPrivate, nextPrivate } = elements;
    if (sets.role[set] === Role.Out) this.join(set);
    elements.holder[element] = set;
    sets.firstPrivate[set] = pushFront(
      previousPrivate,
      nextPrivate,
      sets.firstPrivate[set],
      element,
    );
    sets.privateCount[set]++;
  }

  /** Takes a private element from its holder, which may now be replaceable, or redundant. */
  takeBack(element: number): void {
    const { elements, sets } = this.#graph;
    const { previousPrivate, nextPrivate } = elements;
    const set = elements.holder[element];
    sets.firstPrivate[set] = unlink(previousPrivate, nextPrivate, sets.firstPrivate[set], element);
    if (element === sets.witness[set] || element === sets.otherWitness[set]) {
      sets.witness[set] = sets.otherWitness[set] = 0;
    }
    if (--sets.privateCount[set] === 0) this.queue.moveToFront(set, Lane.Free);
    else if (sets.witness[set] === 0 || this.#graph.totals.unevenSets > 0) this.queue.add(set);
  }

  /** Adds a provisional set, in constant time. */
  join(set: number): void {
    const { sets, totals } = this.#graph;
    sets.role[set] = Role.Provisional;
    sets.drift[set] = 0;
    totals.coverSize++;
    this.total.add(sets.cost(set));
    this.journal.flip(set);
    this.makeNewest(set);
    this.queue.moveToFront(set, Lane.Free);
  }

  /** Counts a provisional set against all its elements. */
  count(set: number): void {
    const { elements, sets } = this.#graph;
    const { covers, holder } = elements;
    sets.role[set] = Role.Counted;
    // Most sets that an insert brings in are new, and their one element is known.
    if (sets.degree[set] === 1 && sets.privateCount[set] === 1) {
      covers[sets.firstPrivate[set]] = 1;
      return;
    }
    this.gather(set);
    const { items, length } = this.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const others = covers[element]++;
      if (others > 0) {
        if (others === 1) this.takeBack(element);
        holder[element] ^= set;
      } else if (holder[element] !== set) {
        this.takeBack(element);
        this.give(element, set);
      }
    }
  }

  /** Removes a set. If it had private elements, `orphans` gets them, and they need new holders. */
  leave(set: number, orphans?: Stack): void {
    const { elements, sets, totals } = this.#graph;
    if (sets.role[set] === Role.Counted && sets.degree[set] > 0) this.#uncount(set);
    for (let element; (element = sets.firstPrivate[set]) !== 0; totals.coverSteps++) {
      this.takeBack(element);
      elements.holder[element] = 0;
      orphans?.push(element);
    }
    sets.role[set] = Role.Out;
    sets.drift[set] = 0;
    totals.coverSize--;
    this.total.subtract(sets.cost(set));
    this.journal.flip(set);
    this.#leaveServed(set);
    this.queue.remove(set);
  }

  isRedundant(set: number): boolean {
    const { role, privateCount, rule } = this.#graph.sets;
    return privateCount[set] === 0 && role[set] !== Role.Out && rule[set] !== Ruling.Pinned;
  }

  /** Puts a set of the cover at the front of their ring, where reviews start. */
  makeNewest(set: number): void {
    const { sets, totals } = this.#graph;
    if (sets.nextServed[set] !== 0) this.#leaveServed(set);
    joinRing(sets.previousServed, sets.nextServed, totals.newestServed, set);
    totals.newestServed = set;
  }

  /** Puts all the elements of a set in `members`. */
  gather(set: number): void {
    this.#graph.members.gather(set, this.members);
    this.#graph.totals.coverSteps += this.members.length;
  }

  #leaveServed(set: number): void {
    const { sets, totals } = this.#graph;
    totals.newestServed = leaveRing(sets.previousServed, sets.nextServed, totals.newestServed, set);
  }

  // This needs no credit, since counting the set took as many steps.
  #uncount(set: number): void {
    const { covers, holder } = this.#graph.elements;
    this.gather(set);
    const { items, length } = this.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const left = --covers[element];
      if (left === 0) continue;
      holder[element] ^= set;
      if (left === 1) this.give(element, holder[element]);
    }
  }

  // An xor of several sets cannot be renumbered, so it is worked out again.
  #renumberHolders(ofSets: Renumbering): void {
    const { elements, sets, setLists } = this.#graph;
    const { covers, holder, listStart, listEnd, stride, end } = elements;
    const counted = sets.rows((set) => sets.role[set] === Role.Counted);
    for (const set of counted) sets.marked.toggle(set);
    for (let element = stride; element < end; element += stride) {
      if (covers[element] < 2) {
        holder[element] = ofSets.newNumberOf(holder[element]);
        continue;
      }
      let xor = 0;
      for (let entry = listStart[element], last = listEnd[element]; entry < last; entry++) {
        xor ^= setLists[entry] & -sets.marked.count(setLists[entry]);
      }
      holder[element] = xor;
    }
    for (const set of counted) sets.marked.toggle(set);
  }
}
