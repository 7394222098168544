import { describe, expect, test } from 'vitest';
import { NaiveProcessor } from '../../bench/naive-protocol.js';
import { Simulator } from '../../src/network/index.js';
import { Auditor } from '../support/auditor.js';
import { fifo, hubs, insert, randomHistory, range, remove, wide } from '../support/workloads.js';
import { family, many } from './histories.js';
import { after, apply } from './invariants.js';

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

  test('stays near f² on wide, where each hand-over takes one offer', () => {
    for (const f of [8, 16]) expect(messagesPerUpdate(f, wide(f), 4)).toBeLessThan(1.6 * f * f);
  });

  test('probing stale hints stays within the budget of a group', () => {
    const f = 8;
    const stale = [
      insert('a', family('h', f)),
      insert('b', family('g', f)),
      ...many('e', 8 * f * f, (n) => [`h${n % f}`, `g${(n >> 3) % f}`, ...family('p', f - 2)]),
      remove('b'),
    ];
    let probes = 0;
    const network = after(f, stale);
    for (const processor of network.processors.values()) {
      const receive = processor.receive.bind(processor);
      processor.receive = (message) => {
        if (['offer', 'levelOutside'].includes(message.kind)) probes++;
        return receive(message);
      };
    }
    network.apply(remove('a'));
    expect(probes).toBe(16 * f * f);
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
