// Which tests are stale, in what order they should run, and which of them fit a budget.
import type { CoverView } from '../index.js';
import { append } from '../model/append.js';
import { sum } from './helpers.js';
import {
  ALWAYS,
  describeChange,
  type Fingerprint,
  isOfFunction,
  parseElement,
  splitName,
  UNKNOWN,
} from './fingerprints/element.js';
import type { Listing } from './protocol.js';

/** The most pairs of a test and an element that one ranking may have to look at. */
const MOST_RANKED = 1_000_000;

export type Budget = { seconds: number } | { share: number };

/** What deciding needs to know of the working tree. */
export interface Present {
  hashOf(name: string): string | undefined;
  changesIn(fingerprint: Fingerprint): string[];
}

export interface Decision {
  /** In the order of running. */
  stale: { test: string; why: string }[];
  /** Those of them that the budget leaves for later. */
  deferred: Set<string>;
  fresh: string[];
  banned: string[];
  /** A test's recorded time, or else the mean of the others'. */
  secondsOf(test: string): number;
}

/** Why each test that holds one of these changed elements is stale. The store has `tests` in all. */
function reasonsFor(
  store: CoverView,
  present: Present,
  changed: string[],
  tests: number,
): Map<string, string> {
  // The most exact reason comes first: a function, then a file, then what belongs to no file.
  const exactness = (element: string): number =>
    Number(isOfFunction(element)) + Number(element.includes('::'));
  const reasons = new Map<string, string>();
  for (const element of changed.toSorted((one, other) => exactness(other) - exactness(one))) {
    if (reasons.size === tests) break;
    const fingerprint = parseElement(element);
    if (fingerprint.isBranch) continue;
    const reason = reasonFor(fingerprint, present.changesIn(fingerprint));
    for (const test of store.setsOf(element)) if (!reasons.has(test)) reasons.set(test, reason);
  }
  return reasons;
}

/**
 * The elements to rank tests by: first the changed functions and data, and then all that is in
 * the files that changed in some other way.
 */
function tellingElements(all: string[], present: Present, changed: string[]): string[][] {
  const others = changed.filter((element) => !isOfFunction(element));
  const names = others.flatMap((element) => present.changesIn(parseElement(element)));
  const files = new Set(
    names.filter((name) => name.includes('::<')).map((name) => splitName(name).file),
  );
  return [
    changed.filter((element) => isOfFunction(element) || element.includes('::<file>@')),
    files.size === 0 ? [] : all.filter((element) => files.has(splitName(element).file)),
  ];
}

function reasonFor({ name, hash }: Fingerprint, changes: string[]): string {
  if (name.startsWith(ALWAYS)) return name.slice(ALWAYS.length);
  if (hash === UNKNOWN) return `${splitName(name).file} was written while it last ran`;
  return (
    describeChange(changes[0] ?? name) +
    (changes.length > 1 ? `, and ${changes.length - 1} more` : '')
  );
}

/** Evenly spaced elements, so that a wide change in a large suite is still ranked quickly. */
function sample(elements: string[], tests: number): string[] {
  const step = Math.ceil((elements.length * tests) / MOST_RANKED);
  return elements.filter((_, at) => at % step === 0);
}

/** Moves each test up to the first of its group. */
function keepGroupsTogether(order: string[], tests: Listing['tests']): string[] {
  const groupOf = new Map(tests.map(({ id, group }) => [id, group]));
  const groups = new Map<string, string[]>();
  for (const test of order) {
    const key = groupOf.get(test) ? `group ${groupOf.get(test)}` : `test ${test}`;
    append(groups, key, test);
  }
  return [...groups.values()].flat();
}

export function decide(
  store: CoverView,
  present: Present,
  tests: Listing['tests'],
  { all = false, budget }: { all?: boolean; budget?: Budget },
): Decision {
  const rules = store.rules();
  const [pinned, banned] = [new Set(rules.pinned), new Set(rules.banned)];
  const recorded = new Set(store.sets());
  const elements = store.elements();
  const changed = elements.filter((element) => {
    const { name, hash } = parseElement(element);
    return present.hashOf(name) !== hash;
  });
  const reasons = reasonsFor(store, present, changed, recorded.size);
  const costs = store.costs();
  const usual = costs.size === 0 ? 1 : sum([...costs.values()]) / costs.size;
  const secondsOf = (test: string): number => costs.get(test) ?? usual;
  const whyOf = (test: string): string | undefined => {
    if (!recorded.has(test)) return costs.has(test) ? 'it failed last time' : 'it has no record';
    return (
      reasons.get(test) ?? (pinned.has(test) ? 'it is pinned' : all ? '--all was given' : undefined)
    );
  };

  const ids = [...new Set(tests.map(({ id }) => id))];
  const allowed = ids.filter((test) => !banned.has(test));
  const whyStale = new Map(allowed.map((test) => [test, whyOf(test)]));
  const isStale = (test: string): boolean => whyStale.get(test) !== undefined;
  let order = allowed.filter(isStale);
  // The runner's own order is kept for `--all`, as tests may depend on it, and for a first run.
  if (recorded.size > 0 && (!all || budget !== undefined)) {
    const likeliestFirst = new Set([
      ...order.filter((test) => !recorded.has(test)),
      ...tellingElements(elements, present, changed).flatMap((some) =>
        store.rank(sample(some, recorded.size)),
      ),
      ...order.toSorted((one, other) => secondsOf(one) - secondsOf(other)),
    ]);
    order = [...likeliestFirst].filter(isStale);
  }

  const deferred = new Set<string>();
  if (budget !== undefined) {
    let left =
      'share' in budget ? budget.share * sum(allowed.map(secondsOf)) * (1 + 1e-9) : budget.seconds;
    left -= sum(order.filter((test) => pinned.has(test)).map(secondsOf));
    for (const test of order.filter((one) => !pinned.has(one))) {
      if (secondsOf(test) > left) deferred.add(test);
      else left -= secondsOf(test);
    }
  }
  const chosen = order.filter((test) => !deferred.has(test));
  const isOwnOrder = recorded.size === 0 || all;
  return {
    stale: [...(isOwnOrder ? chosen : keepGroupsTogether(chosen, tests)), ...deferred].map(
      (test) => ({ test, why: whyStale.get(test)! }),
    ),
    deferred,
    fresh: allowed.filter((test) => !isStale(test)),
    banned: ids.filter((test) => banned.has(test)),
    secondsOf,
  };
}
