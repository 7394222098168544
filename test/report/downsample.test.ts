import { expect, test } from 'vitest';
import { ChurnSampler, SeriesSampler } from '../../src/report/downsample.js';
import { range } from '../support/workloads.js';

function sampled(from: number, to: number, sizesAt: (seq: number) => number[]) {
  const sampler = new SeriesSampler(from, to, 20);
  for (let seq = from; seq <= to; seq++) {
    const [coverSize, lowerBound, elements, cost] = sizesAt(seq);
    sampler.add(seq, { coverSize, lowerBound, elements, cost, costOfAll: 99 });
  }
  return sampler.series;
}

test('a spike or dip of one event survives in each measure, at its own seq', () => {
  const odd: Record<number, number[]> = {
    4001: [900, 5, 50, 7],
    4002: [1, 5, 50, 7],
    4003: [10, 0, 50, 7],
    4004: [10, 5, 999, 7],
    4005: [10, 5, 50, 0.5],
  };
  const sizesAt = (seq: number) => odd[seq] ?? [10 + (seq % 3), 5, 50, 7];
  const { position: seq, coverSize, lowerBound, elements, cost } = sampled(7, 10_000, sizesAt);
  expect(seq).toEqual(expect.arrayContaining([7, 4001, 4002, 4003, 4004, 4005, 10_000]));
  expect(seq).toEqual([...new Set(seq)].sort((one, other) => one - other));
  expect(seq.length).toBeLessThanOrEqual(20 * 8 + 2);
  expect(seq.map((_, at) => [coverSize[at], lowerBound[at], elements[at], cost[at]])).toEqual(
    seq.map(sizesAt),
  );
});

test.each([0, 1, 20])('a range of %i events keeps every seq', (events) => {
  expect(sampled(5, 5 + events, () => [1, 1, 1, 1]).position).toEqual(
    range(events + 1).map((n) => n + 5),
  );
});

test('churn counts every event once, and keeps the largest in each bar', () => {
  const sampler = new ChurnSampler(15, 53, 4);
  for (let seq = 16; seq <= 53; seq++)
    sampler.add(seq, { added: ['a'], removed: range(seq === 30 ? 70 : 0).map(String) });
  expect(sampler.churn).toEqual({
    unitsPerBar: 10,
    end: [20, 30, 40, 50, 53],
    entered: [5, 10, 10, 10, 3],
    left: [0, 70, 0, 0, 0],
    largest: [1, 71, 1, 1, 1],
  });
});
