import { appendFileSync } from 'node:fs';
import { relative } from 'node:path';

/** What became of one test with pytest, or of one test file with the other runners. */
export interface Outcome {
  test: string;
  seconds: number;
  failed: boolean;
}

function write(file: string, ms: number, failed: boolean): void {
  const outcome: Outcome = { test: relative('.', file), seconds: ms / 1000, failed };
  appendFileSync(process.env.BENCH_OUTCOMES!, `${JSON.stringify(outcome)}\n`);
}

/** A reporter for both Vitest and Jest. A file's time includes setting it up and its imports. */
export default class OutcomeReporter {
  readonly #ended = new Set<string>();

  /** Vitest calls this. */
  onTestModuleEnd(module): void {
    this.#ended.add(module.id);
    const { prepareDuration, environmentSetupDuration, setupDuration, collectDuration, duration } =
      module.diagnostic();
    const setUp = prepareDuration + environmentSetupDuration + setupDuration + collectDuration;
    write(module.moduleId, setUp + duration, module.state() === 'failed');
  }

  /** Vitest 3 tells of a file that fails to load only here. */
  onTestRunEnd(modules): void {
    for (const module of modules) if (!this.#ended.has(module.id)) this.onTestModuleEnd(module);
  }

  /** Jest calls this. */
  onTestFileResult(test, result): void {
    const failed = result.numFailingTests > 0 || result.testExecError !== undefined;
    write(test.path, result.perfStats.runtime, failed);
  }
}
