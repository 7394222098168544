import { expect, test } from 'vitest';
import { describeGap, describeProved } from '../../src/model/verdict.js';

test.each([
  [0, 0, 'optimal'],
  [44, 44, 'optimal'],
  [1_000_001, 1_000_000, 'within 0.1% of the best possible (lower bound 1,000,000)'],
  [253, 247, 'within 2.5% of the best possible (lower bound 247)'],
  [1300, 1234.567_89, 'within 5.4% of the best possible (lower bound 1,234.56)'],
  [44, 3, 'at most 14.7 times the best possible (lower bound 3)'],
  [5, 0, 'with no bound proved'],
])('a cost of %s over a bound of %s is %s', (cost, bound, words) => {
  expect(describeGap(cost, bound)).toBe(words);
});

test('a huge cost is not shown below its own lower bound', () => {
  expect(describeProved({ coverSize: 4, sets: 7, cost: 1e14 + 2.75 }, 1e14 + 2)).toMatch(
    /cost 100,000,000,000,003, .*lower bound 100,000,000,000,002/,
  );
});
