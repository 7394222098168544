import type { Graph } from '../memory/graph.js';
import type { Journal } from '../journal.js';
import { Role } from '../memory/layout.js';
import { Stack, isListed, pushFront, unlink } from '../memory/lists.js';
import { coverJournal } from './served-cover.js';

/**
 * The compact cover's books: which sets cover each element, and which elements each set covers
 * alone. It makes no choices, but queues each set whose position may have changed.
 *
 * Every element is held by a counted set, or is private to a provisional one. A provisional set is
 * always in the queue, and so is a set with no private element.
 */
export class Coverage {
  readonly journal: Journal;
  /** Filled by `gather`. */
  readonly members = new Stack();
  steps = 0;
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
    this.journal = coverJournal(graph);
    graph.onRepack.push((newSets) => newSets && this.#renumberHolders(newSets));
  }

  /** Enters a new element. Returns false if no set of the cover holds it. */
  addElement(element: number): boolean {
    const { elements, sets, pins } = this.#graph;
    let covers = 0;
    let holder = 0;
    let provisional = 0;
    for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
      const set = pins[pin];
      const role = sets.role[set];
      if (role === Role.Provisional) provisional = set;
      if (role !== Role.Counted) continue;
      covers++;
      holder ^= set;
    }
    this.steps += this.#graph.widthOf(element);
    elements.covers[element] = covers;
    if (covers > 1) elements.holder[element] = holder;
    else if (covers === 1 || provisional !== 0) this.give(element, holder || provisional);
    return covers > 0 || provisional !== 0;
  }

  removeElement(element: number): void {
    if (this.#graph.elements.covers[element] < 2) this.takeBack(element);
  }

  /** Makes an element private to a set, which joins the cover provisionally if it must. */
  give(element: number, set: number): void {
    const { elements, sets } = this.#graph;
    if (sets.role[set] === Role.Out) this.join(set);
    elements.holder[element] = set;
    sets.firstPrivate[set] = pushFront(
      elements.previousPrivate,
      elements.nextPrivate,
      sets.firstPrivate[set],
      element,
    );
    sets.privateCount[set]++;
  }

  /** Takes a private element from its holder, which may now be replaceable, or redundant. */
  takeBack(element: number): void {
    const { elements, sets } = this.#graph;
    const holder = elements.holder[element];
    sets.firstPrivate[holder] = unlink(
      elements.previousPrivate,
      elements.nextPrivate,
      sets.firstPrivate[holder],
      element,
    );
    sets.privateCount[holder]--;
    if (sets.privateCount[holder] === 0) this.queueFirst(holder);
    else this.queueLast(holder);
  }

  /** Adds a provisional set, in constant time. */
  join(set: number): void {
    const { sets, totals } = this.#graph;
    sets.role[set] = Role.Provisional;
    totals.coverSize++;
    this.journal.flip(set);
    this.noteMate(set);
    this.queueFirst(set);
  }

  /** Counts a provisional set against all its elements. */
  count(set: number): void {
    const { elements, sets } = this.#graph;
    sets.role[set] = Role.Counted;
    this.gather(set);
    const { items, length } = this.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const covers = elements.covers[element]++;
      if (covers > 0) {
        if (covers === 1) this.takeBack(element);
        elements.holder[element] ^= set;
      } else if (elements.holder[element] !== set) {
        this.takeBack(element);
        this.give(element, set);
      }
    }
  }

  /** Makes a counted set provisional again. This work was paid for when it was counted. */
  uncount(set: number): void {
    const { elements, sets } = this.#graph;
    sets.role[set] = Role.Provisional;
    this.gather(set);
    const { items, length } = this.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const covers = --elements.covers[element];
      if (covers === 0) continue;
      const others = (elements.holder[element] ^= set);
      if (covers === 1) this.give(element, others);
    }
  }

  /** Removes a set that has no private element. */
  leave(set: number): void {
    const { sets, totals, heldSets } = this.#graph;
    if (sets.role[set] === Role.Counted) this.uncount(set);
    sets.role[set] = Role.Out;
    if (heldSets.savingFor === set) heldSets.savingFor = 0;
    totals.coverSize--;
    this.journal.flip(set);
    this.noteMate(set);
    this.dequeue(set);
  }

  /** Keeps the list of strays right, after a set's mate or role has changed. */
  noteMate(set: number): void {
    const { sets, heldSets } = this.#graph;
    const inCover = sets.role[set] !== Role.Out;
    const isStray = inCover && sets.mate[set] === 0;
    if (isStray === isListed(sets.previousStray, heldSets.firstStray, set)) return;
    const change = isStray ? pushFront : unlink;
    heldSets.firstStray = change(sets.previousStray, sets.nextStray, heldSets.firstStray, set);
  }

  /** Puts all the elements of a set in `members`. */
  gather(set: number): void {
    this.#graph.members.gather(set, this.members);
    this.steps += this.members.length;
  }

  queueFirst(set: number): void {
    const { sets, totals, heldSets } = this.#graph;
    this.dequeue(set);
    heldSets.firstQueued = pushFront(
      sets.previousQueued,
      sets.nextQueued,
      heldSets.firstQueued,
      set,
    );
    totals.queuedSets++;
    if (heldSets.lastQueued === 0) heldSets.lastQueued = set;
  }

  /** A set that is queued already keeps its place. */
  queueLast(set: number): void {
    const { sets, totals, heldSets } = this.#graph;
    const tail = heldSets.lastQueued;
    if (tail === 0) return this.queueFirst(set);
    if (isListed(sets.previousQueued, heldSets.firstQueued, set)) return;
    sets.nextQueued[tail] = set;
    sets.previousQueued[set] = tail;
    heldSets.lastQueued = set;
    totals.queuedSets++;
  }

  dequeue(set: number): void {
    const { sets, totals, heldSets } = this.#graph;
    if (!isListed(sets.previousQueued, heldSets.firstQueued, set)) return;
    if (heldSets.lastQueued === set) {
      heldSets.lastQueued = sets.previousQueued[set];
    }
    heldSets.firstQueued = unlink(sets.previousQueued, sets.nextQueued, heldSets.firstQueued, set);
    totals.queuedSets--;
  }

  // An xor of several sets cannot be renumbered, so it is worked out again.
  #renumberHolders(newSets: Int32Array): void {
    const { elements, sets, pins } = this.#graph;
    const { covers, holder, firstPin } = elements;
    for (let element = 1; element < elements.end; element++) {
      if (covers[element] < 2) {
        holder[element] = newSets[holder[element]];
        continue;
      }
      holder[element] = 0;
      for (let pin = firstPin[element]; pin < firstPin[element + 1]; pin++) {
        if (sets.role[pins[pin]] === Role.Counted) holder[element] ^= pins[pin];
      }
    }
  }
}
