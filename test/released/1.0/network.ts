import assert from 'node:assert/strict';
import {
  CoverError,
  type CostSummary,
  type Message,
  type NetworkStats,
  Processor,
  type ProcessorOptions,
  type SetProcessor,
  Simulator,
  type SimulatorOptions,
  type UpdateCost,
  type Word,
} from 'coverlog/network';
import { has, hasNumbers, refused } from './check.js';

/** A user's own processor, with only the four members that one needs. */
function wrapped(options: ProcessorOptions): SetProcessor {
  const inner = new Processor(options);
  return {
    insert: (element, sets) => inner.insert(element, sets),
    delete: (element) => inner.delete(element),
    receive: (message) => inner.receive(message),
    matchedElement: () => inner.matchedElement(),
  };
}

const plain: SimulatorOptions = { maxFrequency: 2, seed: 'demo' };
for (const options of [plain, { ...plain, createProcessor: wrapped }]) {
  const network = new Simulator(options);
  const cost: UpdateCost = network.insert('video', ['berlin', 'lagos']);
  assert.ok(cost.messages > 0 && cost.rounds > 0);
  network.insert('mail', ['lagos', 'lima']);
  hasNumbers(network.delete('video'), 'messages', 'rounds');
  assert.deepEqual([network.matching(), network.cover()], [['mail'], ['lagos', 'lima']]);
  const stats: NetworkStats = network.stats();
  has(stats, { updates: 3 });
  for (const summary of [stats.messages, stats.rounds] satisfies CostSummary[])
    hasNumbers(summary, 'total', 'mean', 'worst');
  assert.ok(
    (await refused('INVALID_UPDATE', () => network.insert(7, [1, 2, 3]))) instanceof CoverError,
  );
}

const words: Word[] = [1, 'a'];
const stray: Message = { from: 'x', to: 'stranger', kind: 'hello', words };
const rogue = new Simulator({
  maxFrequency: 1,
  createProcessor: (options) => ({ ...wrapped(options), insert: () => [stray] }),
});
await refused('PROTOCOL_VIOLATION', () => rogue.insert('a', ['x']));

// A user's own transport.
const sets = ['x', 'y'];
const processors = new Map(
  sets.map((set) => [set, new Processor({ set, maxFrequency: 2, seed: 'demo' })]),
);
const inFlight: Message[] = [...processors.values()].flatMap((processor) =>
  processor.insert('a', sets),
);
for (const message of inFlight)
  inFlight.push(...processors.get(message.to)!.receive(JSON.parse(JSON.stringify(message))));
for (const processor of processors.values())
  assert.deepEqual([processor.matchedElement(), processor.busy], ['a', false]);
