import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';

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

export function listNames(names: readonly string[]): string {
  const filled = names.filter((name) => name !== '');
  return filled.slice(0, 10).map(quote).join(', ') + (filled.length > 10 ? ', …' : '');
}

/** The one item of a list that has exactly one. */
export function sole(columns: readonly number[]): number | undefined {
  return columns.length === 1 ? columns[0] : undefined;
}

/** The column that an option names: exactly, loosely, or by its position from 1. */
export function columnNamed(
  names: readonly string[],
  wanted: string | number | undefined,
  width = names.length,
): number | undefined {
  if (typeof wanted === 'string') {
    const at = names.includes(wanted)
      ? names.indexOf(wanted)
      : names.map(foldName).indexOf(foldName(wanted));
    if (at >= 0) return at;
  }
  return /^[1-9]\d*$/.test(String(wanted)) && Number(wanted) <= width
    ? Number(wanted) - 1
    : undefined;
}

export function noSuchColumn(
  cursor: Cursor,
  role: string,
  wanted: string | number,
  names: readonly string[],
): Error {
  const known =
    names.length > 0
      ? `The columns are ${listNames(names)}.`
      : 'With no header, give its position from 1.';
  return cursor.error(`there is no column ${quote(String(wanted))} for --${role}-column. ${known}`);
}

/** The column that the option `--ROLE-column` names, if that was given. */
export function optionColumn(
  cursor: Cursor,
  role: string,
  wanted: string | number | undefined,
  names: readonly string[],
): number | undefined {
  const at = columnNamed(names, wanted);
  if (wanted !== undefined && at === undefined) throw noSuchColumn(cursor, role, wanted, names);
  return at;
}

/** A column that is not `taken`, whose folded name fits a pattern. Earlier patterns are preferred. */
export function columnLike(
  names: readonly string[],
  patterns: RegExp[],
  taken: (number | undefined)[] = [],
): number | undefined {
  for (const pattern of patterns) {
    const at = names.findIndex((name, at) => pattern.test(foldName(name)) && !taken.includes(at));
    if (at >= 0) return at;
  }
  return undefined;
}
