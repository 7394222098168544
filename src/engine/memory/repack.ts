import { capacityFor, GARBAGE_SHARE, isTooLong, MIN_GARBAGE_BYTES, resized } from './arrays.js';
import type { Graph } from './graph.js';
import type { Renumbering } from './renumbering.js';

/** Dead sets that are less than this share of the garbage are not worth a pass over every pin. */
const LEAST_SHARE_OF_SETS = 0.1;

/** The deletes since the last pass pay for this one. */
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
  movePins(graph, ofElements);
  elements.closeGaps(ofElements);
  elements.firstPin[elements.end] = graph.livePins;
  for (const table of [elements, sets]) table.follow('elements', ofElements);
  candidates.load(candidates.save(ofElements));
  graph.members.renumber(ofElements);
  for (const listener of graph.onRepack) listener(undefined);
}

export function repackSets(graph: Graph): void {
  const { elements, sets, candidates, heldSets } = graph;
  if (sets.deadRows === 0) return;
  const ofSets = sets.planRenumbering();
  sets.closeGaps(ofSets);
  ofSets.apply(graph.pins, 0, elements.firstPin[elements.end]);
  for (const table of [elements, sets]) table.follow('sets', ofSets);
  for (const [name, set] of Object.entries(heldSets)) {
    Reflect.set(heldSets, name, ofSets.newNumberOf(set as number));
  }
  candidates.load(candidates.save(undefined, ofSets));
  for (const listener of graph.onRepack) listener(ofSets);
}

function movePins(graph: Graph, { kept }: Renumbering): void {
  const { pins } = graph;
  const { firstPin, endPin } = graph.elements;
  let top = 0;
  for (let at = 0; at < kept.length; at++) {
    const element = kept[at];
    const start = firstPin[element];
    firstPin[element] = top;
    for (let pin = start, end = endPin[element]; pin < end; pin++) pins[top++] = pins[pin];
  }
  if (isTooLong(pins.length, top, pins.BYTES_PER_ELEMENT))
    graph.pins = resized(pins, capacityFor(top));
}
