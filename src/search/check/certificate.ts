import type { NumberedInstance } from '../../model/instance.js';
import {
  type Checking,
  type Decimal,
  decimalOf,
  digitsAt,
  exceeds,
  isWhole,
  plus,
  tenTo,
} from './decimal.js';

const MEMBERSHIPS_PER_PAUSE = 20_000;
const SETS_PER_PAUSE = 500;

/**
 * The lower bound on the cost of every cover that the prices prove, or undefined if they are not a
 * certificate. `prices` is by element.
 */
export function* certifiedBound(
  instance: NumberedInstance,
  scale: number,
  prices: ArrayLike<number>,
): Checking<Decimal | undefined> {
  const { setCount, offsets, members, costs, pinned = [], banned = [] } = instance;
  if (!Number.isInteger(scale) || scale < 1 || prices.length !== offsets.length - 1) return;
  const [isPinned, isBanned] = [new Uint8Array(setCount), new Uint8Array(setCount)];
  for (const set of pinned) isPinned[set] = 1;
  for (const set of banned) isBanned[set] = 1;

  // Add up what each set is paid, and join the sets that share a priced element into groups.
  const paid = new Float64Array(setCount);
  const parents = new Int32Array(setCount).map((_, set) => set);
  /** Each price is entered here once, under the first usable set of its element. */
  const entered = new Float64Array(setCount);
  const enter = (element: number, price: number): boolean => {
    let first = -1;
    for (let at = offsets[element]; at < offsets[element + 1]; at++) {
      const set = members[at];
      if (isPinned[set]) return false;
      if (isBanned[set]) continue;
      paid[set] += price;
      if (first === -1) first = set;
      else parents[groupOf(parents, set)] = groupOf(parents, first);
    }
    if (first !== -1) entered[first] += price;
    return first !== -1;
  };
  for (let element = 0, pauseAt = MEMBERSHIPS_PER_PAUSE; element < prices.length; element++) {
    const price = prices[element];
    if (!isWhole(price)) return;
    if (price > 0 && !enter(element, price)) return;
    if (offsets[element] < pauseAt) continue;
    pauseAt = offsets[element] + MEMBERSHIPS_PER_PAUSE;
    yield;
  }

  // No set may be paid more than its cost, times the scale.
  const exactScale = decimalOf(scale).digits;
  const groups = new Map<number, { sum: bigint; cheapest: number }>();
  let places = 0;
  for (let set = 0; set < setCount; set++) {
    if (set % SETS_PER_PAUSE === 0) yield;
    if (paid[set] === 0) continue;
    const cost = costs?.[set] ?? 1;
    if (!isWhole(paid[set]) || exceeds(paid[set], cost, scale)) return;
    if (!Number.isInteger(cost)) places = Math.max(places, decimalOf(cost).places);
    const group = groups.get(groupOf(parents, set)) ?? { sum: 0n, cheapest: Infinity };
    group.sum += BigInt(entered[set]);
    group.cheapest = Math.min(group.cheapest, cost);
    groups.set(groupOf(parents, set), group);
  }

  // Each group needs sets of its own, at least one, and their costs end at the last decimal place.
  let total: Decimal = { digits: 0n, places };
  let counted = 0;
  for (const { sum, cheapest } of groups.values()) {
    if (++counted % SETS_PER_PAUSE === 0) yield;
    const roundedUp = (sum * tenTo(places) + exactScale - 1n) / exactScale;
    const oneSet = digitsAt(decimalOf(cheapest), places);
    total.digits += roundedUp > oneSet ? roundedUp : oneSet;
  }
  for (const set of pinned) total = plus(total, decimalOf(costs?.[set] ?? 1));
  return total;
}

/** Union-find, with path halving. */
function groupOf(parents: Int32Array, member: number): number {
  let set = member;
  while (parents[set] !== set) set = parents[set] = parents[parents[set]];
  return set;
}
