import type { Heap } from '../memory/heap.js';
import type { Incidence } from '../matching/incidence.js';
import { Element, Link, List, Pin, pinsEnd, Role, Root, SetField } from '../memory/layout.js';
import { Handles, isListed, pushFront, unlink } from '../memory/lists.js';
import { coverJournal } from './served-cover.js';

/**
 * The compact cover's books: which sets cover each element, and which elements each set covers
 * alone. It makes no choices, but queues each set whose position may have changed.
 *
 * Every element is held by a counted set, or is private to a provisional one. A provisional set is
 * always in the queue, and so is a set with no private element.
 */
export class Coverage {
  readonly journal = coverJournal();
  /** Filled by `gather`. */
  readonly members = new Handles();
  steps = 0;
  readonly #heap: Heap;
  readonly #incidence: Incidence;

  constructor(heap: Heap, incidence: Incidence) {
    this.#heap = heap;
    this.#incidence = incidence;
  }

  /** Enters a new element. Returns false if no set of the cover holds it. */
  addElement(element: number): boolean {
    const words = this.#heap.words;
    let covers = 0;
    let holder = 0;
    let provisional = 0;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      const set = words[pin + Pin.Set];
      const role: Role = words[set + SetField.Role];
      if (role === Role.Provisional) provisional = set;
      if (role !== Role.Counted) continue;
      covers++;
      holder ^= set;
    }
    this.steps += words[element + Element.Width];
    words[element + Element.Covers] = covers;
    if (covers > 1) words[element + Element.Holder] = holder;
    else if (covers === 1 || provisional !== 0) this.give(element, holder || provisional);
    return covers > 0 || provisional !== 0;
  }

  removeElement(element: number): void {
    if (this.#heap.words[element + Element.Covers] < 2) this.takeBack(element);
  }

  /** Makes an element private to a set, which joins the cover provisionally if it must. */
  give(element: number, set: number): void {
    const words = this.#heap.words;
    if ((words[set + SetField.Role] as Role) === Role.Out) this.join(set);
    words[element + Element.Holder] = set;
    pushFront(words, words, set + SetField.Private, element, Element.Private);
  }

  /** Takes a private element from its holder, which may now be replaceable, or redundant. */
  takeBack(element: number): void {
    const words = this.#heap.words;
    const holder = words[element + Element.Holder];
    unlink(words, words, holder + SetField.Private, element, Element.Private);
    if (words[holder + SetField.Private + List.Size] === 0) this.queueFirst(holder);
    else this.queueLast(holder);
  }

  /** Adds a provisional set, in constant time. */
  join(set: number): void {
    const words = this.#heap.words;
    words[set + SetField.Role] = Role.Provisional;
    words[Root.CoverSize]++;
    this.journal.flip(words, set);
    this.noteMate(set);
    this.queueFirst(set);
  }

  /** Counts a provisional set against all its elements. */
  count(set: number): void {
    const words = this.#heap.words;
    words[set + SetField.Role] = Role.Counted;
    this.gather(set);
    const { items, length } = this.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const covers = words[element + Element.Covers]++;
      if (covers > 0) {
        if (covers === 1) this.takeBack(element);
        words[element + Element.Holder] ^= set;
      } else if (words[element + Element.Holder] !== set) {
        this.takeBack(element);
        this.give(element, set);
      }
    }
  }

  /** Makes a counted set provisional again. This work was paid for when it was counted. */
  uncount(set: number): void {
    const words = this.#heap.words;
    words[set + SetField.Role] = Role.Provisional;
    this.gather(set);
    const { items, length } = this.members;
    for (let at = 0; at < length; at++) {
      const element = items[at];
      const covers = --words[element + Element.Covers];
      if (covers === 0) continue;
      const others = (words[element + Element.Holder] ^= set);
      if (covers === 1) this.give(element, others);
    }
  }

  /** Removes a set that has no private element. */
  leave(set: number): void {
    const words = this.#heap.words;
    if ((words[set + SetField.Role] as Role) === Role.Counted) this.uncount(set);
    words[set + SetField.Role] = Role.Out;
    if (words[Root.SavingFor] === set) words[Root.SavingFor] = 0;
    words[Root.CoverSize]--;
    this.journal.flip(words, set);
    this.noteMate(set);
    this.dequeue(set);
  }

  /** Keeps the list of strays right, after a set's mate or role has changed. */
  noteMate(set: number): void {
    const words = this.#heap.words;
    const inCover = (words[set + SetField.Role] as Role) !== Role.Out;
    const isStray = inCover && words[set + SetField.Mate] === 0;
    if (isStray === isListed(words, Root.Strays, set, SetField.Stray)) return;
    if (isStray) pushFront(words, words, Root.Strays, set, SetField.Stray);
    else unlink(words, words, Root.Strays, set, SetField.Stray);
  }

  /** Puts all the elements of a set in `members`. */
  gather(set: number): void {
    this.#incidence.gatherElements(set, this.members);
    this.steps += this.members.length;
  }

  queueFirst(set: number): void {
    const words = this.#heap.words;
    this.dequeue(set);
    pushFront(words, words, Root.Queue, set, SetField.Queue);
    if (words[Root.QueueTail] === 0) words[Root.QueueTail] = set;
  }

  /** A set that is queued already keeps its place. */
  queueLast(set: number): void {
    const words = this.#heap.words;
    const tail = words[Root.QueueTail];
    if (tail === 0) return this.queueFirst(set);
    if (isListed(words, Root.Queue, set, SetField.Queue)) return;
    words[tail + SetField.Queue + Link.Next] = set;
    words[set + SetField.Queue + Link.Previous] = tail;
    words[Root.QueueTail] = set;
    words[Root.Queue + List.Size]++;
  }

  dequeue(set: number): void {
    const words = this.#heap.words;
    if (!isListed(words, Root.Queue, set, SetField.Queue)) return;
    if (words[Root.QueueTail] === set) {
      words[Root.QueueTail] = words[set + SetField.Queue + Link.Previous];
    }
    unlink(words, words, Root.Queue, set, SetField.Queue);
  }
}
