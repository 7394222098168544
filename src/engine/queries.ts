import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import type { EngineReport } from '../model/reader.js';
import type { Graph } from './memory/graph.js';
import { unpackId } from './memory/ids.js';
import { Limit, Role, Ruling, type Totals } from './memory/layout.js';
import { Stack } from './memory/lists.js';
import { repackSets } from './memory/repack.js';
import { copyMemberships } from './memory/saving.js';

/** Oldest first. */
export function coverSets({ sets, totals }: Graph): number[] {
  // Only the compact cover lists its sets. That saves time where most sets are outside it.
  if (totals.newestServed === 0 && totals.coverSize > 0)
    return sets.rows((set) => sets.role[set] !== Role.Out);
  const cover = new Stack();
  for (let set = totals.newestServed; cover.length < totals.coverSize; set = sets.nextServed[set]) {
    cover.push(set);
  }
  cover.sort();
  return cover.toArray();
}

/** It goes through the sets, which are usually far fewer than the elements. */
export function matchedElements({ elements, sets }: Graph): number[] {
  const { mate, stride, end } = sets;
  const { owner } = elements;
  const matched: number[] = [];
  // A dead set has no mate.
  for (let set = stride; set < end; set += stride)
    if (owner[mate[set]] === set) matched.push(mate[set]);
  return matched;
}

/** The levels from 0 up to the highest in use. */
export function levelsOf(totals: Totals): EngineReport['levels'] {
  let top = Limit.Levels - 1;
  while (top > 0 && totals.matchedAt[top] === 0) top--;
  const levels: EngineReport['levels'] = [];
  for (let level = 0; level <= top; level++) {
    levels.push({
      level,
      matched: totals.matchedAt[level],
      unmatched: totals.unmatchedAt[level],
      frozen: totals.frozenAt[level],
    });
  }
  return levels;
}

export function frozenListsOf(totals: Totals): EngineReport['frozenLists'] {
  const lists: EngineReport['frozenLists'] = [];
  for (let bit = 0, minSize = 1; bit < Limit.SizeBits; bit++, minSize *= 2) {
    const count = totals.frozenListsOfBits[bit];
    if (count > 0) lists.push({ minSize, maxSize: minSize * 2 - 1, count });
  }
  return lists;
}

/** A copy of the live instance, with its sets numbered from 0. */
export interface Extract extends NamedInstance {
  cover: number[];
}

export function extractInstance(graph: Graph): Extract {
  repackSets(graph);
  const { elements, sets } = graph;
  const { kept } = elements.planRenumbering();
  const ids = elements.copyIds(kept);
  const numberOf = (set: number): number => sets.indexOf(set) - 1;
  const instance: NumberedInstance = { setCount: sets.size, ...copyMemberships(graph, kept) };
  const ruled = (rule: Ruling): number[] =>
    sets.rows((set) => sets.rule[set] === rule).map(numberOf);
  if (graph.totals.unevenSets > 0) {
    instance.costs = Float64Array.from(sets.rows(), (set) => sets.cost(set));
  }
  if (graph.totals.ruledSets > 0) {
    [instance.pinned, instance.banned] = [ruled(Ruling.Pinned), ruled(Ruling.Banned)];
  }
  return {
    instance,
    setIds: sets.rows().map((set) => sets.idOf(set)),
    cover: coverSets(graph).map(numberOf),
    elementId: (at) => unpackId(ids, at),
  };
}
