import { describe, expect, test } from 'vitest';
import { Simulator, type Message } from '../../src/network/index.js';

const failure = (code: string, message: RegExp) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });
const violation = (message: RegExp) => failure('PROTOCOL_VIOLATION', message);

/** Silent processors, with the methods that `behave` gives for each set. */
function scripted(behave: (set: string) => object) {
  return new Simulator({
    maxFrequency: 3,
    createProcessor: ({ set }) => ({
      insert: () => [],
      delete: () => [],
      receive: () => [],
      matchedElement: () => undefined,
      ...behave(set),
    }),
  });
}

const note = (fields = {}): Message => ({ from: 'u', to: 'v', kind: 'note', words: [], ...fields });

/** Links u to v, and v to w. The result makes u send `messages`. */
function sending(...messages: Message[]) {
  const network = scripted((set) => ({
    insert: (element) => (set === 'u' && element === 'go' ? messages : []),
  }));
  network.insert('uv', ['u', 'v']);
  network.insert('vw', ['v', 'w']);
  return { network, go: () => network.insert('go', ['u']) };
}

describe('the rules of the model', () => {
  test('four words may go to a neighbour', () => {
    const { go } = sending(note({ words: [-1, 2 ** 53 - 1, 'w', 'uv'] }));
    expect(go()).toEqual({ messages: 1, rounds: 1 });
  });

  test.each([
    ['an oversized message', { words: [1, 2, 3, 4, 5] }, /5 words; the limit is 4/],
    ['a list packed into a word', { words: ['u,v,w'] }, /neither a safe integer nor the id/],
    ['an object as a word', { words: [[1, 2]] }, /neither a safe integer nor the id/],
    ['a fraction as a word', { words: [0.5] }, /neither a safe integer nor the id/],
    ['words that are no array', { words: undefined }, /not an array/],
    ['a long kind', { kind: 'k'.repeat(17) }, /at most 16 characters/],
    ["a message to a neighbour's neighbour", { to: 'w' }, /"w", with which it shares no element/],
    ['a message to no set', { to: 'nobody' }, /shares no element/],
    ['a message to itself', { to: 'u' }, /to itself/],
    ['a forged sender', { from: 'w' }, /another set's name/],
  ])('%s is refused', (_, fields, reason) => {
    expect(sending(note(fields)).go).toThrow(violation(reason));
  });

  test('a link carries one message in a round', () => {
    expect(sending(note(), note()).go).toThrow(violation(/two messages to "v" in one round/));
  });

  test('the limit holds across the events of one round', () => {
    const network = scripted((set) => ({
      insert: () => (set === 'u' ? [] : [note({ from: set, to: 'u' })]),
      receive: () => (set === 'u' ? [note()] : []),
    }));
    expect(() => network.insert('e', ['u', 'v', 'w'])).toThrow(violation(/two messages/));
  });

  test('a deleted element links its sets during its own update, and no longer', () => {
    const network = scripted((set) => ({ delete: () => (set === 'u' ? [note()] : []) }));
    network.insert('uv', ['u', 'v']);
    network.insert('alone', ['u']);
    expect(network.delete('uv').messages).toBe(1);
    expect(() => network.delete('alone')).toThrow(violation(/shares no element/));
  });

  test("only the element's sets wake, and nothing mutable passes between sets", () => {
    const sent = note({ words: [1], smuggled: {} });
    const [woken, received]: unknown[][] = [[], []];
    const network = scripted((set) => ({
      insert(element, sets) {
        woken.push(`${set}:${element}:${Object.isFrozen(sets)}`);
        return set === 'u' ? [sent] : [];
      },
      receive: (message) => (received.push(message), []),
    }));
    network.insert('far', ['w']);
    network.insert('e', ['u', 'v']);
    expect(woken).toEqual(['w:far:true', 'u:e:true', 'v:e:true']);
    expect(received).toEqual([note({ words: [1] })]);
    expect((received[0] as Message).words).not.toBe(sent.words);
  });

  test('outputs that disagree are refused', () => {
    const network = scripted((set) => ({ matchedElement: () => (set === 'u' ? 'e' : undefined) }));
    network.insert('e', ['u', 'v']);
    expect(() => network.cover()).toThrow(violation(/"v" disagrees/));
    network.delete('e');
    expect(() => network.matching()).toThrow(violation(/does not hold/));
  });

  test('a network that broke a rule gives no more answers', () => {
    const { network, go } = sending(note({ to: 'w' }));
    expect(go).toThrow(violation(/shares no element/));
    for (const call of [() => network.cover(), () => network.delete('uv'), go]) {
      expect(call).toThrow(violation(/did not finish/));
    }
  });
});

describe('Simulator', () => {
  test('counts messages and rounds', () => {
    const network = new Simulator({ maxFrequency: 3 });
    const none = { total: 0, mean: 0, worst: 0 };
    expect(network.stats()).toEqual({ updates: 0, messages: none, rounds: none });
    expect(network.insert('a', ['u', 'v', 'w'])).toEqual({ messages: 8, rounds: 4 });
    expect(network.insert('b', ['u', 'x'])).toEqual({ messages: 4, rounds: 4 });
    expect(network.delete('b')).toEqual({ messages: 0, rounds: 0 });
    expect(network.stats()).toEqual({
      updates: 3,
      messages: { total: 12, mean: 4, worst: 8 },
      rounds: { total: 8, mean: 8 / 3, worst: 4 },
    });
  });

  test('numbers are ids, and a set named twice counts once', () => {
    const network = new Simulator({ maxFrequency: 2 });
    network.insert(7, [2, '2', 1, 1]);
    expect([network.matching(), network.cover()]).toEqual([['7'], ['1', '2']]);
    network.delete('7');
    expect(network.cover()).toEqual([]);
  });

  test('bad input changes nothing', () => {
    const network = new Simulator({ maxFrequency: 2 });
    network.insert('a', ['u']);
    expect(() => network.insert('a', ['v'])).toThrow(failure('DUPLICATE_ELEMENT', /"a"/));
    expect(() => network.delete('b')).toThrow(failure('UNKNOWN_ELEMENT', /"b"/));
    expect(() => network.insert('b', [])).toThrow(failure('INVALID_UPDATE', /at least one set/));
    expect(() => network.insert('', ['u'])).toThrow(failure('INVALID_UPDATE', /id/));
    expect(() => network.insert('b', ['u', 'v', 'w'])).toThrow(
      failure('INVALID_UPDATE', /3 sets, but maxFrequency is 2/),
    );
    network.insert('b', ['v']);
    expect([network.cover(), network.stats().updates]).toEqual([['u', 'v'], 2]);
  });

  test.each([{}, { maxFrequency: 0 }, { maxFrequency: 2, createProcessor: 1 }])(
    'refuses the options %j',
    (options) => {
      expect(() => new Simulator(options as never)).toThrow(failure('INVALID_OPTION', /options/));
    },
  );
});
