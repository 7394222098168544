import { expect, test } from 'vitest';
import { checkCosts, CostTotal, totalCost } from '../../src/model/cost.js';

test('totals are exact decimal sums, in any order', () => {
  expect(totalCost([0.1, 0.2])).toBe(0.3);
  expect(totalCost(Array(1000).fill(0.001))).toBe(1);
  expect(totalCost([...Array(20).fill(1e15), 1, 1, 1, 1])).toBe(2e16 + 4);
  const costs = [1e15, 5e-324, 0.1, 1e-7, 123456.789, 3, 1 / 3];
  const total = new CostTotal();
  for (const cost of [...costs, 2.5]) total.add(cost);
  for (const cost of costs) total.subtract(cost);
  expect(total.value).toBe(2.5);
  total.subtract(2.5);
  expect(total.value).toBe(0);
});

test('costs come as an object, a Map or a list', () => {
  const pairs = [
    ['7', 0],
    ['a', null],
  ];
  expect([...checkCosts({ 7: -0, a: null })]).toEqual(pairs);
  expect([...checkCosts(new Map(pairs))]).toEqual(pairs);
  expect([...checkCosts([[7, 5], ...pairs])]).toEqual(pairs);
});

test.each([-1, NaN, Infinity, 1.1e15, '3', undefined, 3n])('refuses the cost %s', (cost) => {
  expect(() => checkCosts({ fine: 1, a: cost })).toThrow(
    expect.objectContaining({
      code: 'INVALID_UPDATE',
      index: 1,
      message: expect.stringContaining('"a"'),
    }),
  );
});

test.each([null, 'ab', ['ab'], Promise.resolve({})])('refuses %s as costs', (costs) => {
  expect(() => checkCosts(costs)).toThrow('Expected the costs as');
});
