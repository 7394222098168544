// Which tests are stale, in what order they should run, and which of them fit a budget.
import type { CoverView } from '../index.js';
import { append, sum } from './helpers.js';
import {
  ALWAYS,
  describeChange,
  type Fingerprint,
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

interface Changes {
  reasons: Map<string, string>;
  /** Elements to rank the tests by: those that changed, and then others of the same files. */
  telling: [changed: string[], nearby: string[]];
}

/** Looks at each element once, and at the memberships of only those that changed. */
function findChanges(store: CoverView, present: Present, recorded: Set<string>): Changes {
  const elements = store.elements();
  const [changed, parts, wide]: string[][] = [[], [], []];
  for (const element of elements) {
    const { name, hash, isBranch } = parseElement(element);
    if (present.hashOf(name) === hash) continue;
    const isFunction = /::[^<]/.test(name);
    if (isFunction || name.endsWith('<file>')) changed.push(element);
    if (!isBranch) (isFunction ? parts : wide).push(element);
  }

  const reasons = new Map<string, string>();
  const files = new Set<string>();
  // The most exact reason comes first: a function, then a file, then what belongs to no file.
  const ofFile = (element: string): number => Number(element.includes('::'));
  for (const element of [...parts, ...wide.sort((one, other) => ofFile(other) - ofFile(one))]) {
    const fingerprint = parseElement(element);
    const names = present.changesIn(fingerprint);
    for (const name of names) if (name.includes('::<')) files.add(splitName(name).file);
    if (reasons.size === recorded.size) continue;
    const reason = reasonFor(fingerprint, names);
    for (const test of store.setsOf(element)) if (!reasons.has(test)) reasons.set(test, reason);
  }
  const isNearby = (element: string): boolean => files.has(splitName(element).file);
  return { reasons, telling: [changed, files.size === 0 ? [] : elements.filter(isNearby)] };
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
  const { reasons, telling } = findChanges(store, present, recorded);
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
  let order = allowed.filter((test) => whyOf(test) !== undefined);
  // The runner's own order is kept for `--all`, as tests may depend on it, and for a first run.
  if (recorded.size > 0 && (!all || budget !== undefined)) {
    const stale = new Set(order);
    const likeliestFirst = new Set([
      ...order.filter((test) => !recorded.has(test)),
      ...telling.flatMap((elements) => store.rank(sample(elements, recorded.size))),
      ...order.toSorted((one, other) => secondsOf(one) - secondsOf(other)),
    ]);
    order = [...likeliestFirst].filter((test) => stale.has(test));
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
      (test) => ({ test, why: whyOf(test)! }),
    ),
    deferred,
    fresh: allowed.filter((test) => whyOf(test) === undefined),
    banned: ids.filter((test) => banned.has(test)),
    secondsOf,
  };
}
