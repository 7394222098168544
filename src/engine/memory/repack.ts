import { capacityFor, GARBAGE_SHARE, isTooLong, MIN_GARBAGE_BYTES, resized } from './arrays.js';
import type { Graph } from './graph.js';
import type { Renumbering } from './renumbering.js';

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
  const { elements, sets } = graph;
  const [ofElements, ofSets] = [elements.planRenumbering(), sets.planRenumbering()];
  if (ofElements === undefined && ofSets === undefined) return;
  if (ofElements) {
    movePins(graph, ofElements);
    elements.closeGaps(ofElements);
    elements.firstPin[elements.end] = graph.livePins;
  }
  if (ofSets) {
    sets.closeGaps(ofSets);
    ofSets.apply(graph.pins, graph.livePins);
    for (const [name, set] of Object.entries(graph.heldSets)) {
      Reflect.set(graph.heldSets, name, ofSets.newNumberOf(set as number));
    }
  }
  for (const table of [elements, sets]) {
    if (ofElements) table.follow('elements', ofElements);
    if (ofSets) table.follow('sets', ofSets);
  }
  graph.candidates.renumber(ofElements, ofSets);
  if (ofElements) graph.members.renumber(ofElements);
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
