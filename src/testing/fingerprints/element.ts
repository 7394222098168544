// An element is a name and a hash of what had that name when a test ran, and perhaps a branch:
//
//   src/cart.py::Cart.total@3fa9c1d2e4b5         a function
//   src/cart.py::Cart.total@3fa9c1d2e4b5:3->5    a branch of it, by the numbers of its statements
//   src/cart.py::<module>@…                      another part of a file, named in angle brackets
//   environment@…                                what belongs to no one file
import { createHash } from 'node:crypto';
import { MAX_ID_LENGTH } from '../../model/limits.js';

/** The hash of what was not, or could not be, read. It matches nothing. */
export const UNKNOWN = 'unknown';

/** Starts the name of an element that makes its test always run. The rest says why. */
export const ALWAYS = 'always, as ';

export interface Fingerprint {
  name: string;
  hash: string;
}

export function digest(data: string | Buffer): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 12);
}

export function always(why: string): string {
  return `${ALWAYS}${why}@${UNKNOWN}`;
}

/** Whether a store can hold this text as an id. */
export function isId(text: string): boolean {
  return text.length <= MAX_ID_LENGTH && text.isWellFormed();
}

export function parseElement(element: string): Fingerprint & { isBranch: boolean } {
  const at = element.lastIndexOf('@');
  const colon = element.indexOf(':', at);
  const hash = element.slice(at + 1, colon < 0 ? undefined : colon);
  return { name: element.slice(0, Math.max(at, 0)), hash, isBranch: colon >= 0 };
}

export function isOfFunction(element: string): boolean {
  return /::[^<]/.test(element);
}

/** The file of a name or of a test's id, and what follows it. */
export function splitName(name: string): { file: string; part: string | undefined } {
  const at = name.indexOf('::');
  return at < 0
    ? { file: name, part: undefined }
    : { file: name.slice(0, at), part: name.slice(at + 2) };
}

/** Says that something changed, in a user's words. */
export function describeChange(name: string): string {
  const { file, part } = splitName(name);
  if (part === undefined) return `${name} changed`;
  // Functions that share a name are told apart by a number, or by primes, which say nothing here.
  const label = part
    .replace(/(\.\(anonymous\)| \d+|')+(?=\.|$)/g, '')
    .replace('(anonymous)', 'a function');
  if (!part.startsWith('<')) return `${label} changed in ${file}`;
  if (part === '<presence>') return `${file} came or went`;
  if (part === '<imported>') return `${file} is imported by one run and not the other`;
  if (part.startsWith('<has ')) return `${part.slice(5, -1)} is gone from ${file}`;
  if (part === '<listing>') return `the files in ${file} changed`;
  if (part === '<module>') return `the top level of ${file} changed`;
  if (part === '<names>') return `the functions or imports of ${file} changed`;
  return `${file} changed`;
}
