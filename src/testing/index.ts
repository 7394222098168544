// `coverlog test`: runs the tests that a change can affect, likeliest failure first, and records them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type ConnectOptions, openStore, type Store } from '../index.js';
import { hasCode, messageOf } from '../model/errors.js';
import { describeRun } from '../model/test-run.js';
import { type Budget, decide, type Decision } from './decide.js';
import { environmentOf } from './environment.js';
import { Cache } from './fingerprints/cache.js';
import { splitName } from './fingerprints/element.js';
import { WorkingTree } from './fingerprints/working-tree.js';
import { Project } from './project.js';
import { goneTests, newRecords, writeRecords } from './records.js';
import { gather, summarize, type TestResult } from './results.js';
import { detect, type Launch } from './runners/detect.js';
import { packagePath, type RunnerName } from './runners/runner.js';
import { Session } from './session.js';

export type { Budget, Decision, RunnerName, TestResult };

const FOLDER = '.coverlog';
const DEFAULT_STORE = `${FOLDER}/tests.db`;
/** Another run may be writing many records. */
const BUSY_TIMEOUT_MS = 120_000;

/** The exit codes after SIGINT, SIGKILL and SIGTERM, which say nothing against the tests that ended. */
const STOPPED = [130, 137, 143];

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

interface Run {
  project: Project;
  launch: Launch;
  session: Session;
  store: Store;
  cacheFile: string;
}

export async function runTests(options: TestOptions): Promise<TestResult> {
  const { db = DEFAULT_STORE, dryRun = false, output, signal } = options;
  // The caches are kept beside the store, or where it would be.
  const file = db.includes('://') || db === ':memory:' ? DEFAULT_STORE : db;
  const cacheFile = resolve(`${file}-cache`);
  const project = new Project('.', file);
  const launch = detect(project, options.runner, options.command);
  launch.warnings.forEach((warning) => options.onWarning(warning));
  const session = new Session();
  try {
    // The runner finds its tests while the store opens.
    await session.start(launch, project, {
      cache: `${cacheFile}-python`,
      isDryRun: dryRun,
      output,
      signal,
    });
    const store = await openRecords(db, file === DEFAULT_STORE, options);
    const run = { project, launch, session, store, cacheFile };
    return await chooseAndRecord(run, options).finally(() => store.close());
  } finally {
    session.close();
  }
}

/** With no store, every test runs, which gives the right result all the same. */
async function openRecords(db: string, needsFolder: boolean, options: TestOptions): Promise<Store> {
  const { connect, dryRun, onWarning } = options;
  try {
    if (needsFolder && !dryRun && mkdirSync(FOLDER, { recursive: true }) !== undefined)
      writeFileSync(`${FOLDER}/.gitignore`, '*\n');
    const busyTimeoutMs = connect.busyTimeoutMs ?? BUSY_TIMEOUT_MS;
    return await openStore(db, { ...connect, busyTimeoutMs, readOnly: dryRun });
  } catch (error) {
    if (hasCode(error, 'INVALID_OPTION')) throw error;
    if (!(dryRun && hasCode(error, 'NOT_FOUND')))
      onWarning(`Every test is stale, and none will be recorded: ${messageOf(error)}`);
    return openStore(':memory:');
  }
}

async function chooseAndRecord(run: Run, options: TestOptions): Promise<TestResult> {
  const { project, launch, session, store } = run;
  const { dryRun, signal, onWarning } = options;
  if (launch.runner.name === 'pytest')
    session.nameRecorded([...new Set(store.elements().map((element) => splitName(element).file))]);
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as {
    version: string;
  };
  const cache = new Cache(run.cacheFile, version);
  const listing = await session.listing();
  if (listing === undefined) {
    const exitCode = await session.finish();
    if (exitCode === 0)
      onWarning('The runner did not list its tests, so none was chosen or recorded.');
    return summarize(exitCode, undefined, await gather(session.reports()));
  }

  const tree = new WorkingTree(project, cache, listing.hashes, launch.runner.name === 'node');
  tree.bundle('environment', environmentOf(project, tree, launch, listing, version));
  if (listing.imports) tree.bundle('what runs on import', tree.elementsOf(listing.imports));
  const decision = decide(store, tree, listing.tests, options);
  options.onDecision(decision);
  const chosen = decision.stale.filter(({ test }) => !dryRun && !decision.deferred.has(test));
  session.answer(chosen.map(({ test }) => [test, decision.secondsOf(test)]));

  const exitCode = await session.finish((name, script) => tree.runs.add(name, script));
  const results = await gather(session.reports());
  const result = summarize(exitCode, decision, results);
  if (dryRun) return result;
  const wasStopped = signal.aborted || STOPPED.includes(exitCode);
  results.isInDoubt ||= exitCode !== 0 && result.failed.length === 0 && !wasStopped;
  if (results.isInDoubt && result.ran.length > 0)
    onWarning('The run failed outside any one test, so those that ran stay stale.');
  try {
    const records = newRecords(result.ran, results, tree, launch.isNarrowed);
    // A file that failed to load lists none of its tests, though they are not gone.
    const gone = exitCode === 0 ? goneTests(store, project, listing) : [];
    await writeRecords(
      store,
      records,
      gone,
      describeRun({ ...result.figures, revision: project.revision }),
    );
    cache.save();
  } catch (error) {
    onWarning(`This run could not be recorded: ${messageOf(error)}`);
  }
  return result;
}
