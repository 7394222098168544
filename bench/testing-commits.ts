import type { Options } from './main.js';
import { atMost } from './measure.js';
import { printTable } from './table.js';
import { type Answer, coverlogTest, forgetRecords, records } from './testing/coverlog-test.js';
import { inCopy, type Project } from './testing/project.js';

/** Each history, with the files that its commits must change. */
const HISTORIES: [string, string[]][] = [
  ['The last commits', []],
  ['The last that change code', ['*.py', '*.js', '*.ts', '*.jsx', '*.tsx']],
];

/** Runs the tests at each commit's parent and then at the commit, all on one store. */
async function follow(project: Project, commits: string[]): Promise<Answer[]> {
  const answers: Answer[] = [];
  forgetRecords(project);
  for (const [at, commit] of commits.entries()) {
    const [parent] = project.git('rev-parse', `${commit}^`);
    if (parent !== commits[at - 1]) {
      project.git('checkout', '--quiet', parent);
      await coverlogTest(project);
    }
    project.git('checkout', '--quiet', commit);
    const answer = await coverlogTest(project);
    const { stale, tests, failed } = answer;
    const counts = `${stale.length} of ${tests} stale, ${failed.length} failed`;
    console.log(`${commit.slice(0, 7)}: ${counts}. ${stale[0]?.why ?? ''}`);
    answers.push(answer);
  }
  return answers;
}

/** Records everything again in a new store, and gives the pairs that only one of the two holds. */
async function differencesFromAfresh(project: Project): Promise<string[]> {
  const updated = await records(project);
  forgetRecords(project);
  await coverlogTest(project);
  const afresh = await records(project);
  console.log(`Updated in place: ${updated.size} pairs. Recorded afresh: ${afresh.size} pairs.`);
  return [...updated, ...afresh].filter((pair) => updated.has(pair) !== afresh.has(pair));
}

async function measure(project: Project, count: number): Promise<void> {
  const [head] = project.git('rev-parse', 'HEAD');
  const rows = [];
  for (const [name, files] of HISTORIES) {
    const flags = ['--first-parent', '--reverse', `--max-count=${count}`];
    const answers = await follow(project, project.git('rev-list', ...flags, head, '--', ...files));
    const differences = await differencesFromAfresh(project);
    for (const pair of differences.slice(0, 5)) console.log(`In only one store: ${pair}`);
    const shares = answers.map(({ stale, tests }) => stale.length / tests);
    const mean = shares.reduce((total, share) => total + share) / shares.length;
    const allStale = shares.filter((share) => share === 1).length;
    rows.push([name, answers.length, mean, atMost(mean, 0.35), allStale, differences.length]);
  }
  printTable(
    `Real commits of ${project.name}, with the packages that are installed now`,
    ['History', 'Commits', 'Share stale', 'Target', 'With all stale', 'Pairs unlike afresh'],
    rows,
  );
}

/** How much of a project's suite its real commits make stale. */
export async function run(options: Options): Promise<void> {
  await inCopy(options, (project) => measure(project, options.full ? 25 : 5));
}
