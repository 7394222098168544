import { capacityFor, GARBAGE_SHARE, isTooLong, MIN_GARBAGE_BYTES, resized } from './arrays.js';
import type { Graph } from './graph.js';
import type { Renumbering } from './renumbering.js';

/** Dead sets that are less than this share of the garbage are not worth a pass over every membership. */
const LEAST_SHARE_OF_SETS = 0.1;

/** Repacking waits for garbage in proportion to the store, so that its amortized cost is constant. */
export function isWorthRepacking(graph: Graph): boolean {
  const { deadBytes } = graph;
  return deadBytes > MIN_GARBAGE_BYTES && deadBytes > graph.liveBytes * GARBAGE_SHARE;
}

/**
 * Closes the gaps that removed elements and sets have left, and gives memory back. Numbers keep their
 * order, and no choice depends on more than that, so this may happen between any two events.
 */
export function repack(graph: Graph): void {
  if (graph.sets.deadBytes > graph.deadBytes * LEAST_SHARE_OF_SETS) repackSets(graph);
  repackElements(graph);
  graph.members.trim();
}

function repackElements(graph: Graph): void {
  const { elements, sets, candidates } = graph;
  if (elements.deadRows === 0) return;
  const ofElements = elements.planRenumbering();
  moveSetLists(graph, ofElements);
  elements.closeGaps(ofElements);
  elements.listStart[elements.end] = graph.memberships;
  for (const table of [elements, sets]) table.follow('elements', ofElements);
  candidates.load(candidates.save(ofElements));
  graph.members.renumber(ofElements);
  for (const listener of graph.onRepack) listener(undefined);
}

export function repackSets(graph: Graph): void {
  const { elements, sets, candidates, totals } = graph;
  if (sets.deadRows === 0) return;
  const ofSets = sets.planRenumbering();
  sets.closeGaps(ofSets);
  ofSets.apply(graph.setLists, 0, elements.listStart[elements.end]);
  for (const table of [elements, sets]) table.follow('sets', ofSets);
  totals.firstInLane = totals.firstInLane.map((set) => ofSets.newNumberOf(set));
  totals.newestServed = ofSets.newNumberOf(totals.newestServed);
  candidates.load(candidates.save(undefined, ofSets));
  for (const listener of graph.onRepack) listener(ofSets);
}

function moveSetLists(graph: Graph, { kept }: Renumbering): void {
  const { setLists } = graph;
  const { listStart, listEnd } = graph.elements;
  let top = 0;
  for (let at = 0; at < kept.length; at++) {
    const element = kept[at];
    const start = listStart[element];
    listStart[element] = top;
    for (let entry = start, end = listEnd[element]; entry < end; entry++)
      setLists[top++] = setLists[entry];
  }
  if (isTooLong(setLists.length, top, setLists.BYTES_PER_ELEMENT))
    graph.setLists = resized(setLists, capacityFor(top));
}
