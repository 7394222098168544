import { expect, test } from 'vitest';
import { describeProved } from '../../src/model/verdict.js';

test('a huge cost is not shown below its own lower bound', () => {
  expect(describeProved({ coverSize: 4, sets: 7, cost: 1e14 + 2.75 }, 1e14 + 2)).toMatch(
    /cost 100,000,000,000,003, .*lower bound 100,000,000,000,002/,
  );
});
