// Records each file that Jest's `testRunner` runs. Jest loads it before the set-up files.
import channel = require('./channel.cjs');
import probe = require('./probe.cjs');

interface Result {
  numFailingTests: number;
  numPassingTests: number;
  testExecError?: unknown;
}

type Arguments = [
  globalConfig: unknown,
  config: { displayName?: { name: string } },
  environment: unknown,
  runtime: unknown,
  file: string,
];
type TestRunner = (...args: Arguments) => Promise<Result>;

// Tests may fake the clock.
const now = performance.now.bind(performance);

(process as NodeJS.EventEmitter).emit('coverlog:test');
probe.start();

async function runAndRecord(run: TestRunner, args: Arguments): Promise<Result> {
  const [, config, , , file] = args;

  const test = channel.idOf(file, config.displayName?.name);
  const startedAt = now();
  let outcome: 'passed' | 'failed' | 'skipped' = 'failed';
  try {
    const result = await run(...args);
    if (result.numFailingTests === 0 && !result.testExecError)
      outcome = result.numPassingTests > 0 ? 'passed' : 'skipped';
    return result;
  } finally {
    const seconds = (now() - startedAt) / 1000;
    channel.report({ kind: 'trace', owner: test, trace: probe.take() });
    channel.report({ kind: 'outcome', test, outcome, seconds });
  }
}

function recording(own: TestRunner & { default?: TestRunner }): TestRunner {
  return (...args) => runAndRecord(own.default ?? own, args);
}

export = recording;
