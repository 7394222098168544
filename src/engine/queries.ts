import type { NamedInstance } from '../model/instance.js';
import type { EngineReport } from '../model/reader.js';
import type { Graph } from './memory/graph.js';
import { idOf } from './memory/id-table.js';
import {
  Element,
  HANDLE_SHIFT,
  Limit,
  Pin,
  pinsEnd,
  Role,
  Root,
  SetField,
  Tag,
} from './memory/layout.js';

/** In an order that must steer nothing. */
export function coverSets({ heap: { words }, sets }: Graph): number[] {
  const blocks = sets.blocks();
  const cover: number[] = [];
  for (let at = 0; at < blocks.length; at++) {
    if ((words[blocks[at] + SetField.Role] as Role) !== Role.Out) cover.push(blocks[at]);
  }
  return cover;
}

/** Each is named by all its sets, so sorting brings the repeats together. */
export function matchedElements({ heap: { words }, sets }: Graph): Int32Array {
  const mates = sets.blocks();
  for (let at = 0; at < mates.length; at++) mates[at] = words[mates[at] + SetField.Mate];
  return mates.sort().filter((mate, at) => mate !== (at === 0 ? 0 : mates[at - 1]));
}

/** The levels from 0 up to the highest in use. */
export function levelsOf(words: Int32Array): EngineReport['levels'] {
  let top = Limit.Levels - 1;
  while (top > 0 && words[Root.MatchedAt + top] === 0) top--;
  const levels: EngineReport['levels'] = [];
  for (let level = 0; level <= top; level++) {
    levels.push({
      level,
      matched: words[Root.MatchedAt + level],
      unmatched: words[Root.UnmatchedAt + level],
      frozen: words[Root.FrozenAt + level],
    });
  }
  return levels;
}

export function frozenListsOf(words: Int32Array): EngineReport['frozenLists'] {
  const lists: EngineReport['frozenLists'] = [];
  for (let bit = 0, minSize = 1; bit < Limit.SizeBits; bit++, minSize *= 2) {
    const count = words[Root.FrozenListsOfBits + bit];
    if (count > 0) lists.push({ minSize, maxSize: minSize * 2 - 1, count });
  }
  return lists;
}

/** A copy of the live instance, with its sets numbered from 0. */
export interface Extract extends NamedInstance {
  cover: number[];
}

export function extractInstance({ heap, elements }: Graph): Extract {
  const words = heap.words;
  const numberOf = new Int32Array((heap.top >> HANDLE_SHIFT) + 1);
  const setIds: string[] = [];
  const cover: number[] = [];
  let pins = 0;
  heap.forEach((set, kind) => {
    if (kind !== Tag.Set) return;
    if ((words[set + SetField.Role] as Role) !== Role.Out) cover.push(setIds.length);
    numberOf[set >> HANDLE_SHIFT] = setIds.length;
    setIds.push(idOf(words, set));
    pins += words[set + SetField.Degree];
  });

  const offsets = new Int32Array(elements.size + 1);
  const members = new Int32Array(pins);
  const elementIds: string[] = [];
  let copied = 0;
  let filled = 0;
  heap.forEach((element, kind) => {
    if (kind !== Tag.Element) return;
    const end = pinsEnd(words, element);
    for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
      members[filled++] = numberOf[words[pin + Pin.Set] >> HANDLE_SHIFT];
    }
    elementIds.push(idOf(words, element));
    offsets[++copied] = filled;
  });
  return {
    instance: { setCount: setIds.length, offsets, members },
    setIds,
    cover,
    elementId: (element) => elementIds[element],
  };
}
