import { writeFileSync } from 'node:fs';
import type { Options } from './main.js';
import { atLeast, atMost, median } from './measure.js';
import { printTable } from './table.js';
import { type Bug, describe, findBugs, withEdit } from './testing/bugs.js';
import { coverlogTest, forgetRecords, keepingRecords } from './testing/coverlog-test.js';
import type { Place } from './testing/edit.js';
import { fixedList } from './testing/fixed-list.js';
import { type Chooser, peersOf } from './testing/peers.js';
import { inCopy, type Project } from './testing/project.js';
import { timeTests } from './testing/suite.js';

type Times = Map<string, number>;

const PLACES: Place[] = ['function', 'top level', 'data'];
/** One bug in so many also gets a real run of `coverlog test`. */
const REAL_RUN_EVERY = 20;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

/** Scores one way of choosing: its choice for each bug is looked up, and is not run. */
function score(bugs: Bug[], choices: string[][], times: Times) {
  // A bug in a data file can rename a test, which then has no time of its own.
  const usual = median([...times.values()]);
  const secondsOf = (tests: string[]) => sum(tests.map((test) => times.get(test) ?? usual));
  function secondsToFailure({ failed }: Bug, order: string[]): number {
    const failing = new Set(failed);
    return secondsOf(order.slice(0, order.findIndex((test) => failing.has(test)) + 1));
  }
  const suite = [...times.keys()];
  const missed = bugs.filter((bug, at) => !bug.failed.some((test) => choices[at].includes(test)));
  const found = bugs.filter((bug) => !missed.includes(bug));
  const waited = sum(bugs.map((bug, at) => secondsToFailure(bug, choices[at])));
  const suiteWaited = sum(found.map((bug) => secondsToFailure(bug, [...suite, ...bug.failed])));
  return {
    found,
    missed,
    chosenShare: sum(choices.map(secondsOf)) / bugs.length / secondsOf(suite),
    meanMs: (1000 * waited) / found.length,
    ratio: waited / suiteWaited,
  };
}

/** Two orders to measure the others against. Nothing can beat the second. */
function yardsticks(times: Times): Chooser[] {
  const secondsOf = (test: string) => times.get(test) ?? 0;
  return [
    {
      name: 'The whole suite',
      choose: async ({ failed }) => [...new Set([...times.keys(), ...failed])],
    },
    {
      name: 'The fastest failing test alone',
      choose: async ({ failed }) =>
        failed.toSorted((one, other) => secondsOf(one) - secondsOf(other)).slice(0, 1),
    },
  ];
}

async function staleTests(project: Project, bug: Bug): Promise<string[]> {
  const { stale } = await withEdit(project, bug, () => coverlogTest(project, '--dry-run'));
  return stale.map(({ test }) => test);
}

/** Whether a real run takes the tests of the dry run, in order, and fails where the suite did. */
async function realRunAgrees(project: Project, bug: Bug, choice: string[]): Promise<boolean> {
  const { ran, failed, status } = await keepingRecords(project, () =>
    withEdit(project, bug, () => coverlogTest(project)),
  );
  const expected = bug.failed.filter((test) => choice.includes(test));
  return (
    ran.join() === choice.join() &&
    failed.toSorted().join() === expected.toSorted().join() &&
    (status === 0) === (expected.length === 0)
  );
}

async function measure(project: Project, options: Options): Promise<void> {
  const times = await timeTests(project);
  const { bugs, tries } = await findBugs(project, options);
  const verdicts = ['found', 'passed', 'hung', 'no test failed'];
  printTable(
    `Edits to ${project.name}, whose ${times.size} tests or files take ${sum([...times.values()]).toFixed(2)} s`,
    ['Place', 'A test failed', 'The suite passed', 'It hung', 'It broke, with no failing test'],
    PLACES.map((place) => [
      place,
      ...verdicts.map(
        (verdict) => tries.filter((one) => one.place === place && one.verdict === verdict).length,
      ),
    ]),
  );

  const choices = new Map<string, string[][]>();
  async function ask({ name, choose }: Chooser): Promise<string[][]> {
    const answers: string[][] = [];
    for (const bug of bugs) answers.push(await choose(bug));
    choices.set(name, answers);
    return answers;
  }
  const fixed = await fixedList(project, times);
  for (const chooser of [
    ...yardsticks(times),
    { name: `A fixed cheapest cover (${fixed.length})`, choose: async () => fixed },
    ...(await peersOf(project, [...times.keys()], options.testmon)),
  ]) {
    await ask(chooser);
  }
  forgetRecords(project);
  await coverlogTest(project);
  const ours = await ask({ name: 'coverlog test', choose: (bug) => staleTests(project, bug) });
  // For looking into a bug that is missed, or found late.
  writeFileSync(project.workFile('choices.json'), JSON.stringify({ bugs, choices: ours }));

  printTable(
    `${bugs.length} bugs in ${project.name}; the time to a failure is over the bugs that each finds`,
    ['Tests', 'Found', 'Missed', ...PLACES, 'Time chosen', 'First failure, ms', 'Against suite'],
    [...choices].map(([name, answers]) => {
      const { found, missed, chosenShare, meanMs, ratio } = score(bugs, answers, times);
      const byPlace = PLACES.map((place) => missed.filter((bug) => bug.place === place).length);
      return [name, found.length, missed.length, ...byPlace, percent(chosenShare), meanMs, ratio];
    }),
  );
  const { found, missed, ratio } = score(bugs, ours, times);
  console.log(`\nShare of bugs found, ${atLeast(found.length / bugs.length, 0.99)}`);
  console.log(`Time to a failure, ${atMost(ratio, project.runner === 'pytest' ? 0.1 : 0.333)}`);
  for (const bug of missed) {
    console.log(`Missed: ${describe(project, bug)}, which fails ${bug.failed[0]}`);
  }
  for (const [at, bug] of bugs.entries()) {
    if (at % REAL_RUN_EVERY > 0 && !missed.includes(bug)) continue;
    const agrees = await realRunAgrees(project, bug, ours[at]);
    console.log(`A real run ${agrees ? 'agrees' : 'DISAGREES'}: ${describe(project, bug)}`);
  }
}

/** Plants bugs in a project, and sees how many each way of choosing tests finds, and how soon. */
export async function run(options: Options): Promise<void> {
  await inCopy(options, (project) => measure(project, options));
}
