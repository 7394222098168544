import { COST_RULE, isCost } from '../../model/cost.js';
import { counted, quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { MAX_COSTS } from '../limits.js';

const NUMBER = /^[+-]?(\d+([.,]\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** `1,234.5` or `1.234,5`: with both marks, the last is the decimal one. */
const GROUPED_NUMBER = /^[1-9]\d{0,2}((,\d{3})+\.\d+|(\.\d{3})+,\d+)$/;
/** `1,234` is about one in much of the world, and over a thousand in the rest. */
export const EITHER_WAY = /^\+?[1-9]\d{0,2}[.,]\d{3}$/;

export function isNumber(text: string): boolean {
  return NUMBER.test(text) || GROUPED_NUMBER.test(text);
}

/** Reads the costs of one file, which must keep to one decimal mark. */
export class CostReader {
  /** Whether `1.234` may mean 1234, as it does in the countries whose tables have semicolons. */
  pointMayGroup = false;
  readonly #cursor: Cursor;
  #firstFraction: { text: string; mark: string } | undefined;
  /** The first number such as `1,234`. It is refused unless another shows that the mark is decimal. */
  #doubt: { text: string; line: number } | undefined;
  #markIsDecimal = false;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
  }

  read(text: string, set: string): number {
    const digits = text.replace(/[.,](?=\d*[.,])/g, '').replace(',', '.');
    const cost = isNumber(text) ? Number(digits) : NaN;
    if (!isCost(cost))
      throw this.#cursor.error(`the cost of ${quote(set)} is ${quote(text)}, but ${COST_RULE}.`);
    const mark = /[.,](?=[^.,]*$)/.exec(text)?.[0];
    if (mark !== undefined) this.#noteMark(text, mark);
    return Math.abs(cost);
  }

  end(): void {
    if (this.#doubt === undefined || this.#markIsDecimal) return;
    const { text, line } = this.#doubt;
    this.#cursor.line = line;
    const [whole, fraction] = [text.replace(/[.,]/, ''), `${text.replace(',', '.')}0`];
    throw this.#cursor.error(
      `the cost ${quote(text)} could be ${whole} or ${fraction}. Write it in one of those ways.`,
    );
  }

  #noteMark(text: string, mark: string): void {
    const first = (this.#firstFraction ??= { text, mark });
    if (first.mark !== mark) {
      throw this.#cursor.error(
        `the costs ${quote(first.text)} and ${quote(text)} use different marks. Write decimals with a point, and thousands with no mark.`,
      );
    }
    if (!EITHER_WAY.test(text)) this.#markIsDecimal = true;
    else if (mark === ',' || this.pointMayGroup) this.#doubt ??= { text, line: this.#cursor.line };
  }
}

/** Notes the cost of a set. It may be repeated, as on each row of a table of pairs, but not changed. */
export function addCost(
  costs: Map<string, number>,
  cursor: Cursor,
  set: string,
  cost: number,
): void {
  const earlier = costs.get(set) ?? cost;
  if (earlier !== cost)
    throw cursor.error(`set ${quote(set)} costs ${cost} here, but ${earlier} earlier.`);
  checkCostCount(cursor, costs.set(set, cost).size);
}

export function checkCostCount(cursor: Cursor, count: number): void {
  if (count > MAX_COSTS) throw cursor.overLimit(`the limit is ${counted(MAX_COSTS, 'cost')}.`);
}
