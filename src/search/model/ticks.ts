import { DEFAULT_COST } from '../../model/cost.js';
import { countOf, lengthOf, listAt, type Lists, sumOf } from './lists.js';
import type { Pace, Task } from '../pace.js';

/**
 * Costs as whole numbers of ticks, so that the searches add and compare them exactly. A cost that
 * has too many digits for that is rounded down, which keeps every bound valid.
 */
export interface Ticks {
  costs: Float64Array;
  /** Ticks in a cost of 1: a power of ten. */
  scale: number;
  /** Every cost is a multiple of this many ticks. */
  unit: number;
  /**
   * The costs as they were given, but only if some are so dear that rounding blurs the cheap ones.
   * They are for comparing sets, and never for adding up.
   */
  unrounded?: Float64Array;
}

/** A cost of this many ticks or more loses at most a millionth by rounding. */
export const SHARP_TICKS = 1e6;

/** Prices are in ticks too, and need finer steps than costs do. */
const SPARE_PLACES = 6;
/** A cover costs at most this, so that even twice its cost has 15 digits and is exact as a double. */
const MAX_COVER_TICKS = 4e14;
/** Larger powers of ten are not exact as doubles. */
const MAX_EXACT_PLACES = 22;
const MAX_PLACES = 300;

export function* toTicks(
  given: Float64Array | undefined,
  { setsOf, elementsOf, needs }: { setsOf: Lists; elementsOf: Lists; needs?: Float64Array },
  pace: Pace,
): Task<Ticks> {
  const costs = new Float64Array(countOf(elementsOf));
  if (given === undefined) {
    const scale = powerOfTen(SPARE_PLACES);
    return { costs: costs.fill(DEFAULT_COST * scale), scale, unit: scale };
  }

  const ceiling = yield* costOfSomeCover(given, setsOf, needs, pace);
  const costPlaces = yield* decimalPlaces(given, elementsOf, pace);
  const placesThatFit = Math.max(0, Math.floor(Math.log10(MAX_COVER_TICKS / ceiling)));
  const places = Math.min(costPlaces + SPARE_PLACES, placesThatFit, MAX_PLACES);
  const scale = powerOfTen(places);
  const unit = powerOfTen(Math.max(0, places - costPlaces));
  // A set that costs more than a whole cover is never chosen, so its cost can be capped.
  const tooDear = (2 * Math.ceil((ceiling * scale) / unit) + 1) * unit;
  let isBlurred = false;
  yield* pace.each(costs.length, (set) => {
    costs[set] = Math.min(tooDear, ticksIn(given[set], scale));
    if (places >= costPlaces || lengthOf(elementsOf, set) === 0) return;
    isBlurred ||= costs[set] < SHARP_TICKS && costs[set] / scale !== given[set];
  });
  return { costs, scale, unit, unrounded: isBlurred ? given : undefined };
}

/** A cost in ticks: exact if it is a whole number of them, and otherwise just under. */
export function ticksIn(cost: number, scale: number): number {
  const nearest = Math.round(cost * scale);
  const isExact = nearest / scale === cost && scale <= 10 ** MAX_EXACT_PLACES;
  return isExact ? nearest : Math.max(0, nearest - 1);
}

/** Weights as whole numbers of a `tick`, in which they add up exactly. None above 0 rounds to 0. */
export function wholeWeights(given: Float64Array): { weights: Float64Array; tick: number } {
  const places = Math.min(MAX_PLACES, Math.floor(Math.log10(MAX_COVER_TICKS / sumOf(given))));
  const scale = powerOfTen(places);
  const weights = given.map((weight) => Math.max(Math.sign(weight), Math.round(weight * scale)));
  return { weights, tick: powerOfTen(-places) };
}

/** What it costs to give each element its cheapest sets. */
function* costOfSomeCover(
  costs: Float64Array,
  setsOf: Lists,
  needs: Float64Array | undefined,
  pace: Pace,
): Task<number> {
  const { offsets, members } = setsOf;
  const isTaken = new Uint8Array(costs.length);
  let total = 0;
  const take = (set: number): void => {
    if (!isTaken[set]) total += costs[set];
    isTaken[set] = 1;
  };
  yield* pace.each(countOf(setsOf), (element) => {
    if (needs) {
      const sets = listAt(setsOf, element).toSorted((one, other) => costs[one] - costs[other]);
      sets.subarray(0, needs[element]).forEach(take);
    } else {
      let cheapest = members[offsets[element]];
      for (let at = offsets[element] + 1; at < offsets[element + 1]; at++) {
        if (costs[members[at]] < costs[cheapest]) cheapest = members[at];
      }
      take(cheapest);
    }
    return lengthOf(setsOf, element);
  });
  return total;
}

/** The most decimal places that the cost of a set with elements has. */
function* decimalPlaces(costs: Float64Array, elementsOf: Lists, pace: Pace): Task<number> {
  let places = 0;
  let scale = 1;
  yield* pace.each(costs.length, (set) => {
    const cost = costs[set];
    if (Number.isInteger(cost) || lengthOf(elementsOf, set) === 0) return;
    while (places <= MAX_EXACT_PLACES && Math.round(cost * scale) / scale !== cost) {
      scale = powerOfTen(++places);
    }
  });
  return places > MAX_EXACT_PLACES ? MAX_PLACES : places;
}

// Parsed, since `10 ** n` can be off in the last place.
function powerOfTen(places: number): number {
  return Number(`1e${places}`);
}
