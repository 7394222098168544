import { describe, expect, test } from 'vitest';
import { NaiveProcessor } from '../../bench/naive-protocol.js';
import { Simulator } from '../../src/network/index.js';
import { Auditor } from '../support/auditor.js';
import { dearestInNetwork, lids, SHUFFLE } from '../support/lids.js';
import { fifo, hubs, randomHistory, range, wide } from '../support/workloads.js';
import { apply } from './invariants.js';

describe('cost', () => {
  function messagesPerUpdate(f: number, workload, rounds: number) {
    const network = new Simulator({ maxFrequency: f });
    for (const update of workload.setup) apply(network, update);
    const updates = range(rounds).flatMap((index) => workload.round(index));
    return (
      updates.reduce((sum, update) => sum + apply(network, update).messages, 0) / updates.length
    );
  }

  test('does not grow with the degree on hubs and fifo', () => {
    expect(messagesPerUpdate(3, hubs(400), 100)).toBeLessThan(10);
    expect(messagesPerUpdate(3, fifo(400), 300)).toBeLessThan(20);
  });

  test.each([
    ['wide', wide],
    ['shuffle', (f) => lids(f, { ...SHUFFLE, blocks: [2, 0] })],
  ])('grows as f² on %s', (_name, workload) => {
    const [small, large] = [8, 16].map((f) => messagesPerUpdate(f, workload(f), 4) / f ** 2);
    expect(small).toBeLessThan(6);
    expect(large / small).toBeLessThan(1.1);
  });

  test('stays a small multiple of f² on the dearest that the search found', () => {
    expect(messagesPerUpdate(8, dearestInNetwork(8), 10) / 8 ** 2).toBeLessThan(12);
  });
});

test("the benchmark's naive protocol is correct too", () => {
  const network = new Simulator({
    maxFrequency: 3,
    createProcessor: (options) => new NaiveProcessor(options),
  });
  const auditor = new Auditor();
  for (const update of randomHistory('naive')) {
    auditor.apply(update);
    apply(network, update);
    expect(network.cover()).toEqual(auditor.checkMatching(network.matching()));
  }
});
