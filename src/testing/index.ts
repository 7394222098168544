// `coverlog test`: runs the tests that a change can affect, likeliest failure first, and records them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type ConnectOptions, openStore, type Store } from '../index.js';
import { hasCode, messageOf } from '../model/errors.js';
import { describeRun, type TestRun } from '../model/test-run.js';
import { type Budget, decide, type Decision, sum } from './decide.js';
import { environmentOf } from './environment.js';
import { Cache } from './fingerprints/cache.js';
import { splitName } from './fingerprints/element.js';
import { WorkingTree } from './fingerprints/working-tree.js';
import { Project } from './project.js';
import type { Listing } from './protocol.js';
import {
  gather,
  goneTests,
  type NewRecord,
  recorder,
  type Results,
  writeRecords,
} from './records.js';
import { detect, type Launch } from './runners/detect.js';
import { packagePath, type RunnerName } from './runners/runner.js';
import { Session } from './session.js';

export type { Budget, Decision, RunnerName };

const FOLDER = '.coverlog';
const DEFAULT_STORE = `${FOLDER}/tests.db`;
/** Another run may be writing a large record. */
const BUSY_TIMEOUT_MS = 120_000;

export interface TestOptions {
  db?: string;
  connect: ConnectOptions;
  runner?: RunnerName;
  command: string[];
  all?: boolean;
  budget?: Budget;
  dryRun?: boolean;
  /** The descriptor that the runner's standard output goes to. */
  output: number;
  signal: AbortSignal;
  onDecision: (decision: Decision) => void;
  onWarning: (message: string) => void;
}

export interface TestResult {
  exitCode: number;
  /** Undefined if the runner ended without having listed its tests. */
  decision: Decision | undefined;
  ran: string[];
  failed: string[];
  figures: TestRun;
}

/** Makes the default folder, which tells git to ignore it. */
function makeFolder(): void {
  if (mkdirSync(FOLDER, { recursive: true }) !== undefined)
    writeFileSync(`${FOLDER}/.gitignore`, '*\n');
}

/** With no store, every test runs, which is the right result all the same. */
async function openRecords(
  location: string,
  { connect, dryRun, onWarning }: TestOptions,
): Promise<Store> {
  try {
    if (!dryRun && (location === DEFAULT_STORE || location.includes('://'))) makeFolder();
    const busyTimeoutMs = connect.busyTimeoutMs ?? BUSY_TIMEOUT_MS;
    return await openStore(location, { ...connect, busyTimeoutMs, readOnly: dryRun });
  } catch (error) {
    if (hasCode(error, 'INVALID_OPTION')) throw error;
    if (!(dryRun && hasCode(error, 'NOT_FOUND')))
      onWarning(`Every test is stale, and none will be recorded: ${messageOf(error)}`);
    return openStore(':memory:');
  }
}

export async function runTests(options: TestOptions): Promise<TestResult> {
  const location = options.db ?? DEFAULT_STORE;
  const file = location.includes('://') || location === ':memory:' ? DEFAULT_STORE : location;
  const project = new Project('.', file);
  const launch = detect(project, options.runner, options.command);
  const store = await openRecords(location, options);
  const session = new Session();
  try {
    return await new Run(options, project, launch, store, session, `${file}-cache`).perform();
  } finally {
    session.close();
    await store.close();
  }
}

class Run {
  readonly #options: TestOptions;
  readonly #project: Project;
  readonly #launch: Launch;
  readonly #store: Store;
  readonly #session: Session;
  readonly #cacheFile: string;

  constructor(
    options: TestOptions,
    project: Project,
    launch: Launch,
    store: Store,
    session: Session,
    cacheFile: string,
  ) {
    this.#options = options;
    this.#project = project;
    this.#launch = launch;
    this.#store = store;
    this.#session = session;
    this.#cacheFile = cacheFile;
  }

