import { atIndex, CoverError } from './errors.js';
import { LargeMap } from './large-map.js';
import { quote } from './text.js';
import type { Id } from './update.js';
import { checkId, describe, entriesOf } from './validate.js';

/** The cost of a set that was given none. */
export const DEFAULT_COST = 1;

/** The highest cost. Every whole number up to it is exact, and no total can overflow. */
const MAX_COST = 1e15;

/** What a cost must be, in words for a message. */
export const COST_RULE = 'a cost is a number from 0 to 1e15';

/** A pinned set is always in the cover, and a banned one never is. */
export type Rule = 'pinned' | 'banned';

/** The sets that have a rule. */
export type Rules = Record<Rule, string[]>;

/** Sets with their costs. `null` gives a set back the default cost, 1. */
export type Costs =
  Iterable<readonly [set: Id, cost: number | null]> | Readonly<Record<string, number | null>>;

export function isCost(value: unknown): value is number {
  return typeof value === 'number' && value >= 0 && value <= MAX_COST;
}

/** Checks the cost of a set. It is kept as given, except that -0 becomes 0. */
function checkCost(set: string, value: unknown): number {
  if (isCost(value)) return Math.abs(value);
  throw new CoverError(
    'INVALID_UPDATE',
    `Invalid cost of set ${quote(set)}: it is ${describe(value)}; ${COST_RULE}.`,
  );
}

/** Checks and copies costs, in the order given. Of two costs for one set, the later counts. */
export function checkCosts(costs: unknown): LargeMap<number | null> {
  const checked = new LargeMap<number | null>();
  let index = 0;
  for (const entry of entriesOf(costs, notCosts)) {
    try {
      if (!Array.isArray(entry)) throw notCosts();
      const set = checkId(entry[0]);
      checked.set(set, entry[1] === null ? null : checkCost(set, entry[1]));
    } catch (error) {
      throw atIndex(error, index);
    }
    index++;
  }
  return checked;
}

function notCosts(): CoverError {
  return new CoverError(
    'INVALID_UPDATE',
    'Expected the costs as a Map, a list of [set, cost], or an object from set to cost.',
  );
}

/**
 * A running total that never drifts. Each cost counts as the decimal that it prints as, so 0.1 and
 * 0.2 make 0.3. The sum is kept exactly, and is rounded only when it is read.
 */
export class CostTotal {
  // The total is `#whole`, plus `#digits` shifted right by `#places` decimal places. Whole costs go
  // to `#whole` while that is exact, since plain numbers are much faster.
  #whole = 0;
  #digits = 0n;
  #places = 0;
  #value: number | undefined;

  /** The number nearest to the exact total. */
  get value(): number {
    if (this.#digits === 0n) return this.#whole;
    const places = this.#places;
    this.#value ??= Number(`${this.#digits + shifted(BigInt(this.#whole), places)}e-${places}`);
    return this.#value;
  }

  add(cost: number): void {
    this.#value = undefined;
    if (Number.isInteger(cost) && Number.isSafeInteger(this.#whole + cost)) {
      this.#whole += cost;
      return;
    }
    const [mantissa, exponent] = cost.toExponential().split('e');
    const places = (mantissa.split('.').at(1)?.length ?? 0) - Number(exponent);
    if (places > this.#places) {
      this.#digits = shifted(this.#digits, places - this.#places);
      this.#places = places;
    }
    this.#digits += shifted(BigInt(mantissa.replace('.', '')), this.#places - places);
  }

  subtract(cost: number): void {
    this.add(-cost);
  }
}

function shifted(digits: bigint, places: number): bigint {
  return places === 0 ? digits : digits * 10n ** BigInt(places);
}

/** The total of some costs, as `CostTotal` gives it: the same in any order. */
export function totalCost(costs: Iterable<number>): number {
  const total = new CostTotal();
  for (const cost of costs) total.add(cost);
  return total.value;
}
