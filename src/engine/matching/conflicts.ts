import type { Graph } from '../memory/graph.js';

/**
 * C(e): the elements of `weak` with at least `threshold` conflicts in it. An exact count costs too
 * much, so an element that shares two sets with another counts it twice.
 */
export function findConflicting(
  graph: Graph,
  weak: readonly number[],
  threshold: number,
): number[] {
  for (const element of weak) addToMarks(graph, element, 1);
  const conflicting = weak.filter(
    (element) => sumOfMarks(graph, element) - graph.widthOf(element) >= threshold,
  );
  for (const element of weak) addToMarks(graph, element, -1);
  return conflicting;
}

/** The elements of `weak` that truly share a set with `element`, itself included. */
export function findNeighbours(graph: Graph, weak: readonly number[], element: number): number[] {
  addToMarks(graph, element, 1);
  const neighbours = weak.filter((other) => sumOfMarks(graph, other) > 0);
  addToMarks(graph, element, -1);
  return neighbours;
}

function addToMarks(graph: Graph, element: number, amount: number): void {
  const { elements, sets, pins } = graph;
  for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
    sets.mark[pins[pin]] += amount;
  }
}

function sumOfMarks(graph: Graph, element: number): number {
  let sum = 0;
  const { elements, sets, pins } = graph;
  for (let pin = elements.firstPin[element]; pin < elements.firstPin[element + 1]; pin++) {
    sum += sets.mark[pins[pin]];
  }
  return sum;
}
