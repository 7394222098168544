import { COST_RULE, isCost } from '../../model/cost.js';
import { counted, quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { MAX_COSTS } from '../limits.js';

const NUMBER = /^[+-]?(\d+([.,]\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** `1,234.5` or `1.234,5`: with both marks, the last is the decimal one. */
const GROUPED_NUMBER = /^-?[1-9]\d{0,2}((,\d{3})+\.\d+|(\.\d{3})+,\d+)$/;
/** `1,234` is about one in much of the world, and over a thousand in the rest. */
export const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

export function isNumber(text: string): boolean {
  return NUMBER.test(text) || GROUPED_NUMBER.test(text);
}

/** Reads the costs, or other such numbers, of one file. They must keep to one decimal mark. */
export class NumberReader {
  readonly noun: 'cost' | 'weight' | 'distance' | 'coordinate';
  readonly #cursor: Cursor;
  #firstFraction: { text: string; mark: string } | undefined;
  /** The first number such as `1,234`. It is refused unless another shows that the mark is decimal. */
  #doubt: { text: string; line: number } | undefined;
  #markIsDecimal = false;

  constructor(cursor: Cursor, noun: NumberReader['noun'] = 'cost') {
    this.noun = noun;
    this.#cursor = cursor;
  }

  /** `owner` is the set or element that the number belongs to. Only a coordinate may be negative. */
  read(text: string, owner: string): number {
    const { noun } = this;
    const digits = text.replace(/[.,](?=\d*[.,])/g, '').replace(',', '.');
    const value = isNumber(text) ? Number(digits) : NaN;
    if (!isCost(noun === 'coordinate' ? Math.abs(value) : value)) {
      const rule = COST_RULE.replace('cost', noun).replace(
        'from 0',
        noun === 'coordinate' ? 'from -1e15' : '$&',
      );
      throw this.#cursor.error(`the ${noun} of ${quote(owner)} is ${quote(text)}, but ${rule}.`);
    }
    const mark = /[.,](?=[^.,]*$)/.exec(text)?.[0];
    if (mark !== undefined) this.#noteMark(text, mark);
    // Adding 0 turns -0 into 0.
    return value + 0;
  }

  /** Notes the cost of a set, or the weight of an element. It may be repeated, but not changed. */
  readInto(values: Map<string, number>, text: string, owner: string): void {
    const value = this.read(text, owner);
    const earlier = values.get(owner) ?? value;
    if (earlier !== value) {
      const subject =
        this.noun === 'cost' ? `set ${quote(owner)} costs` : `element ${quote(owner)} weighs`;
      throw this.#cursor.error(`${subject} ${value} here, but ${earlier} earlier.`);
    }
    checkCostCount(this.#cursor, values.set(owner, value).size);
  }

  end(): void {
    if (this.#doubt === undefined || this.#markIsDecimal) return;
    const { text, line } = this.#doubt;
    this.#cursor.line = line;
    const [whole, fraction] = [text.replace(/[.,]/, ''), `${text.replace(',', '.')}0`];
    throw this.#cursor.error(
      `the ${this.noun} ${quote(text)} could be ${whole} or ${fraction}. Write it in one of those ways.`,
    );
  }

  #noteMark(text: string, mark: string): void {
    const first = (this.#firstFraction ??= { text, mark });
    if (first.mark !== mark) {
      throw this.#cursor.error(
        `the ${this.noun}s ${quote(first.text)} and ${quote(text)} use different marks. Write decimals with a point, and thousands with no mark.`,
      );
    }
    if (!EITHER_WAY.test(text)) this.#markIsDecimal = true;
    else if (mark === ',' || this.#cursor.pointMayGroup)
      this.#doubt ??= { text, line: this.#cursor.line };
  }
}

export function checkCostCount(cursor: Cursor, count: number): void {
  if (count > MAX_COSTS) throw cursor.overLimit(`the limit is ${counted(MAX_COSTS, 'cost')}.`);
}
