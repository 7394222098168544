import { Element, Pin, pinsEnd, SetField } from '../memory/layout.js';

/**
 * C(e): the elements of `weak` with at least `threshold` conflicts in it. An exact count costs too
 * much, so an element that shares two sets with another counts it twice.
 */
export function findConflicting(
  words: Int32Array,
  weak: readonly number[],
  threshold: number,
): number[] {
  for (const element of weak) addToMarks(words, element, 1);
  const conflicting = weak.filter(
    (element) => sumOfMarks(words, element) - words[element + Element.Width] >= threshold,
  );
  for (const element of weak) addToMarks(words, element, -1);
  return conflicting;
}

/** The elements of `weak` that truly share a set with `element`, itself included. */
export function findNeighbours(
  words: Int32Array,
  weak: readonly number[],
  element: number,
): number[] {
  addToMarks(words, element, 1);
  const neighbours = weak.filter((other) => sumOfMarks(words, other) > 0);
  addToMarks(words, element, -1);
  return neighbours;
}

function addToMarks(words: Int32Array, element: number, amount: number): void {
  const end = pinsEnd(words, element);
  for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
    words[words[pin + Pin.Set] + SetField.Mark] += amount;
  }
}

function sumOfMarks(words: Int32Array, element: number): number {
  let sum = 0;
  const end = pinsEnd(words, element);
  for (let pin = element + Element.Pins; pin < end; pin += Pin.Words) {
    sum += words[words[pin + Pin.Set] + SetField.Mark];
  }
  return sum;
}
