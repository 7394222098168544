import * as z from 'zod';
import { duplicateElement, unknownElement } from '../model/refusals.js';
import { CoverError } from '../model/errors.js';
import { quote } from '../model/text.js';
import { checkId, checkOption, labelSchema } from '../model/validate.js';
import { CallStack } from './call-stack.js';
import { handleHyperedge } from './handle-group.js';
import {
  checkFrequency,
  maxFrequencySchema,
  violation,
  type Message,
  type ProcessorOptions,
  type SetProcessor,
} from './model.js';
import { place } from './ownership.js';
import { serve } from './serve.js';
import { ASIDE, KnownElement, SetState } from './set-state.js';

const optionsSchema = z.strictObject({
  set: z.string().min(1),
  maxFrequency: maxFrequencySchema,
  seed: labelSchema,
});

/**
 * One set's part in the levelled O(f²) matching algorithm: a state machine with no I/O or clock.
 *
 * Delays and the order of delivery do not change the result, provided that a transport:
 *
 * 1. gives all processors the same `maxFrequency`, and keeps those whose sets have become empty;
 * 2. tells all of an element's sets of an update before it delivers any message;
 * 3. delivers each message once, unchanged;
 * 4. starts no update until the last one's first set is not `busy`, and the network has settled.
 */
export class Processor implements SetProcessor {
  /** @internal For the tests of the invariants. */
  readonly state: SetState;
  readonly #calls: CallStack;

  constructor(options: ProcessorOptions) {
    this.state = new SetState(checkOption('processor options', optionsSchema, options));
    this.#calls = new CallStack(this.state.id, (request) => serve(this.state, request));
  }

  /** Whether a reply is awaited. An update is over when its element's first set is not busy. */
  get busy(): boolean {
    return this.#calls.busy;
  }

  /** Hears that an element of this set was inserted, and gives the messages to send. */
  insert(element: string, sets: readonly string[]): Message[] {
    const self = this.state;
    const id = checkId(element);
    this.#checkSettled();
    if (self.elements.has(id)) throw duplicateElement(id);
    checkFrequency(id, sets, self.maxFrequency);
    if (!sets.includes(self.id)) {
      throw new CoverError(
        'INVALID_UPDATE',
        `Element ${quote(id)} is not in set ${quote(self.id)}; tell only its own sets, named as strings.`,
      );
    }
    const known = new KnownElement(id, sets);
    self.elements.set(id, known);
    return known.home === self.id ? this.#calls.start(place(known, self.id)) : [];
  }

  /** Hears that an element of this set was deleted, and gives the messages to send. */
  delete(element: string): Message[] {
    const self = this.state;
    const id = checkId(element);
    this.#checkSettled();
    const known = self.elements.get(id);
    if (!known) throw unknownElement(id);
    self.elements.delete(id);
    self.moveElement(known, ASIDE);
    if (known !== self.match) return [];
    self.unmatch();
    return known.home === self.id ? this.#calls.start(handleHyperedge(self, known)) : [];
  }

  /** Takes a message addressed to this set, and gives the messages to send. */
  receive(message: Message): Message[] {
    if (message.to !== this.state.id) {
      throw violation(`Set ${quote(this.state.id)} got a message for ${quote(message.to)}.`);
    }
    return this.#calls.receive(message);
  }

  /** The matched element in this set, if any. */
  matchedElement(): string | undefined {
    return this.state.match?.id;
  }

  #checkSettled(): void {
    if (!this.busy) return;
    throw violation(
      `Set ${quote(this.state.id)} is still busy with an update; let the network settle first.`,
    );
  }
}
