import type { Commit, History } from '../index.js';
import { parseRun, type TestRun } from '../model/test-run.js';
import type { Unit } from './data.js';
import { GENERAL_WORDS, TEST_WORDS, type Vocabulary } from './vocabulary.js';

/** This many of the latest commits are described in the list. */
const DESCRIBED_COMMITS = 2000;

/** The seqs that a report is about. */
export interface Range {
  /** The events up to this seq were archived. It is 0 if none was. */
  start: number;
  from: number;
  to: number;
}

export type CommitCounts = Omit<Commit, 'added' | 'removed'> & {
  number: number;
  entered: number;
  left: number;
};

/** A run of `coverlog test`, and when its commit was made. */
export type LoggedRun = TestRun & { time: number };

/** What one pass over the commits finds. */
export interface Outline {
  axis: Axis;
  /** Those in the range, oldest first. */
  runs: LoggedRun[];
  words: Vocabulary;
}

/** Where each seq of a range stands along the charts. Commits are numbered from the store's start. */
export class Axis {
  readonly unit: Unit;
  readonly range: Range;
  /** The latest commits of the range, by their last seq. */
  readonly recent: ReadonlyMap<number, CommitCounts>;
  /** The store's start, and then the last seq of each commit. */
  readonly #ends: readonly number[];

  constructor(unit: Unit, range: Range, ends: readonly number[], recent: CommitCounts[]) {
    this.unit = unit;
    this.range = range;
    this.recent = new Map(recent.map((commit) => [commit.seq, commit]));
    this.#ends = ends;
  }

  /** The number of the commit that holds an event. On an axis of events, the event's own seq. */
  unitOf(seq: number): number {
    if (this.unit === 'event') return seq;
    let [low, high] = [0, this.#ends.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#ends[middle] < seq) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Where a seq is drawn. That is a whole number at the end of a commit or of the range. */
  positionOf(seq: number): number {
    const number = this.unitOf(seq);
    if (this.unit === 'event' || this.#ends[number] === seq) return number;
    const before = Math.max(this.range.from, this.#ends[number - 1]);
    return number - 1 + (seq - before) / (this.#ends[number] - before);
  }
}

/** The unit is by default the commit, but the event for a range that is mostly one import. */
export async function readOutline(
  history: Pick<History, 'commits'>,
  range: Range,
  unit?: Unit,
): Promise<Outline> {
  const { start, from, to } = range;
  const ends = [start];
  let recent: CommitCounts[] = [];
  let longestImport = 0;
  const runs: LoggedRun[] = [];
  let isTestSuite = false;
  for await (const { added, removed, ...commit } of history.commits({ from: start, to })) {
    const number = ends.push(commit.seq) - 1;
    const run = parseRun(commit.note);
    isTestSuite ||= run !== undefined;
    if (commit.seq <= from) continue;
    if (run) runs.push({ ...run, time: commit.time.getTime() });
    if (isImportedHistory(commit))
      longestImport = Math.max(longestImport, commit.seq - Math.max(from, commit.from));
    recent.push({ ...commit, number, entered: added.length, left: removed.length });
    if (recent.length === 2 * DESCRIBED_COMMITS) recent = recent.slice(DESCRIBED_COMMITS);
  }
  // A range may end inside a commit, and how that commit goes on is not read.
  const lastEnd = ends[ends.length - 1];
  if (lastEnd < to) ends.push(to);
  const isOneCommit = ends.length <= 2;
  const isInsideOneCommit = lastEnd <= from;
  const isOneImport = isOneCommit || isInsideOneCommit || 2 * longestImport > to - from;
  unit ??= isOneImport && !isTestSuite ? 'event' : 'commit';
  const axis = new Axis(unit, range, ends, recent.slice(-DESCRIBED_COMMITS));
  return { axis, runs, words: isTestSuite ? TEST_WORDS : GENERAL_WORDS };
}

/** A `sync` logs only its net change, so a commit with far more events than that is an import. */
export function isImportedHistory(commit: Omit<Commit, 'added' | 'removed'>): boolean {
  const { from, seq, inserted, deleted, changed, costs = 0, rules = 0 } = commit;
  return seq - from > 1.5 * (inserted + deleted + 2 * changed + costs + rules + 1);
}
