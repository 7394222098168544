import type { Rule, Rules } from '../../model/cost.js';
import { quote } from '../../model/text.js';
import { Cursor } from '../cursor.js';
import { checkCostCount, NumberReader, isNumber } from './numbers.js';

/** The costs and rules that instance files give their own sets. They count only if `wanted`. */
export class OwnCosts {
  readonly costs = new Map<string, number>();
  readonly wanted: boolean;
  readonly #rules = new Map<string, Rule>();
  #cursor = new Cursor('');
  /** The reader of the current file's numbers. */
  numbers = new NumberReader(this.#cursor);
  /** The file's first unwanted cost. Ignoring costs loses nothing while all are equal to it. */
  #firstIgnored: number | string | undefined;

  constructor(wanted: boolean) {
    this.wanted = wanted;
  }

  startFile(cursor: Cursor): void {
    [this.#cursor, this.numbers, this.#firstIgnored] = [
      cursor,
      new NumberReader(cursor),
      undefined,
    ];
  }

  /** A cost where the format demands one, so that anything else is a fault even if unwanted. */
  required(set: string, text: string): void {
    if (!isNumber(text)) throw this.#cursor.expected('a cost or weight', text);
    this.optional(set, text);
  }

  /** A cell of a cost column. An empty one gives no cost. */
  optional(set: string, text: string): void {
    if (text === '') return;
    if (this.wanted) return this.numbers.readInto(this.costs, text, set);
    const value = isNumber(text) ? Number(text.replace(',', '.')) || text : text;
    if (value !== (this.#firstIgnored ??= value))
      this.#cursor.warn(
        'costs',
        'unequal costs or weights are ignored. To use them, pass --weighted.',
      );
  }

  /** A cost or a rule from an export. A user set it, so leaving it unused draws a warning. */
  exported(set: string, given: { cost: string } | { rule: Rule }): void {
    if (!this.wanted)
      this.#cursor.warn('costs', 'costs, pins and bans are ignored. To use them, pass --weighted.');
    else if ('cost' in given) this.optional(set, given.cost);
    else if ((this.#rules.get(set) ?? given.rule) !== given.rule)
      throw this.#cursor.error(`set ${quote(set)} is both pinned and banned.`);
    else checkCostCount(this.#cursor, this.#rules.set(set, given.rule).size);
  }

  get isEmpty(): boolean {
    return this.costs.size + this.#rules.size === 0;
  }

  rules(): Rules {
    const rules: Rules = { pinned: [], banned: [] };
    for (const [set, rule] of this.#rules) rules[rule].push(set);
    return rules;
  }
}
