import { CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';

/** `size` is in metres or in seconds. */
export interface Unit {
  kind: 'length' | 'time';
  size: number;
}

/** How far a site reaches. With no unit, it is in that of the file. */
export interface Radius {
  text: string;
  amount: number;
  unit?: Unit;
}

const UNITS: [spelling: RegExp, unit: Unit][] = [
  [/^(m|met(er|re)s?)$/i, { kind: 'length', size: 1 }],
  [/^(km|kilomet(er|re)s?)$/i, { kind: 'length', size: 1000 }],
  [/^(mi|miles?)$/i, { kind: 'length', size: 1609.344 }],
  [/^(ft|feet)$/i, { kind: 'length', size: 0.3048 }],
  [/^(s|sec(ond)?s?)$/i, { kind: 'time', size: 1 }],
  [/^min(ute)?s?$/i, { kind: 'time', size: 60 }],
  [/^(h|hours?)$/i, { kind: 'time', size: 3600 }],
];

/** A site at exactly the radius is in reach, although rounding may put it a hair beyond. */
const SLACK = 1 + 1e-12;

export function unitNamed(word: string): Unit | undefined {
  return UNITS.find(([spelling]) => spelling.test(word))?.[1];
}

export function parseRadius(within: string | number): Radius {
  const text = String(within).trim();
  const [, digits, word] = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)$/i.exec(text) ?? [];
  const [amount, unit] = [Number(digits), unitNamed(word ?? '')];
  if (Number.isFinite(amount) && (unit || word === '')) return { text, amount, unit };
  const message = `--within is ${quote(text)}. Write it as 25km or 2.5, with a decimal point. The units are m, km, mi, ft, s, min and h.`;
  throw new CoverError('INVALID_OPTION', message);
}

/** The radius in the `unit` of a file's numbers, which messages call `what`. */
export function radiusIn(
  cursor: Cursor,
  radius: Radius,
  unit: Unit | undefined,
  what: string,
): number {
  if (radius.unit === undefined) return radius.amount * SLACK;
  if (radius.unit.kind === unit?.kind)
    return ((radius.amount * radius.unit.size) / unit.size) * SLACK;
  const reason = unit
    ? `--within ${radius.text} is a ${radius.unit.kind}, which cannot be compared with ${what}.`
    : `the file does not give the unit of ${what}. Give --within as a plain number, in that same unit.`;
  throw cursor.error(reason, 'INVALID_OPTION');
}