  async perform(): Promise<TestResult> {
    const [options, session] = [this.#options, this.#session];
    this.#start();
    const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as {
      version: string;
    };
    const cache = new Cache(this.#cacheFile, version);
    const listing = await session.listing();
    if (listing === undefined) {
      const exitCode = await session.exitCode();
      if (exitCode === 0)
        options.onWarning('The runner did not list its tests, so nothing was chosen or recorded.');
      return summarize(exitCode, undefined, await gather(session.reports()));
    }

    const tree = new WorkingTree(this.#project, cache, listing.hashes);
    tree.bundle('environment', environmentOf(this.#project, tree, this.#launch, listing, version));
    if (listing.imports !== undefined) {
      const elements = tree.elementsOf(listing.imports, undefined, session.scriptOf);
      tree.bundle(
        'what runs on import',
        elements.flatMap((element) => tree.settle(element) ?? []),
      );
    }
    const decision = decide(this.#store, tree, listing.tests, options);
    options.onDecision(decision);
    const chosen = decision.stale.filter(
      ({ test }) => !options.dryRun && !decision.deferred.has(test),
    );
    session.answer(chosen.map(({ test }) => [test, decision.secondsOf(test)]));

    const exitCode = await session.exitCode();
    const results = await gather(session.reports());
    const result = summarize(exitCode, decision, results);
    if (options.dryRun) return result;
    try {
      const note = describeRun({ ...result.figures, revision: this.#project.revision });
      await writeRecords(this.#store, this.#recordsOf(result, results, listing, tree), note);
      cache.save();
    } catch (error) {
      options.onWarning(`This run could not be recorded: ${messageOf(error)}`);
    }
    return result;
  }

  #start(): void {
    const { root, top } = this.#project;
    const { output, signal } = this.#options;
    const isPython = this.#launch.runner.name === 'pytest';
    const recorded = new Set(
      isPython ? this.#store.elements().map((element) => splitName(element).file) : [],
    );
    const request = {
      pid: process.pid,
      root,
      top,
      recorded: [...recorded],
      cache: resolve(`${this.#cacheFile}-python`),
    };
    this.#session.start(this.#launch, this.#project, request, output, signal);
  }

  #recordsOf(
    { exitCode, failed, ran }: TestResult,
    results: Results,
    listing: Listing,
    tree: WorkingTree,
  ): Map<string, NewRecord> {
    const { signal, onWarning } = this.#options;
    const records = new Map<string, NewRecord>();
    // A file that failed to load lists none of its tests, though they are not gone.
    if (exitCode === 0)
      for (const test of goneTests(this.#store, this.#project, listing))
        records.set(test, { elements: [], seconds: null });
    const isInDoubt =
      results.isInDoubt || (exitCode !== 0 && failed.length === 0 && !signal.aborted);
    if (isInDoubt && ran.length > 0)
      onWarning('The run failed outside any one test, so those that ran stay stale.');
    const timed = this.#store.costs();
    const elementsOf = recorder(tree, results, this.#session.scriptOf);
    for (const test of ran) {
      const { outcome, seconds } = results.outcomes.get(test)!;
      if (outcome === 'failed' || isInDoubt)
        records.set(test, { elements: [], seconds: timed.has(test) ? undefined : seconds });
      else if (!this.#launch.isNarrowed)
        records.set(test, { elements: outcome === 'passed' ? elementsOf(test) : [], seconds });
    }
    return records;
  }
}

function summarize(
  exitCode: number,
  decision: Decision | undefined,
  { outcomes }: Results,
): TestResult {
  const { stale = [], fresh = [], banned = [], deferred = new Set() } = decision ?? {};
  const ran = stale.map(({ test }) => test).filter((test) => outcomes.has(test));
  // A file that could not be collected fails too, though it is not a test.
  const failed = [...new Set([...ran, ...outcomes.keys()])].filter(
    (test) => outcomes.get(test)!.outcome === 'failed',
  );
  const figures = {
    tests: stale.length + fresh.length + banned.length,
    ran: ran.length,
    failed: failed.length,
    deferred: deferred.size,
    seconds: sum(ran.map((test) => outcomes.get(test)!.seconds)),
    savedSeconds: sum(fresh.map((test) => decision!.secondsOf(test))),
  };
  return { exitCode, decision, ran, failed, figures };
}
