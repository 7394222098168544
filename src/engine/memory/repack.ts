import { capacityFor, GARBAGE_SHARE, isTooLong, MIN_GARBAGE_BYTES, resized } from './columns.js';
import type { Graph } from './graph.js';
import type { Renumbering } from './renumbering.js';

/** The deletes since the last pass pay for this one. */
export function isWorthRepacking(graph: Graph): boolean {
  const { liveBytes, usedBytes } = graph;
  return usedBytes - liveBytes > Math.max(MIN_GARBAGE_BYTES, liveBytes * GARBAGE_SHARE);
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
  }
  if (ofSets) {
    sets.closeGaps(ofSets);
    ofSets.apply(graph.pins, 0, graph.livePins);
  }
  if (ofElements) follow(graph, 'elements', graph.heldElements, ofElements);
  if (ofSets) follow(graph, 'sets', graph.heldSets, ofSets);
  graph.candidates.renumber(ofElements, ofSets);
  graph.members.renumber(ofElements, ofSets);
  const newSetNumbers = ofSets?.toArray();
  for (const listener of graph.onRepack) listener(newSetNumbers);
}

function movePins(graph: Graph, { oldNumbers }: Renumbering): void {
  const { pins } = graph;
  const { firstPin } = graph.elements;
  let top = 0;
  for (let element = 1; element < oldNumbers.length; element++) {
    const old = oldNumbers[element];
    for (let pin = firstPin[old], end = firstPin[old + 1]; pin < end; pin++)
      pins[top++] = pins[pin];
    firstPin[element + 1] = top;
  }
  if (isTooLong(pins.length, top, pins.BYTES_PER_ELEMENT))
    graph.pins = resized(pins, capacityFor(top));
}

function follow(graph: Graph, kind: 'elements' | 'sets', held: object, change: Renumbering): void {
  graph.elements.follow(kind, change);
  graph.sets.follow(kind, change);
  for (const [name, row] of Object.entries(held)) {
    Reflect.set(held, name, change.newNumberOf(row as number));
  }
}
