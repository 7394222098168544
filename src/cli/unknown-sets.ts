import { examples, quote } from '../model/text.js';
import { warn } from './output.js';
import { respellings } from './source-files.js';

const SETS_NAMED = 10;

/** A set that holds no element may be named, but more often its name is mistyped. Returns those. */
export function warnOfUnknownSets(named: readonly string[], known: ReadonlySet<string>): string[] {
  const unknown = named.filter((set) => !known.has(set));
  if (unknown.length === 0) return unknown;
  const example = respellings(unknown, [...known]).at(0);
  const hint = example ? `Did you mean ${quote(example[1])}?` : 'Check the spelling.';
  warn(`No element is in ${examples(unknown, SETS_NAMED)}. ${hint}`);
  return unknown;
}
