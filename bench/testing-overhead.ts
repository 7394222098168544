import type { Options } from './main.js';
import { atMost, median } from './measure.js';
import { printTable } from './table.js';
import { coverlog, forgetRecords } from './testing/coverlog-test.js';
import { FOR_EACH_TEST, PYTEST_COV } from './testing/fixed-list.js';
import { type Finished, inCopy, type Project } from './testing/project.js';

const PLAIN = 'A plain run';
const FIRST = 'coverlog test, with no store yet';
const PYTEST_COV_FOR_EACH_TEST = 'pytest-cov, with branches for each test';
const MOST_OVERHEAD = { vitest: 1.15, jest: 1.15, node: 1.4, pytest: 1 };

async function measure(project: Project, rounds: number): Promise<void> {
  const { command, runner } = project;
  const commands = new Map([
    [PLAIN, command],
    [FIRST, coverlog('test', '--', ...command)],
    ['coverlog test --all', coverlog('test', '--all', '--', ...command)],
    ['coverlog test, with nothing stale', coverlog('test', '--', ...command)],
  ]);
  if (runner === 'pytest') {
    commands.set('pytest-cov', [...command, ...PYTEST_COV]);
    commands.set(PYTEST_COV_FOR_EACH_TEST, [...command, ...PYTEST_COV, ...FOR_EACH_TEST]);
  }
  const runs = new Map([...commands.keys()].map((name): [string, Finished[]] => [name, []]));
  // Round 0 fills the runner's caches, and is not counted.
  for (let round = 0; round <= rounds; round++) {
    forgetRecords(project);
    for (const [name, words] of commands) {
      if (round === 0 && name !== PLAIN && name !== FIRST) continue;
      const finished = await project.succeed(words, { COVERAGE_FILE: project.workFile('cov') });
      if (round > 0) runs.get(name)!.push(finished);
    }
  }

  const seconds = (name: string) => median(runs.get(name)!.map((one) => one.seconds));
  const cpuSeconds = (name: string) => median(runs.get(name)!.map((one) => one.cpuSeconds));
  printTable(
    `Recording ${project.name}: the whole command, as the median of ${rounds} runs`,
    ['Command', 'Seconds', 'Against plain', 'CPU seconds', 'Against plain'],
    [...commands.keys()].map((name) => [
      name,
      seconds(name),
      seconds(name) / seconds(PLAIN),
      cpuSeconds(name),
      cpuSeconds(name) / cpuSeconds(PLAIN),
    ]),
  );
  const against = runner === 'pytest' ? PYTEST_COV_FOR_EACH_TEST : PLAIN;
  const verdict = atMost(seconds(FIRST) / seconds(against), MOST_OVERHEAD[runner]);
  console.log(`\nThe first run against "${against}", ${verdict}`);
}

/** What it costs to record a project's whole suite. */
export async function run(options: Options): Promise<void> {
  await inCopy(options, (project) => measure(project, options.full ? 5 : 1));
}
