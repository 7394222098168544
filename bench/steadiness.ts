import { join } from 'node:path';
import { readCosts, readInstance } from '../src/formats/index.js';
import { type CoverChange, openStore, solve, type SyncOptions } from '../src/index.js';
import { Auditor } from '../test/support/auditor.js';
import { outsideRoom, room, shards } from '../test/support/cover-workloads.js';
import type { Options } from './main.js';
import { figure, printTable } from './table.js';

// What sync does to the cover: how good it leaves it, and how many sets it moves.

/** Five commits in order, with their optima by number of tests and by duration, from HiGHS. */
const COMMITS = [62_744, 86_345, 82_730, 101_929, 61_714].map((cheapest, at) => ({
  name: `${at + 1}`,
  fewest: 44,
  cheapest,
}));

type Commit = Awaited<ReturnType<typeof readCommit>>;

const newStore = () => openStore(':memory:', { seed: 'bench' });
const moved = ({ added, removed }: CoverChange) => added.length + removed.length;

export async function run({ data }: Options): Promise<void> {
  await syncShards();
  if (data === undefined) return console.log('\nThe rest of this section needs --data.');
  const commits = [];
  for (const commit of COMMITS) commits.push(await readCommit(data, commit));
  await shiftLines(commits);
  await followCommits(commits, 'by number of tests', false);
  await followCommits(commits, 'by duration', true);
  await followCommits(commits, 'by duration, with a tolerance of 0', true, 0);
}

async function readCommit(data: string, commit: (typeof COMMITS)[number]) {
  const path = join(data, 'tests/commander', commit.name);
  const { elements } = await readInstance(`${path}.lcov.gz`);
  return { ...commit, elements, costs: await readCosts(`${path}.durations.tsv`) };
}

async function syncShards(): Promise<void> {
  const store = await newStore();
  const sizes = [];
  for (const elements of Object.values(shards())) {
    await store.sync([...room(), ...elements]);
    sizes.push(outsideRoom(store.cover()).length);
  }
  await store.close();
  printTable(
    'Sync, when each element joins one of four large sets',
    ['Workload', 'Cover before', 'Cover after', 'Optimum'],
    [['shards', ...sizes, 4]],
  );
}

async function shiftLines(commits: Commit[]): Promise<void> {
  const rows = [];
  for (const { name, elements, costs } of commits) {
    const shifted = [...elements].map(
      ([line, tests]) => [line.replace(/\d+$/, (number) => `${+number + 1}`), tests] as const,
    );
    const ways: SyncOptions[] = [{}, { costs }, { optimize: true }, { costs, optimize: true }];
    const counts = [];
    for (const options of ways) {
      const store = await newStore();
      await store.sync(elements, options);
      counts.push(moved(await store.sync(shifted, options)));
      await store.close();
    }
    rows.push([`commander ${name}`, ...counts]);
  }
  printTable(
    'Sets moved by a sync after every line number shifts by one',
    ['File', 'Plain', 'With durations', '--optimize', 'With both'],
    rows,
  );
}

async function followCommits(
  commits: Commit[],
  title: string,
  timed: boolean,
  tolerance?: number,
): Promise<void> {
  const store = await newStore();
  const rows = [];
  let solvedBefore: string[] = [];
  for (const commit of commits) {
    const { name, elements } = commit;
    const costs = timed ? commit.costs : new Map<string, number>();
    const optimum = timed ? commit.cheapest : commit.fewest;
    const auditor = new Auditor();
    for (const [element, sets] of elements) auditor.apply({ op: 'insert', element, sets });
    for (const [set, cost] of costs) auditor.apply({ op: 'cost', set, cost });
    const last = new Set(store.cover());
    const isValid = [...elements.values()].every((sets) => sets.some((set) => last.has(set)));
    const lastStands = isValid ? `valid, cost ${figure(auditor.costOf(last))}` : 'not valid';

    const change = await store.sync(elements, { costs, optimize: true, tolerance });
    auditor.checkCover(store.cover());
    const { cover } = await solve(elements, { costs });
    const afresh =
      new Set([...cover, ...solvedBefore]).size * 2 - cover.length - solvedBefore.length;
    solvedBefore = cover;
    const { cost, bound } = await store.prove();
    rows.push([`commander ${name}`, lastStands, cost, bound, optimum, moved(change), afresh]);
  }
  await store.close();
  printTable(
    `sync --optimize over five commits, ${title}`,
    ['File', 'Last cover', 'Cost', 'Bound', 'Optimum', 'Sets moved', 'Moved by solving afresh'],
    rows,
  );
}
