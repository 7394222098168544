import type { Rule, Rules } from '../../model/cost.js';
import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { addCost, checkCostCount, CostReader, isNumber } from './numbers.js';

/** The costs and rules that instance files give their own sets. They count only if `wanted`. */
export class OwnCosts {
  readonly costs = new Map<string, number>();
  readonly wanted: boolean;
  readonly #rules = new Map<string, Rule>();
  #reader: CostReader | undefined;
  #firstIgnored: number | string | undefined;

  constructor(wanted: boolean) {
    this.wanted = wanted;
  }

  /** The reader of the current file's numbers. */
  numbers(cursor: Cursor): CostReader {
    return (this.#reader ??= new CostReader(cursor));
  }

  /** A cost where the format demands one, so that anything else is a fault even if unwanted. */
  required(cursor: Cursor, set: string, text: string): void {
    if (!isNumber(text)) throw cursor.error(`expected a cost or weight, found ${quote(text)}.`);
    this.optional(cursor, set, text);
  }

  /** A cell of a cost column. An empty one gives no cost. */
  optional(cursor: Cursor, set: string, text: string): void {
    if (text === '') return;
    if (this.wanted) {
      addCost(this.costs, cursor, set, this.numbers(cursor).read(text, set));
      return;
    }
    const value = isNumber(text) ? Number(text.replace(',', '.')) || text : text;
    if (value !== (this.#firstIgnored ??= value))
      cursor.warn('costs', 'unequal costs or weights are ignored. To use them, pass --weighted.');
  }

  /** A cost or a rule from an export. A user set it, so leaving it unused draws a warning. */
  exported(cursor: Cursor, set: string, term: { cost: string } | { rule: Rule }): void {
    if (!this.wanted)
      cursor.warn('costs', 'costs, pins and bans are ignored. To use them, pass --weighted.');
    else if ('cost' in term) this.optional(cursor, set, term.cost);
    else if ((this.#rules.get(set) ?? term.rule) !== term.rule)
      throw cursor.error(`set ${quote(set)} is both pinned and banned.`);
    else checkCostCount(cursor, this.#rules.set(set, term.rule).size);
  }

  endFile(): void {
    this.#reader?.end();
    this.#reader = this.#firstIgnored = undefined;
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
