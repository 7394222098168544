import type { Graph } from '../memory/graph.js';
import { type Heap, sizeOf } from '../memory/heap.js';
import {
  Element,
  Limit,
  Link,
  List,
  Pin,
  pinsEnd,
  Root,
  SetField,
  State,
  Tag,
} from '../memory/layout.js';
import { type Handles, pushFront, unlink } from '../memory/lists.js';

/**
 * Each set's lists of pins: S(v), W(v), A(v, ℓ) and the frozen ones. An element's state, level and
 * owner say which list each of its pins is in, and change only while it is detached, or here.
 */
export class Incidence {
  readonly #heap: Heap;
  readonly #upperHeap: Heap;

  constructor(graph: Graph) {
    this.#heap = graph.heap;
    this.#upperHeap = graph.upperHeap;
  }

  /** Lists a detached element as strong, weak or frozen at `level`. */
  attach(element: number, state: State, level: number): void {
    const words = this.#heap.words;
    words[element + Element.State] = state;
    words[element + Element.Level] = level;
    words[(state === State.Frozen ? Root.FrozenAt : Root.UnmatchedAt) + level]++;
    const owner = words[element + Element.Owner];
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      if (pin !== owner && state !== State.Frozen) this.#listAtLevel(words, pin, level);
      else pushFront(words, words, words[pin + Pin.Set] + listOf(state), pin, Pin.Link);
    }
  }

  detach(element: number): void {
    const words = this.#heap.words;
    const state: State = words[element + Element.State];
    const level = words[element + Element.Level];
    words[element + Element.State] = State.Detached;
    words[(state === State.Frozen ? Root.FrozenAt : Root.UnmatchedAt) + level]--;
    const owner = words[element + Element.Owner];
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      if (pin !== owner && state !== State.Frozen) this.#unlistAtLevel(words, pin, level);
      else unlink(words, words, words[pin + Pin.Set] + listOf(state), pin, Pin.Link);
    }
  }

  /** The paper's set-owner when the level stays: only the two owners' lists change. */
  setOwner(element: number, pin: number, state: State): void {
    const words = this.#heap.words;
    const old = words[element + Element.Owner];
    const oldList = words[old + Pin.Set] + listOf(words[element + Element.State]);
    unlink(words, words, oldList, old, Pin.Link);
    if (pin !== old) {
      const level = words[element + Element.Level];
      this.#listAtLevel(words, old, level);
      this.#unlistAtLevel(words, pin, level);
      moveToFront(words, element, pin);
    }
    words[element + Element.State] = state;
    pushFront(words, words, words[pin + Pin.Set] + listOf(state), pin, Pin.Link);
  }

  /** o(v). */
  ownedCount(set: number): number {
    const words = this.#heap.words;
    return words[set + SetField.Strong + List.Size] + words[set + SetField.Weak + List.Size];
  }

  /** õ(v, ℓ): how many unmatched elements the set would own if it rose to `level`. */
  ownedCountAt(set: number, level: number): number {
    const words = this.#heap.words;
    const upper = this.#upperHeap.words;
    const block = words[set + SetField.Upper];
    let count = this.ownedCount(set) + (level > 0 ? words[set + SetField.Ground + List.Size] : 0);
    for (let below = Math.min(level - 1, topLevel(upper, block)); below > 0; below--) {
      count += upper[upperList(block, below) + List.Size];
    }
    return count;
  }

  /** Appends the pins of the set's S(v), W(v) or frozen list. */
  collect(set: number, list: SetField, into: Handles): void {
    const words = this.#heap.words;
    collectFrom(words, words, set + list, into);
  }

  /** Appends the pins of O(v), and of A(v, ℓ) for every ℓ below `level`. */
  collectBelow(set: number, level: number, into: Handles): void {
    this.collect(set, SetField.Strong, into);
    this.collect(set, SetField.Weak, into);
    if (level > 0) this.collect(set, SetField.Ground, into);
    const words = this.#heap.words;
    const upper = this.#upperHeap.words;
    const block = words[set + SetField.Upper];
    for (let below = Math.min(level - 1, topLevel(upper, block)); below > 0; below--) {
      collectFrom(words, upper, upperList(block, below), into);
    }
  }

  /** N(v): replaces the content of `into` with all the elements of a set. */
  gatherElements(set: number, into: Handles): void {
    const words = this.#heap.words;
    into.length = 0;
    this.collectBelow(set, Limit.Levels, into);
    this.collect(set, SetField.Frozen, into);
    const { items, length } = into;
    for (let at = 0; at < length; at++) items[at] = words[items[at] + Pin.Element];
    if (words[set + SetField.Mate] !== 0) into.push(words[set + SetField.Mate]);
  }

  #listAtLevel(words: Int32Array, pin: number, level: number): void {
    const set = words[pin + Pin.Set];
    if (level === 0) return pushFront(words, words, set + SetField.Ground, pin, Pin.Link);
    if (level > topLevel(this.#upperHeap.words, words[set + SetField.Upper])) {
      this.#extendUpper(words, set, level);
    }
    const list = upperList(words[set + SetField.Upper], level);
    pushFront(words, this.#upperHeap.words, list, pin, Pin.Link);
  }

  #unlistAtLevel(words: Int32Array, pin: number, level: number): void {
    const set = words[pin + Pin.Set];
    if (level === 0) return unlink(words, words, set + SetField.Ground, pin, Pin.Link);
    const list = upperList(words[set + SetField.Upper], level);
    unlink(words, this.#upperHeap.words, list, pin, Pin.Link);
  }

  #extendUpper(words: Int32Array, set: number, level: number): void {
    const old = words[set + SetField.Upper];
    const block = this.#upperHeap.allocate(1 + level * List.Words, Tag.Set);
    words[set + SetField.Upper] = block;
    if (old === 0) return;
    const upper = this.#upperHeap.words;
    upper.copyWithin(block + 1, old + 1, old + sizeOf(upper, old));
    this.#upperHeap.free(old);
  }
}

/** Puts a pin first in P(e), which makes its set the owner. */
export function moveToFront(words: Int32Array, element: number, pin: number): void {
  const first = words[element + Element.Owner];
  if (first === pin) return;
  let newer = first;
  while (words[newer + Pin.Older] !== pin) newer = words[newer + Pin.Older];
  words[newer + Pin.Older] = words[pin + Pin.Older];
  words[pin + Pin.Older] = first;
  words[element + Element.Owner] = pin;
}

/** Where A(v, ℓ) is, in a set's block of the upper heap. */
export function upperList(block: number, level: number): number {
  return block + 1 + (level - 1) * List.Words;
}

/** The highest level that a block of the upper heap has a list for. No block has none. */
export function topLevel(upper: Int32Array, block: number): number {
  return (sizeOf(upper, block) - 1) >> 1;
}

function listOf(state: State): SetField {
  if (state === State.Weak) return SetField.Weak;
  return state === State.Strong ? SetField.Strong : SetField.Frozen;
}

function collectFrom(words: Int32Array, heads: Int32Array, list: number, into: Handles): void {
  let pin = heads[list + List.Head];
  if (pin === 0) return;
  into.reserve(heads[list + List.Size]);
  const items = into.items;
  let length = into.length;
  for (; pin !== 0; pin = words[pin + Pin.Link + Link.Next]) items[length++] = pin;
  into.length = length;
}
