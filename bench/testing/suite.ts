import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Outcome } from './outcome.js';
import { type Finished, type Project, PYTHON_FOLDER, withPythonPath } from './project.js';

/** Vitest 3 loads no reporter from outside the project, so it is copied here. */
const REPORTER = './node_modules/.bench-reporter.mjs';
const REPORTING = {
  pytest: ['-p', 'bench_outcomes', '--tb=no'],
  vitest: ['--reporter', REPORTER],
  jest: ['--reporters', REPORTER],
};
const TIMED_RUNS = 3;

/** Runs the whole suite with the project's own command. The outcomes are in the order of running. */
export async function runSuite(
  project: Project,
  flags: string[] = [],
  cpuLimit = Infinity,
): Promise<Finished & { outcomes: Outcome[] }> {
  if (project.runner === 'node') throw new Error('Planted bugs need pytest, Vitest or Jest');
  if (project.runner !== 'pytest') {
    copyFileSync(new URL('outcome.js', import.meta.url), join(project.folder, REPORTER));
  }
  const file = project.workFile('outcomes.jsonl');
  writeFileSync(file, '');
  const finished = await project.run([...project.command, ...flags, ...REPORTING[project.runner]], {
    env: { BENCH_OUTCOMES: file, ...withPythonPath(PYTHON_FOLDER) },
    cpuLimit,
  });
  const lines = readFileSync(file, 'utf8').split('\n').filter(Boolean);
  return { ...finished, outcomes: lines.map((line) => JSON.parse(line)) };
}

export async function runPassingSuite(project: Project, flags: string[] = []) {
  const run = await runSuite(project, flags);
  if (run.status === 0 && run.outcomes.length > 0) return run;
  throw new Error(`The suite must pass before bugs are planted:\n${run.stdout}\n${run.stderr}`);
}

/** Each test's least time in a few runs without a bug, in the suite's own order. */
export async function timeTests(project: Project): Promise<Map<string, number>> {
  const times = await project.remembered('times', async () => {
    const least = new Map<string, number>();
    let order: string[] = [];
    for (let run = 0; run < TIMED_RUNS; run++) {
      const { outcomes } = await runPassingSuite(project);
      for (const { test, seconds } of outcomes) {
        least.set(test, Math.min(seconds, least.get(test) ?? Infinity));
      }
      order = outcomes.map(({ test }) => test);
    }
    return order.map((test): [string, number] => [test, least.get(test)!]);
  });
  return new Map(times);
}
