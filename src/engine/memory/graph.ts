import { CoverError } from '../../model/errors.js';
import { Frequencies } from './frequencies.js';
import { Heap } from './heap.js';
import { IdTable, idOf, idWordsAtMost, mix } from './id-table.js';
import { Element, Pin, pinsEnd, Root, SetField, Tag } from './layout.js';
import { Handles } from './lists.js';

/** 2 GiB. With as much garbage again, handles still fit a signed 32-bit word. */
const MAX_LIVE_WORDS = 2 ** 29;

/** The live elements and sets, and which is in which. It knows nothing of matchings or covers. */
export class Graph {
  readonly heap = new Heap(Root.Words);
  /** Holds A(v, ℓ) for ℓ ≥ 1. It is apart so that the main heap never moves during a repair. */
  readonly upperHeap = new Heap(1);
  readonly elements: IdTable;
  readonly sets: IdTable;
  frequencies = new Frequencies();
  maxLiveWords = MAX_LIVE_WORDS;
  readonly #members = new Handles();

  constructor(seed: string) {
    // Salted, so that ids cannot be chosen to collide without knowing the seed.
    let salt = 0;
    for (let at = 0; at < seed.length; at++) salt = mix(salt, seed.charCodeAt(at));
    this.elements = new IdTable(this.heap, Tag.Element, salt);
    this.sets = new IdTable(this.heap, Tag.Set, salt);
    this.heap.words[Root.ByteOrder] = 1;
  }

  /** Makes the element that `elements.find` has just missed, and any of its sets that are new. */
  addElement(id: string, setIds: readonly string[], extraWords: number): number {
    this.#refuseIfFull(id, setIds, extraWords);
    const members = this.#members;
    members.length = 0;
    for (let at = 0; at < setIds.length; at++) {
      const set = this.sets.find(setIds[at]) || this.#addSet();
      const words = this.heap.words;
      if (words[set + SetField.Mark] !== 0) continue;
      words[set + SetField.Mark] = 1;
      members.push(set);
    }

    const width = members.length;
    const element = this.elements.add(Element.Pins + width * Pin.Words + extraWords);
    const words = this.heap.words;
    let pin = element + Element.Pins;
    words[element + Element.Width] = width;
    words[element + Element.Owner] = pin;
    for (let at = 0; at < width; at++, pin += Pin.Words) {
      const set = members.items[at];
      words[set + SetField.Mark] = 0;
      words[set + SetField.Degree]++;
      words[pin + Pin.Set] = set;
      words[pin + Pin.Element] = element;
      if (at + 1 < width) words[pin + Pin.Older] = pin + Pin.Words;
    }
    this.frequencies.add(width);
    return element;
  }

  /** Stops counting a deleted element. Its block stays readable until `freeElement`. */
  retireElement(element: number): void {
    const words = this.heap.words;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      words[words[pin + Pin.Set] + SetField.Degree]--;
    }
    this.frequencies.remove(words[element + Element.Width]);
  }

  /** Frees a retired element and the sets that it leaves empty. */
  freeElement(element: number): void {
    const words = this.heap.words;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      const set = words[pin + Pin.Set];
      if (words[set + SetField.Degree] > 0) continue;
      if (words[set + SetField.Upper] !== 0) this.upperHeap.free(words[set + SetField.Upper]);
      this.sets.remove(set);
    }
    this.elements.remove(element);
  }

  /** The ids of an element's sets, in the order given. */
  setIdsOf(element: number): string[] {
    const words = this.heap.words;
    const ids: string[] = [];
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      ids.push(idOf(words, words[pin + Pin.Set]));
    }
    return ids;
  }

  /** Rebuilds all that is derived from the heap, after it was loaded or packed. */
  reindex(elementCount: number, setCount: number): void {
    const words = this.heap.words;
    this.elements.reset(elementCount);
    this.sets.reset(setCount);
    this.frequencies = new Frequencies();
    this.heap.forEach((block, kind) => {
      if (kind === Tag.Set) return this.sets.restore(block);
      this.elements.restore(block);
      this.frequencies.add(words[block + Element.Width]);
    });
  }

  #addSet(): number {
    const set = this.sets.add(SetField.Words);
    this.heap.words[set + SetField.Level] = -1;
    return set;
  }

  // Assumes that every set is new, so that it can refuse before anything has changed.
  #refuseIfFull(id: string, setIds: readonly string[], extraWords: number): void {
    let characters = id.length;
    for (let at = 0; at < setIds.length; at++) characters += setIds[at].length;
    const fields = Element.Pins + extraWords + setIds.length * (Pin.Words + SetField.Words + 1);
    const live = this.heap.top - this.heap.garbage;
    if (characters < 2 ** 29 && live + fields + idWordsAtMost(characters) <= this.maxLiveWords)
      return;
    throw new CoverError(
      'LIMIT_EXCEEDED',
      `The live elements and sets would pass the limit of ${this.maxLiveWords / 2 ** 18} MiB of ` +
        'engine state. Delete elements, or split the instance across stores.',
    );
  }
}
