// The shapes of test/support/lids.ts that the search for the matching's worst workload goes through.
import { elementCount, lidCount, type Shape, type Size, sizeAt } from '../test/support/lids.js';
import type { Space } from './climb.js';

const sizes = (times: number[], powers: number[]): Size[] =>
  powers.flatMap((power) => times.map((one): Size => [one, power]));

const choices: Space<Shape>['choices'] = {
  families: [...sizes([2, 3, 4, 8, 16], [0]), ...sizes([0.25, 0.5, 1], [1])],
  blocks: [...sizes([1, 2, 4, 8, 16], [0]), ...sizes([0.25, 0.5], [1])],
  setSize: [
    ...sizes([1, 2, 3, 4, 8, 15], [0]),
    ...sizes([1, 2, 4], [0.5]),
    ...sizes([0.25, 0.5, 1, 1.25, 1.5, 2, 3, 3.9, 4.5, 8, 15], [1]),
  ].toSorted((one, other) => sizeAt(16, one) - sizeAt(16, other)),
  heavier: [1, 2, 4, 16],
  cuts: [1, 2, 4, Infinity],
  padding: [...sizes([1, 4], [0]), ...sizes([1, 4], [1])],
  narrow: [0, 0.1, 0.5, 0.9, 1],
  lidWidth: [0.0625, 0.25, 0.5, 1],
  partial: [0.25, 0.5, 0.75, 1],
  copies: [...sizes([1, 2, 4], [0]), ...sizes([1, 4.5, 17], [1])],
  depth: [1, 2, 3],
  next: ['following', 'random', 'same'],
  order: ['insert first', 'in turn', 'delete first'],
  churn: [0, 0.1, 0.5, 1, 4],
};

/** With these the lids always hold every element. A mixture of many other values is seldom dear. */
const plain: Partial<Shape> = {
  heavier: 1,
  cuts: Infinity,
  narrow: 0,
  lidWidth: 1,
  partial: 1,
  copies: [1, 0],
  depth: 1,
  order: 'insert first',
  churn: 0,
};

export const LID_SHAPES: Space<Shape> = {
  choices,
  plain,
  // These decide which thresholds a group meets.
  main: ['families', 'blocks', 'setSize', 'next'],
  // A shape must be small enough to run at f = 64.
  fits: (shape) => elementCount(64, shape) <= 90_000 && lidCount(64, shape) <= 2500,
  kindOf: ({ blocks, setSize, copies }) => [...blocks, setSize[1], copies[1]].join(),
};
