import type { NumberedInstance } from '../../model/instance.js';

// This file imports nothing from the search, so that the two cannot share a mistake. It reads the
// instance as it was given, and its arithmetic is exact. docs/proofs.md explains the rules.

const MEMBERSHIPS_PER_PAUSE = 20_000;
const SETS_PER_PAUSE = 500;

/** `digits`, with a decimal point `places` from the right. */
interface Decimal {
  digits: bigint;
  places: number;
}

/**
 * The lower bound on the cost of every cover that the prices prove, or undefined if they are not a
 * certificate. `prices` is by element. It pauses often, so that its caller can share the thread.
 */
export function* checkCertificate(
  instance: NumberedInstance,
  scale: number,
  prices: ArrayLike<number>,
): Generator<void, number | undefined, void> {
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
    if (!Number.isSafeInteger(price) || price < 0) return;
    if (price > 0 && !enter(element, price)) return;
    if (offsets[element] < pauseAt) continue;
    pauseAt = offsets[element] + MEMBERSHIPS_PER_PAUSE;
    yield;
  }

  // No set may be paid more than its cost, times the scale.
  const exactly = remembered(decimalOf);
  const exactScale = decimalOf(scale).digits;
  const groups = new Map<number, { sum: bigint; cheapest: number }>();
  let places = 0;
  for (let set = 0; set < setCount; set++) {
    if (set % SETS_PER_PAUSE === 0) yield;
    if (paid[set] === 0) continue;
    const given = costs?.[set] ?? 1;
    const cost = exactly(given);
    if (!Number.isSafeInteger(paid[set])) return;
    if (BigInt(paid[set]) * tenTo(cost.places) > cost.digits * exactScale) return;
    places = Math.max(places, cost.places);
    const group = groups.get(groupOf(parents, set)) ?? { sum: 0n, cheapest: Infinity };
    group.sum += BigInt(entered[set]);
    group.cheapest = Math.min(group.cheapest, given);
    groups.set(groupOf(parents, set), group);
  }

  // Each group needs sets of its own, at least one, and their costs end at the last decimal place.
  let total: Decimal = { digits: 0n, places };
  let counted = 0;
  for (const { sum, cheapest } of groups.values()) {
    if (++counted % SETS_PER_PAUSE === 0) yield;
    const roundedUp = (sum * tenTo(places) + exactScale - 1n) / exactScale;
    const oneSet = digitsAt(exactly(cheapest), places);
    total.digits += roundedUp > oneSet ? roundedUp : oneSet;
  }
  for (const set of pinned) total = plus(total, exactly(costs?.[set] ?? 1));
  return Number(`${total.digits}e-${total.places}`);
}

/** Union-find, with path halving. */
function groupOf(parents: Int32Array, member: number): number {
  let set = member;
  while (parents[set] !== set) set = parents[set] = parents[parents[set]];
  return set;
}

/** A number counts as the decimal that it prints as. */
function decimalOf(value: number): Decimal {
  const [mantissa, exponent = '0'] = String(value).split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  const places = fraction.length - Number(exponent);
  const digits = BigInt(whole + fraction);
  return places < 0 ? { digits: digits * tenTo(-places), places: 0 } : { digits, places };
}

function plus(one: Decimal, other: Decimal): Decimal {
  const places = Math.max(one.places, other.places);
  return { digits: digitsAt(one, places) + digitsAt(other, places), places };
}

function digitsAt(value: Decimal, places: number): bigint {
  return value.digits * tenTo(places - value.places);
}

const tenTo = remembered((power) => 10n ** BigInt(power));

/** The function, with its last answer kept, since most calls repeat the one before. */
function remembered<Result>(compute: (value: number) => Result): (value: number) => Result {
  let last: { value: number; result: Result } | undefined;
  return (value) => {
    if (last?.value !== value) last = { value, result: compute(value) };
    return last.result;
  };
}
