import { DEFAULT_COST, type Rule } from '../../model/cost.js';
import type { Graph } from '../memory/graph.js';
import { Ruling, type Sets } from '../memory/layout.js';

// A set's terms are its cost and its rule. A set that has either is kept when it has no elements.

const RULES: Record<Ruling, Rule | null> = {
  [Ruling.None]: null,
  [Ruling.Pinned]: 'pinned',
  [Ruling.Banned]: 'banned',
};

export function ruleOf(sets: Sets, set: number): Rule | null {
  return RULES[sets.rule[set]];
}

/** Whether every set costs 1 and none has a rule. Only then do the matched sets cap the cover. */
export function isPlain({ totals }: Graph): boolean {
  return totals.unevenSets === 0 && totals.ruledSets === 0;
}

/** Whether all of an element's sets are banned. Such an element is left out of the matching too. */
export function isUncoverable(
  { elements, sets, setLists, totals }: Graph,
  element: number,
): boolean {
  if (totals.ruledSets === 0) return false;
  for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
    if (sets.rule[setLists[entry]] !== Ruling.Banned) return false;
  }
  return true;
}

export function writeCost({ sets, totals }: Graph, set: number, cost: number | null): void {
  totals.costedSets += Number(cost !== null) - sets.hasCost[set];
  if (sets.cost(set) !== DEFAULT_COST) totals.unevenSets--;
  sets.enableFloats();
  sets.givenCosts[sets.indexOf(set)] = cost ?? 0;
  sets.hasCost[set] = Number(cost !== null);
  if (sets.cost(set) !== DEFAULT_COST) totals.unevenSets++;
}

export function writeRule({ sets, totals }: Graph, set: number, rule: Rule | null): void {
  totals.ruledSets += Number(rule !== null) - Number(sets.rule[set] !== Ruling.None);
  if (rule === null) sets.rule[set] = Ruling.None;
  else sets.rule[set] = rule === 'pinned' ? Ruling.Pinned : Ruling.Banned;
}
