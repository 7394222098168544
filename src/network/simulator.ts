import * as z from 'zod';
import { duplicateElement, unknownElement } from '../model/refusals.js';
import { quote } from '../model/text.js';
import type { Id, Ids } from '../model/update.js';
import { callbackSchema, checkId, checkOption, checkSets, labelSchema } from '../model/validate.js';
import { Links } from './links.js';
import {
  checkFrequency,
  maxFrequencySchema,
  violation,
  type Message,
  type ProcessorOptions,
  type SetProcessor,
} from './model.js';
import { Processor } from './processor.js';

export interface SimulatorOptions {
  /** f: no element may be in more sets. */
  maxFrequency: number;
  /** The same seed and updates give the same run. Default: `'coverlog'`. */
  seed?: string;
  /** Runs another protocol under the same rules. Called once for each set, when first named. */
  createProcessor?: (options: ProcessorOptions) => SetProcessor;
}

/** What one update cost. A round counts if a message is sent in it. */
export interface UpdateCost {
  messages: number;
  rounds: number;
}

export interface CostSummary {
  total: number;
  /** Per update. */
  mean: number;
  /** Of any one update. */
  worst: number;
}

export interface NetworkStats {
  updates: number;
  messages: CostSummary;
  rounds: CostSummary;
}

type CreateProcessor = NonNullable<SimulatorOptions['createProcessor']>;

const optionsSchema = z.strictObject({
  maxFrequency: maxFrequencySchema,
  seed: labelSchema.default('coverlog'),
  createProcessor: callbackSchema<CreateProcessor>().optional(),
});

/**
 * A fault-free network with one processor for each set, run in synchronous rounds under the rules
 * of CONGEST with local wake-up. A processor that breaks a rule causes a `PROTOCOL_VIOLATION`.
 *
 * @example
 * const network = new Simulator({ maxFrequency: 2 });
 * network.insert('video', ['berlin', 'lagos']); // { messages: 4, rounds: 4 }
 */
export class Simulator {
  readonly #maxFrequency: number;
  readonly #create: (set: string) => SetProcessor;
  readonly #processors = new Map<string, SetProcessor>();
  readonly #links = new Links();
  readonly #total: UpdateCost = { messages: 0, rounds: 0 };
  readonly #worst: UpdateCost = { messages: 0, rounds: 0 };
  #updates = 0;
  /** Stays set if an update throws, because the processors are then half-way through it. */
  #unsettled = false;

  constructor(options: SimulatorOptions) {
    const checked = checkOption('simulator options', optionsSchema, options);
    const { maxFrequency, seed, createProcessor = (given) => new Processor(given) } = checked;
    this.#maxFrequency = maxFrequency;
    this.#create = (set) => createProcessor({ set, maxFrequency, seed });
  }

  /** Wakes the element's sets, and runs until no message is left. */
  insert(element: Id, sets: Ids): UpdateCost {
    const [id, named] = [checkId(element), checkSets(sets)];
    this.#checkSettled();
    if (this.#links.setsOf(id)) throw duplicateElement(id);
    checkFrequency(id, named, this.#maxFrequency);
    const distinct = new Set(named);
    // All the sets share one list, since copies would take f² memory. Freezing it keeps them from
    // passing information through it.
    const list = Object.freeze([...distinct]);
    this.#links.add(id, distinct);
    return this.#run(distinct, (processor) => processor.insert(id, list));
  }

  /** Removes an element, and runs until no message is left. Until then it still links its sets. */
  delete(element: Id): UpdateCost {
    const id = checkId(element);
    this.#checkSettled();
    const sets = this.#links.setsOf(id);
    if (!sets) throw unknownElement(id);
    const cost = this.#run(sets, (processor) => processor.delete(id));
    this.#links.remove(id);
    return cost;
  }

  /** The matched sets, sorted. Reads every processor, and throws if they disagree. */
  cover(): string[] {
    return [...this.#outputs().keys()].toSorted();
  }

  /** The matched elements, sorted. Reads every processor, and throws if they disagree. */
  matching(): string[] {
    return [...new Set(this.#outputs().values())].toSorted();
  }

  /** The messages and rounds of all updates so far. */
  stats(): NetworkStats {
    const summary = (unit: keyof UpdateCost): CostSummary => ({
      total: this.#total[unit],
      mean: this.#total[unit] / Math.max(1, this.#updates),
      worst: this.#worst[unit],
    });
    return { updates: this.#updates, messages: summary('messages'), rounds: summary('rounds') };
  }

  #run(woken: Iterable<string>, wake: (processor: SetProcessor) => Message[]): UpdateCost {
    this.#unsettled = true;
    const cost = { messages: 0, rounds: 0 };
    let sent: Message[] = [];
    const post = (sender: string, messages: Message[]): void => {
      for (const message of messages) sent.push(this.#links.admit(sender, message));
    };

    for (const set of woken) post(set, wake(this.#processor(set)));
    while (sent.length > 0) {
      const arriving = sent;
      sent = [];
      cost.messages += arriving.length;
      cost.rounds++;
      this.#links.nextRound();
      for (const message of arriving) {
        post(message.to, this.#processor(message.to).receive(message));
      }
    }

    this.#unsettled = false;
    this.#record(cost);
    return cost;
  }

  #processor(set: string): SetProcessor {
    let processor = this.#processors.get(set);
    if (!processor) this.#processors.set(set, (processor = this.#create(set)));
    return processor;
  }

  #record(cost: UpdateCost): void {
    this.#updates++;
    for (const unit of ['messages', 'rounds'] as const) {
      this.#total[unit] += cost[unit];
      this.#worst[unit] = Math.max(this.#worst[unit], cost[unit]);
    }
  }

  /** Each matched set's element, once all the sets of each such element are seen to agree. */
  #outputs(): Map<string, string> {
    this.#checkSettled();
    const outputs = new Map<string, string>();
    for (const [set, processor] of this.#processors) {
      const element = processor.matchedElement();
      if (element === undefined) continue;
      if (!this.#links.setsOf(element)?.has(set)) {
        throw violation(`Set ${quote(set)} outputs ${quote(element)}, which it does not hold.`);
      }
      outputs.set(set, element);
    }
    for (const element of new Set(outputs.values())) {
      for (const set of this.#links.setsOf(element)!) {
        if (outputs.get(set) === element) continue;
        throw violation(`Set ${quote(set)} disagrees that ${quote(element)} is matched.`);
      }
    }
    return outputs;
  }

  #checkSettled(): void {
    if (this.#unsettled) throw violation('An earlier update did not finish; make a new Simulator.');
  }
}
