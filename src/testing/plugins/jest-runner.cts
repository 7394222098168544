// Stands in for Jest's `testRunner`, to record each file. Jest loads it before the set-up files.
import channel = require('./channel.cjs');
import probe = require('./probe.cjs');

interface Result {
  numFailingTests: number;
  numPassingTests: number;
  testExecError?: unknown;
}

type Arguments = [
  globalConfig: unknown,
  config: { displayName?: { name: string }; ownTestRunner: string },
  environment: unknown,
  runtime: unknown,
  file: string,
];
type TestRunner = (...args: Arguments) => Promise<Result>;

// Tests may fake the clock.
const now = performance.now.bind(performance);

(process as NodeJS.EventEmitter).emit('coverlog:test');
probe.start();

async function runAndRecord(...args: Arguments): Promise<Result> {
  const [, config, , , file] = args;
  const loaded = require(config.ownTestRunner) as TestRunner & { default?: TestRunner };
  const test = channel.idOf(file, config.displayName?.name);
  const startedAt = now();
  let outcome: 'passed' | 'failed' | 'skipped' = 'failed';
  try {
    const result = await (loaded.default ?? loaded)(...args);
    if (result.numFailingTests === 0 && !result.testExecError)
      outcome = result.numPassingTests > 0 ? 'passed' : 'skipped';
    return result;
  } finally {
    const seconds = (now() - startedAt) / 1000;
    channel.report({ kind: 'trace', owner: test, trace: probe.take() });
    channel.report({ kind: 'outcome', test, outcome, seconds });
  }
}

export = runAndRecord;
