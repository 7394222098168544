// Turns the results of a run into the tests' new records, and stores them.
import type { CoverView, Store } from '../index.js';
import { append } from '../model/append.js';
import { memoized } from './helpers.js';
import { always, isId, splitName } from './fingerprints/element.js';
import type { WorkingTree } from './fingerprints/working-tree.js';
import type { Project } from './project.js';
import type { Listing } from './protocol.js';
import type { Results } from './results.js';

/** A time is logged again only if it moves by this share of itself. */
const NOTABLE_SHARE = 0.3;
/** It must also move by this many seconds. */
const NOTABLE_SECONDS = 0.01;
/** No test is free, so that the cheapest of several can be told. */
const LEAST_SECONDS = 1e-5;

export interface NewRecord {
  /** None for a test that failed. */
  elements: Set<string>;
  seconds: number;
}

/** With `isNarrowed`, only a part of each test ran, which proves too little unless it failed. */
export function newRecords(
  ran: string[],
  results: Results,
  tree: WorkingTree,
  isNarrowed: boolean,
): Map<string, NewRecord> {
  const { outcomes, traces, isInDoubt } = results;
  const elementsOf = (owner: string, test?: string): string[] =>
    traces.get(owner)?.flatMap((trace) => {
      const elements = tree.recordOf(trace, test);
      if (trace.startedProcess && owner !== '*') elements.push(always('it starts a process'));
      return trace.flaw === undefined ? elements : [...elements, always(trace.flaw)];
    }) ?? [always('it could not be recorded')];
  const sharedBy = memoized((key) => [...new Set(elementsOf(key))]);
  const passed = (test: string): string[] => {
    const keys = ['*', ...(traces.get(test) ?? []).flatMap(({ uses = [] }) => uses)];
    return tree.common.concat(elementsOf(test, test), ...keys.map(sharedBy));
  };

  const records = new Map<string, NewRecord>();
  for (const test of ran) {
    const { outcome, seconds } = outcomes.get(test)!;
    const record = (elements: string[]): unknown =>
      records.set(test, { elements: new Set(elements), seconds });
    if (outcome === 'failed' || isInDoubt) record([]);
    else if (!isNarrowed)
      record(outcome === 'passed' ? passed(test) : [always('the runner skipped it last time')]);
  }
  return records;
}

/** The tests that the store knows and the project no longer has. */
export function goneTests(store: CoverView, project: Project, { known = [] }: Listing): string[] {
  const ids = new Set(known);
  const files = new Set(known.map((id) => splitName(id).file));
  return [...store.costs().keys()].filter((test) => {
    const { file } = splitName(test);
    return files.has(file) ? !ids.has(test) : !project.files.has(file) && !project.stat(file);
  });
}

/** Half way to the new time, unless that is too small a move to log. */
export function smoothed(before: number | undefined, measured: number): number {
  const next = before === undefined ? measured : (before + measured) / 2;
  if (
    before !== undefined &&
    Math.abs(next - before) <= Math.max(NOTABLE_SHARE * before, NOTABLE_SECONDS)
  )
    return before;
  return Number(Math.max(next, LEAST_SECONDS).toPrecision(3));
}

/** Replaces these records, and forgets the tests that are gone, in one commit. */
export async function writeRecords(
  store: Store,
  records: Map<string, NewRecord>,
  gone: string[],
  note: string,
): Promise<void> {
  const before = store.costs();
  const costs = new Map<string, number | null>(gone.map((test) => [test, null]));
  const testsByElement = new Map<string, string[]>();
  for (const [test, { elements, seconds }] of records) {
    // Such a test has no record, and so always runs.
    if (!isId(test)) continue;
    // A failure may come early, and says little of how long the test takes.
    const kept = elements.size === 0 ? before.get(test) : undefined;
    costs.set(test, kept ?? smoothed(before.get(test), seconds));
    for (const element of elements) append(testsByElement, element, test);
  }
  if (costs.size > 0) await store.sync(testsByElement, { only: [...costs.keys()], costs, note });
}
