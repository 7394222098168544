import { quote } from '../../model/text.js';

/** The name of a row or a column that sums up the others. */
export const TOTAL = /^(grand )?(total|sum)s?:?$/i;

/** A folded name of a column of costs, perhaps with a unit, as in `duration (ms)`. */
export const COST_NAME =
  /^(set|test)?(cost|weight|price|duration|(run)?time|elapsed|seconds|secs|ms)s?(\(.*\)|\[.*\]|m?s|sec|seconds|usd|eur)?$/;

/** Names match whatever their case, spaces, hyphens and underscores. */
export function foldName(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

export function isCostName(name: string): boolean {
  return COST_NAME.test(foldName(name));
}

export function listNames(names: string[]): string {
  const filled = names.filter((name) => name !== '');
  return filled.slice(0, 10).map(quote).join(', ') + (filled.length > 10 ? ', …' : '');
}
