// Turns what the runner reported into the tests' new records.
import type { CoverView, Store } from '../index.js';
import { MAX_ID_LENGTH } from '../model/limits.js';
import { ALWAYS } from './decide.js';
import { splitName, UNKNOWN } from './fingerprints/element.js';
import type { WorkingTree } from './fingerprints/working-tree.js';
import type { Project } from './project.js';
import type { Listing, Outcome, Report, Script, Trace } from './protocol.js';

/** A time is logged again once it has moved by this share, and by this many seconds. */
const [NOTABLE_SHARE, NOTABLE_SECONDS] = [0.3, 0.01];

/** What a run showed. */
export interface Results {
  outcomes: Map<string, { outcome: Outcome; seconds: number }>;
  traces: Map<string, Trace[]>;
  /** Whether something failed that cannot be laid to one test. */
  isInDoubt: boolean;
}

export async function gather(reports: AsyncIterable<Report>): Promise<Results> {
  const results: Results = { outcomes: new Map(), traces: new Map(), isInDoubt: false };
  // Tests hold the same elements many times over, and one copy of each is enough.
  const copies = new Map<string, string>();
  const share = (text: string): string => copies.get(text) ?? (copies.set(text, text), text);
  for await (const report of reports) {
    if (report.kind === 'doubt') results.isInDoubt = true;
    else if (report.kind === 'trace') {
      const trace = { ...report.trace, elements: report.trace.elements?.map(share) };
      if (results.traces.get(report.owner)?.push(trace) === undefined)
        results.traces.set(report.owner, [trace]);
    } else {
      const earlier = results.outcomes.get(report.test) ?? report;
      results.outcomes.set(report.test, {
        outcome:
          earlier.outcome === 'passed' || report.outcome === 'failed'
            ? report.outcome
            : earlier.outcome,
        seconds: Math.max(earlier.seconds, report.seconds),
      });
    }
  }
  return results;
}

/** Gives the elements of each test that passed. */
export function recorder(
  tree: WorkingTree,
  { traces }: Results,
  scriptOf: (name: string) => Script,
): (test: string) => Set<string> {
  const always = (why: string): string => `${ALWAYS}${why}@${UNKNOWN}`;
  const settled = new Map<string, string | undefined>();
  const elementsOf = (owner: string, test?: string): string[] =>
    (
      traces.get(owner) ?? [{ reads: [], startedProcess: false, flaw: 'it could not be recorded' }]
    ).flatMap((trace) => {
      const found = tree.elementsOf(trace, test, scriptOf).flatMap((element) => {
        if (!settled.has(element))
          settled.set(
            element,
            isId(element) ? tree.settle(element) : always('a name in it is too long'),
          );
        return settled.get(element) ?? [];
      });
      if (trace.startedProcess && owner !== '*') found.push(always('it starts a process'));
      return trace.flaw === undefined ? found : [...found, always(trace.flaw)];
    });
  const shared = new Map<string, string[]>();
  const sharedBy = (key: string): string[] => {
    if (!shared.has(key)) shared.set(key, [...new Set(elementsOf(key))]);
    return shared.get(key)!;
  };
  return (test) => {
    const keys = ['*', ...(traces.get(test) ?? []).flatMap(({ uses = [] }) => uses)];
    return new Set([...tree.common, ...elementsOf(test, test), ...keys.flatMap(sharedBy)]);
  };
}

function isId(text: string): boolean {
  return text.length <= MAX_ID_LENGTH && text.isWellFormed();
}

/** The tests that the store knows and the project no longer has. */
export function goneTests(store: CoverView, project: Project, { known = [] }: Listing): string[] {
  const ids = new Set(known);
  const files = new Set(known.map((id) => splitName(id).file));
  return [...store.costs().keys()].filter((test) => {
    const { file } = splitName(test);
    return files.has(file)
      ? !ids.has(test)
      : !project.files.has(file) && project.stat(file) === undefined;
  });
}

/** Half way to the new time, unless that is too small a move to log. */
export function smoothed(before: number | undefined, measured: number): number {
  const next = before === undefined ? measured : (before + measured) / 2;
  const isNotable =
    before === undefined ||
    Math.abs(next - before) > Math.max(NOTABLE_SHARE * before, NOTABLE_SECONDS);
  return isNotable ? Number(Math.max(next, 1e-5).toPrecision(3)) : before;
}

export interface NewRecord {
  elements: Iterable<string>;
  /** Null for a test that is gone, and undefined to keep its time. */
  seconds: number | null | undefined;
}

/** Replaces these tests' records, in one commit. */
export async function writeRecords(
  store: Store,
  records: Map<string, NewRecord>,
  note: string,
): Promise<void> {
  const only = [...records.keys()].filter(isId);
  if (only.length === 0) return;
  const before = store.costs();
  const costs = new Map<string, number | null>();
  const testsByElement = new Map<string, string[]>();
  for (const test of only) {
    const { elements, seconds } = records.get(test)!;
    if (seconds !== undefined)
      costs.set(test, seconds === null ? null : smoothed(before.get(test), seconds));
    for (const element of elements)
      if (testsByElement.get(element)?.push(test) === undefined)
        testsByElement.set(element, [test]);
  }
  await store.sync(testsByElement, { only, costs, note });
}
