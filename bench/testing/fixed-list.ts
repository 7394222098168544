import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { coverlog } from './coverlog-test.js';
import type { Project } from './project.js';

export const PYTEST_COV = ['--cov=src', '--cov-report='];
export const FOR_EACH_TEST = ['--cov-branch', '--cov-context=test'];

/** Records the lines and branches under `src` that each test runs, with the usual tools. */
async function recordCoverage(project: Project, tests: string[], into: string): Promise<void> {
  if (project.runner === 'pytest') {
    const command = [...project.command, ...PYTEST_COV, ...FOR_EACH_TEST];
    await project.succeed(command, { COVERAGE_FILE: into });
    return;
  }
  for (const test of tests) {
    const folder = join(into, test);
    const flags =
      project.runner === 'vitest'
        ? ['--coverage.reporter=lcovonly', `--coverage.reportsDirectory=${folder}`]
        : ['--coverageReporters=lcovonly', `--coverageDirectory=${folder}`, '--runTestsByPath'];
    await project.succeed([...project.command, test, '--coverage', ...flags]);
  }
}

/** The cheapest tests that together run every line and branch that the suite runs. */
export async function fixedList(project: Project, times: Map<string, number>): Promise<string[]> {
  const [coverage, costs] = [project.workFile('coverage'), project.workFile('costs.json')];
  await project.remembered('coverage', async () => {
    await recordCoverage(project, [...times.keys()], coverage);
    return true;
  });
  writeFileSync(costs, JSON.stringify(Object.fromEntries(times)));
  const { stdout } = await project.succeed(
    coverlog('solve', coverage, '--branches', '--include', '**/src/**', '--costs', costs),
  );
  const chosen = new Set(stdout.split('\n'));
  return [...times.keys()].filter((test) => chosen.has(test));
}
