import { expect, test } from 'vitest';
import { Processor, Simulator, type Message } from '../../src/network/index.js';
import { seeded } from '../support/random.js';
import { apply } from './invariants.js';
import { siege, spread } from './histories.js';

const create = (set: string, maxFrequency = 2) => new Processor({ set, maxFrequency, seed: 's' });
const failure = (code: string) => expect.objectContaining({ code });

test.each([
  [3, (matching) => siege('order', matching, { f: 3, length: 40, burst: 150 })],
  [8, () => spread(8, (n) => [`x${n % 2}`])],
])("any order of delivery gives the simulator's result, at f = %i", (f, history) => {
  const simulator = new Simulator({ maxFrequency: f, seed: 's' });
  const random = seeded('delivery');
  const processors = new Map<string, Processor>();
  const live = new Map<string, string[]>();

  for (const update of history(() => simulator.matching())) {
    if (update.op === 'insert') live.set(update.element, update.sets);
    const sets = [...new Set(live.get(update.element))];
    for (const set of sets) if (!processors.has(set)) processors.set(set, create(set, f));
    const inFlight: Message[] = sets.flatMap((set) => apply(processors.get(set), update));
    let delivered = 0;
    for (; processors.get(sets[0])!.busy; delivered++) {
      const message = JSON.parse(JSON.stringify(random.take(inFlight)));
      inFlight.push(...processors.get(message.to)!.receive(message));
    }
    expect([inFlight.length, delivered]).toEqual([0, apply(simulator, update).messages]);
  }
  const outputs = new Set([...processors.values()].flatMap((one) => one.matchedElement() ?? []));
  expect([...outputs].toSorted()).toEqual(simulator.matching());
});

test('a processor refuses updates that are not its own', () => {
  const u = create('u');
  u.insert('a', ['u']);
  expect(() => u.insert('a', ['u'])).toThrow(failure('DUPLICATE_ELEMENT'));
  expect(() => u.delete('b')).toThrow(failure('UNKNOWN_ELEMENT'));
  expect(() => u.insert('b', ['v'])).toThrow(failure('INVALID_UPDATE'));
  expect(() => u.insert('b', ['u', 'v', 'w'])).toThrow(failure('INVALID_UPDATE'));
  expect(() => create('u', 0)).toThrow(failure('INVALID_OPTION'));
  expect(u.matchedElement()).toBe('a');
});

test("a processor does not keep the caller's array", () => {
  const [u, v] = [create('u'), create('v')];
  const sets = ['u', 'v'];
  u.insert('a', sets);
  v.insert('a', sets);
  sets.length = 0;
  expect(v.state.element('a').sets).toEqual(['u', 'v']);
});

test("a processor reports a transport's mistakes", () => {
  const violation = failure('PROTOCOL_VIOLATION');
  const [u, v] = [create('u'), create('v')];
  const [request] = u.insert('a', ['u', 'v']);
  expect(() => u.insert('early', ['u'])).toThrow(violation);
  expect(() => u.receive(request)).toThrow(violation);
  expect(() => v.receive({ ...request, kind: 'toString' })).toThrow(violation);
  const [reply] = v.receive(request);
  expect(() => v.receive({ ...reply, from: 'u', to: 'v' })).toThrow(violation);
  const [match] = u.receive(reply);
  expect(() => v.receive(match)).toThrow(/before delivering any message/);
});
