import { CallStack, type Task } from '../src/network/call-stack.js';
import type { Message, SetProcessor } from '../src/network/index.js';

/**
 * The paper's naive protocol. When a matched element is deleted, each of its sets in turn asks all
 * its neighbours whether they are free, and matches its oldest element that fits. It asks a
 * neighbour once, however many elements they share, which can only flatter it.
 */
export class NaiveProcessor implements SetProcessor {
  readonly #set: string;
  readonly #calls: CallStack;
  readonly #elements = new Map<string, readonly string[]>();
  #match: string | undefined;

  constructor({ set }: { set: string }) {
    this.#set = set;
    this.#calls = new CallStack(set, ({ kind, words }) => {
      if (kind === 'isFree') return [this.#match === undefined ? 1 : 0];
      if (kind === 'scan') return this.#matchAny([...this.#elements.keys()]);
      this.#match = String(words[0]);
      return [];
    });
  }

  insert(element: string, sets: readonly string[]): Message[] {
    this.#elements.set(element, sets);
    return sets[0] === this.#set ? this.#calls.start(this.#matchAny([element])) : [];
  }

  delete(element: string): Message[] {
    const sets = this.#elements.get(element)!;
    this.#elements.delete(element);
    if (element !== this.#match) return [];
    this.#match = undefined;
    return sets[0] === this.#set ? this.#calls.start(scanInTurn(sets)) : [];
  }

  receive(message: Message): Message[] {
    return this.#calls.receive(message);
  }

  matchedElement(): string | undefined {
    return this.#match;
  }

  *#matchAny(candidates: string[]): Task {
    if (this.#match !== undefined) return;
    const setsOf = (element: string) => this.#elements.get(element)!;
    const neighbours = [...new Set(candidates.flatMap(setsOf))];
    const replies = yield { to: neighbours, kind: 'isFree', words: [] };
    const free = new Set(neighbours.filter((_, at) => replies[at][0] === 1));
    const fits = candidates.find((element) => setsOf(element).every((set) => free.has(set)));
    if (fits !== undefined) yield { to: setsOf(fits), kind: 'match', words: [fits] };
  }
}

function* scanInTurn(sets: readonly string[]): Task {
  for (const set of sets) yield { to: [set], kind: 'scan', words: [] };
}
