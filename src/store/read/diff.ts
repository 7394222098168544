import type { Rule } from '../../model/cost.js';
import type { LargeMap } from '../../model/large-map.js';
import type { CoverChange } from '../../model/update.js';
import type { Chain } from '../record/chain.js';
import { type ElementChange, NetEffect, type Shift } from '../record/net-effect.js';
import { eventsBetween } from '../record/rows.js';

/** What differs between two points. `added` and `removed` are sets of the cover. Lists are sorted. */
export interface Diff extends CoverChange {
  from: number;
  to: number;
  /** Elements that are live only at `to`, and only at `from`. */
  inserted: string[];
  deleted: string[];
  /** Elements that are live at both points, in different sets. */
  changed: string[];
  /** The sets whose cost differs, if any does. */
  costs?: { set: string; from: number; to: number }[];
  /** The sets whose rule differs, if any does. */
  rules?: { set: string; from: Rule | null; to: Rule | null }[];
}

/** Reads only the log between the points, which may be in either order. */
export async function diff(chain: Chain, from: number, to: number): Promise<Diff> {
  const [earlier, later] = [Math.min(from, to), Math.max(from, to)];
  const effect = new NetEffect();
  for await (const row of chain.rows(earlier, later))
    for (const event of eventsBetween(row, earlier, later)) effect.add(event);

  const { inserted, deleted, changed } = sortedByOutcome(effect);
  const { added, removed } = effect.cover.result();
  const isBackwards = from > to;
  return {
    from,
    to,
    ...(isBackwards
      ? { added: removed, removed: added, inserted: deleted, deleted: inserted }
      : { added, removed, inserted, deleted }),
    changed,
    ...(effect.costs.size > 0 && { costs: listed(effect.costs, isBackwards) }),
    ...(effect.rules.size > 0 && { rules: listed(effect.rules, isBackwards) }),
  };
}

function sortedByOutcome({ elements }: NetEffect): Record<ElementChange['outcome'], string[]> {
  const lists = { inserted: [] as string[], deleted: [] as string[], changed: [] as string[] };
  for (const [element, { outcome }] of elements) lists[outcome].push(element);
  for (const list of Object.values(lists)) list.sort();
  return lists;
}

function listed<Value>(
  shifts: LargeMap<Shift<Value>>,
  isBackwards: boolean,
): (Shift<Value> & { set: string })[] {
  return Array.from(shifts, ([set, { from, to }]) =>
    isBackwards ? { set, from: to, to: from } : { set, from, to },
  ).sort((one, other) => (one.set < other.set ? -1 : 1));
}
