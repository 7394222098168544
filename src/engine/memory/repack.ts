import type { Graph } from './graph.js';
import { topLevel, upperList } from '../matching/incidence.js';
import {
  Element,
  HANDLE_SHIFT,
  Link,
  List,
  Pin,
  pinsEnd,
  Role,
  Root,
  SetField,
  State,
  Tag,
} from './layout.js';

/** Garbage below this many words is never worth a pass. */
const MIN_GARBAGE = 1 << 18;

const ROOT_BLOCK_FIELDS = [
  Root.SavingFor,
  Root.Queue + List.Head,
  Root.QueueTail,
  Root.Strays + List.Head,
];
const SET_PIN_FIELDS = [SetField.Strong, SetField.Weak, SetField.Ground, SetField.Frozen];
const SET_BLOCK_FIELDS = [
  SetField.Mate,
  SetField.Private + List.Head,
  SetField.Queue + Link.Previous,
  SetField.Queue + Link.Next,
  SetField.Stray + Link.Previous,
  SetField.Stray + Link.Next,
];

/**
 * Whether to give garbage back: when it is half the heap, or a fifth of a heap that still had to
 * grow. The words freed since the last pass pay for this one.
 */
export function isWorthRepacking({ heap }: Graph, hasGrown: boolean): boolean {
  return heap.garbage > MIN_GARBAGE && heap.garbage * (hasGrown ? 5 : 2) > heap.top;
}

/** Moves the live blocks together and rewrites every handle. No list changes its order. */
export function repack(graph: Graph): void {
  const { heap, upperHeap } = graph;
  const old = heap.words;
  const destinations = new Int32Array((heap.top >> HANDLE_SHIFT) + 1);
  const upperDestinations = new Int32Array(upperHeap.top);
  heap.pack((from, to) => (destinations[from >> HANDLE_SHIFT] = to));
  upperHeap.pack((from, to) => (upperDestinations[from] = to));
  const { words } = heap;
  const upper = upperHeap.words;

  const moveBlock = (at: number): void => {
    words[at] = destinations[words[at] >> HANDLE_SHIFT];
  };
  const movedPin = (pin: number): number => {
    const element = old[pin + Pin.Element];
    return pin === 0 ? 0 : destinations[element >> HANDLE_SHIFT] + pin - element;
  };

  const fixSet = (set: number): void => {
    for (const field of SET_BLOCK_FIELDS) moveBlock(set + field);
    for (const field of SET_PIN_FIELDS) words[set + field] = movedPin(words[set + field]);
    const block = (words[set + SetField.Upper] = upperDestinations[words[set + SetField.Upper]]);
    for (let level = topLevel(upper, block); level > 0; level--) {
      const head = upperList(block, level) + List.Head;
      upper[head] = movedPin(upper[head]);
    }
  };

  const fixElement = (element: number): void => {
    const shift = element - words[element + Element.Pins + Pin.Element];
    let countedXor = 0;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      moveBlock(pin + Pin.Set);
      words[pin + Pin.Element] = element;
      words[pin + Pin.Link + Link.Previous] = movedPin(words[pin + Pin.Link + Link.Previous]);
      words[pin + Pin.Link + Link.Next] = movedPin(words[pin + Pin.Link + Link.Next]);
      if (words[pin + Pin.Older] !== 0) words[pin + Pin.Older] += shift;
      const set = words[pin + Pin.Set];
      if ((words[set + SetField.Role] as Role) === Role.Counted) countedXor ^= set;
    }
    words[element + Element.Owner] += shift;
    if (words[element + Element.Covers] > 1) words[element + Element.Holder] = countedXor;
    else moveBlock(element + Element.Holder);
    moveBlock(element + Element.Private + Link.Previous);
    moveBlock(element + Element.Private + Link.Next);
    moveBlock(element + Element.Keeper);
    moveBlock(element + Element.Frozen);
    // For a matched element this word is the size of D(e), not a handle.
    if ((words[element + Element.State] as State) === State.Frozen) {
      moveBlock(element + Element.Frozen + Link.Next);
    }
  };

  for (const field of ROOT_BLOCK_FIELDS) moveBlock(field);
  heap.forEach((block, kind) => (kind === Tag.Set ? fixSet(block) : fixElement(block)));
  graph.reindex(graph.elements.size, graph.sets.size);
}
