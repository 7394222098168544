import {
  type Checking,
  type Decimal,
  decimalOf,
  digitsAt,
  isWhole,
  minus,
  numberOf,
  plus,
  product,
  tenTo,
} from './decimal.js';
import { type Instance, refuse } from './format.js';

/** Any such numbers, none negative, give a bound on the weight that a budget can cover. */
export interface BudgetPrices {
  /** The weight that a cost of 1 is taken to be worth. */
  rate: number;
  /** Whole numbers, by element. */
  prices: Float64Array;
  /** The weight that a price of 1 stands for. */
  tick: number;
}

const ITEMS_PER_PAUSE = 200;

/**
 * No choice within the budget covers more weight than this: the budget at its rate, plus what each
 * element weighs above its price, plus what each set is paid above its cost at that rate.
 */
export function* checkBudgetBound(
  instance: Instance,
  weights: Float64Array | undefined,
  budget: number,
  given: BudgetPrices,
): Checking<number> {
  const { setCount, offsets, members, costs, needs, pinned = [], banned = [] } = instance;
  const [rate, tick] = [decimalOf(given.rate), decimalOf(given.tick)];
  const left = pinned.map((set) => decimalOf(costs?.[set] ?? 1)).reduce(minus, decimalOf(budget));
  const [isPinned, isBanned, mostCost] = [new Set(pinned), new Set(banned), numberOf(left)];
  let total = product(rate, left);
  const addExcess = (amount: Decimal, allowance: Decimal): void => {
    const excess = minus(amount, allowance);
    if (excess.digits > 0n) total = plus(total, excess);
  };

  const paid = new Float64Array(setCount);
  let places = 0;
  for (let element = 0; element < given.prices.length; element++) {
    if (element % ITEMS_PER_PAUSE === 0) yield;
    const sets = [...members.subarray(offsets[element], offsets[element + 1])];
    const need = (needs?.[element] ?? 1) - sets.filter((set) => isPinned.has(set)).length;
    const open = sets.filter(
      (set) => !isPinned.has(set) && !isBanned.has(set) && (costs?.[set] ?? 1) <= mostCost,
    );
    if (open.length < need) continue;
    const [weight, price] = [decimalOf(weights?.[element] ?? 1), given.prices[element]];
    if (!isWhole(price) || !isWhole(price * Math.max(0, need))) refuse('a price is not whole');
    places = Math.max(places, weight.places);
    addExcess(weight, product(decimalOf(price * Math.max(0, need)), tick));
    for (const set of open) paid[set] += price;
  }
  for (let set = 0; set < setCount; set++) {
    if (set % ITEMS_PER_PAUSE === 0) yield;
    if (!isWhole(paid[set]) || given.rate < 0) refuse('its prices are out of range');
    addExcess(product(decimalOf(paid[set]), tick), product(rate, decimalOf(costs?.[set] ?? 1)));
  }
  // Any covered weight ends at the weights' last decimal place, so the bound rounds down to that.
  const finest = Math.max(places, total.places);
  return numberOf({ digits: digitsAt(total, finest) / tenTo(finest - places), places });
}
