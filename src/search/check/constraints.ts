import { isWhole } from './decimal.js';
import { fieldsOf, listOf, refuse } from './format.js';

/** The coefficients of the chosen sets must add up to `need` or more. */
export interface Constraint {
  sets: number[];
  coefficients: number[];
  need: number;
  isCut: boolean;
}

/** This keeps every sum of needs exact. */
const MAX_CUT_NEED = 1_000_000;

/** Gives the function that derives a cut from these constraints, and tells `spend` of its work. */
export function cutsFrom(
  constraints: readonly Constraint[],
  setCount: number,
  spend: (work: number) => void,
): (cut: unknown) => Constraint {
  const pairs = new Map<number, Set<number>>();
  for (const { sets } of constraints) {
    if (sets.length !== 2) continue;
    const [low, high] = [Math.min(...sets), Math.max(...sets)];
    pairs.set(low, (pairs.get(low) ?? new Set<number>()).add(high));
  }

  /** A cover has one set of every pair, so it can leave out only one set of a clique. */
  function cliqueOf(sets: number[]): Constraint {
    spend(sets.length ** 2);
    for (const low of sets) {
      const joined = pairs.get(low);
      for (const high of sets) {
        if (low < high && !joined?.has(high)) refuse('a clique has two unjoined sets');
      }
    }
    return { sets, coefficients: sets.map(() => 1), need: sets.length - 1, isCut: true };
  }

  /** Half the sum of some constraints still holds when it is rounded up, as sets are whole. */
  function halfOf(parents: Constraint[]): Constraint {
    const sums = new Map<number, number>();
    let need = 0;
    for (const { sets, coefficients, need: own } of parents) {
      spend(10 * sets.length);
      sets.forEach((set, at) => sums.set(set, (sums.get(set) ?? 0) + coefficients[at]));
      need += own;
    }
    if (need > 2 * MAX_CUT_NEED) refuse('a cut needs more than a million');
    const coefficients = Array.from(sums.values(), (sum) => Math.ceil(sum / 2));
    return { sets: [...sums.keys()], coefficients, need: Math.ceil(need / 2), isCut: true };
  }

  return (cut) => {
    const { clique, halve } = fieldsOf(cut);
    if (clique !== undefined) return cliqueOf(placesIn(listOf(clique, 'clique'), setCount));
    const parents = placesIn(listOf(halve, 'halve'), constraints.length);
    return halfOf(parents.map((place) => constraints[place]));
  };
}

function placesIn(list: unknown[], count: number): number[] {
  const places = new Set<number>();
  for (const place of list) {
    if (!isWhole(place) || place >= count || places.has(place)) {
      refuse('a cut names something twice, or something that is not there');
    }
    places.add(place);
  }
  return [...places];
}
