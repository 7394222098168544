// A sequencer for Jest, which chooses the test files and has them recorded.
import modules = require('node:module');
import channel = require('./channel.cjs');
import probe = require('./probe.cjs');
import watch = require('./watch.cjs');

interface Config {
  displayName?: { name: string };
  testRunner: string;
}

interface Test {
  path: string;
  duration?: number;
  context: { config: Config; hasteFS: { getSize(file: string): number | null } };
}

interface Results {
  testResults: {
    testFilePath: string;
    displayName?: { name: string };
    testExecError?: unknown;
  }[];
}

let isShared = false;

/** The global set-up is over when a test starts in this process, or else when the process ends. */
function shareSetUp(): void {
  if (!isShared) probe.shareWithAll(probe.loadedFiles());
  isShared = true;
}

class Sequencer {
  async sort(tests: Test[]): Promise<Test[]> {
    if (tests.length === 0) return tests;
    // Jest's own order, while it knows no times.
    const sizeOf = ({ path, context }: Test): number => context.hasteFS.getSize(path) ?? 0;
    const found = tests.toSorted((one, other) => sizeOf(other) - sizeOf(one));
    const ofJest = modules.createRequire(tests[0].context.config.testRunner);
    const chosen = await channel.choose(
      found.map((test) => ({
        id: channel.idOf(test.path, test.context.config.displayName?.name),
        test,
      })),
      { facts: { Jest: versionOf(ofJest) }, files: [] },
    );
    watch.start();
    process.once('coverlog:test', shareSetUp).once('exit', shareSetUp);
    process.once('SIGINT', () => process.exit(130));

    const runners = new Set(tests.map(({ context }) => context.config.testRunner));
    process.env.COVERLOG_JEST_RUNNERS = JSON.stringify([...runners]);
    process.execArgv.push('--require', require.resolve('./jest-preload.cjs'));
    require('./jest-preload.cjs');
    // Jest starts no workers for a few quick files, if it knows that they are quick.
    return chosen.map(({ test, seconds }) => ({ ...test, duration: seconds * 1000 }));
  }

  shard(tests: Test[], { shardIndex, shardCount }: Record<string, number>): Test[] {
    const sorted = tests.toSorted((one, other) => (one.path < other.path ? -1 : 1));
    return sorted.filter((_, at) => at % shardCount === shardIndex - 1);
  }

  /** A file that failed is stale, so `--onlyFailures` has nothing to add. */
  allFailedTests(tests: Test[]): Test[] {
    return tests;
  }

  /** A file can also fail before its tests start, or after they end. */
  cacheResults(_: Test[], { testResults }: Results): void {
    for (const { testFilePath, displayName, testExecError } of testResults) {
      const test = channel.idOf(testFilePath, displayName?.name);
      if (testExecError) channel.report({ kind: 'outcome', test, outcome: 'failed', seconds: 0 });
    }
  }
}

function versionOf(ofJest: NodeJS.Require): string {
  try {
    return (ofJest('jest-runtime/package.json') as { version: string }).version;
  } catch {
    // The lock file still tells.
    return '';
  }
}

export = Sequencer;
