// What coverlog and a runner's plugin say to each other, in this order. A path is absolute.

/** From coverlog, before the runner starts. */
export interface Request {
  /** coverlog's process. */
  pid: number;
  /** The folder that ids are relative to. */
  root: string;
  /** The top of the repository, or `root` if there is none. */
  top: string;

  /** Where a plugin that parses code may keep what it parsed. */
  cache: string;
  isDryRun: boolean;
}

/** From coverlog, for Python: the files that records name, relative to the root. */
export type Recorded = string[];

/** From the runner, once it has found the tests that the user asked for. */
export interface Listing {
  /** In the runner's own order. Tests of one group share a fixture, and should run together. */
  tests: { id: string; group?: string }[];
  /** Every id of some files, filtered out or not. Another id of such a file no longer exists. */
  known?: string[];
  /** Versions and settings that any test may depend on, by name. */
  facts: Record<string, string>;
  /** Files that any test may depend on. */
  files: string[];
  /** Python: today's hash for each name. */
  hashes?: Record<string, string>;
  /** Python: what ran, or was read, while the tests were collected. */
  imports?: Trace;
}

/** From coverlog: the tests to run, in order, each with its usual seconds. */
export type Plan = [id: string, seconds: number][];

/** From the runner, as the tests run. */
export type Report =
  | { kind: 'outcome'; test: string; outcome: Outcome; seconds: number }
  /** `owner` is a test, or the key of something that tests share. Its traces add up. */
  | { kind: 'trace'; owner: string; trace: Trace }
  /** Something failed that cannot be laid to one test. */
  | { kind: 'doubt' };

export type Outcome = 'passed' | 'failed' | 'skipped';

/** What some code was seen to depend on. */
export interface Trace {
  /** Python: the fingerprints of what ran. */
  elements?: string[];
  /** JavaScript: what ran. */
  scripts?: ScriptRun[];
  /** Files that were read, and folders that were listed, which end in a slash. */
  reads: string[];
  startedProcess: boolean;
  /** Why this trace may not be whole. */
  flaw?: string;
  /** The keys of shared traces that count too. The key `*` is for what all tests share. */
  uses?: string[];
}

export interface ScriptRun {
  /** The name under which its `Script` was published. */
  script: string;
  /** V8's counts, outer ones first. Each function has its own range, and then those of its blocks. */
  functions: [start: number, end: number, count: number][][];
}

/** A file as V8 compiled it, after the runner had transformed it. */
export interface Script {
  file: string;
  source: string;

  /** What the runner put before the first line, as far as it told V8. */
  prefixLength: number;
}
