import { basename, join } from 'node:path';
import type { ReadOptions } from '../src/formats/index.js';
import { solve } from '../src/index.js';
import type { Auditor } from '../test/support/auditor.js';
import { auditorOfFile, coverByHighs } from './integer-program.js';
import type { Options } from './main.js';
import { atLeast, atMost, timeMs } from './measure.js';
import { DIGG } from './public-data.js';
import { solveInProcess } from './solve-process.js';
import { figure, printTable } from './table.js';

const SECONDS = 5;
const verdict = (met: boolean): string => (met ? 'met' : 'MISSED');

/** The best cost known, how far above it we may end, and a bound that the relaxation is known to give. */
const WITH_COSTS = [
  { file: 'orlib/scp41.txt', best: 429, bound: 429 },
  { file: 'orlib/scpa1.txt', best: 253, bound: 247 },
  { file: 'orlib/scpd1.txt', best: 60, bound: 56 },
  { file: 'orlib/scpnrg1.txt', best: 176, bound: 160 },
  { file: 'orlib/rail507.txt', best: 174, slack: 1, bound: 173 },
  { file: 'orlib/rail516.txt', best: 182, bound: 182 },
];

const WITHOUT_COSTS: { file: string; options?: ReadOptions; bound: number; optimal?: true }[] = [
  { file: 'fimi/retail.dat', options: { format: 'lines' }, bound: 4696, optimal: true },
  { file: 'snap/CollegeMsg.txt', bound: 749, optimal: true },
  { file: DIGG, bound: 10_007, optimal: true },
  { file: 'orlib/rail516.txt', bound: 134, optimal: true },
  { file: 'hmetis/ISPD98_ibm01.hgr', bound: 4395 },
];

/** Optima from HiGHS: the fewest tests, the least time, and the most lines for a quarter of that time. */
const COVERAGE = [
  ...[
    [62_744, 4034],
    [86_345, 4033],
    [82_730, 4023],
    [101_929, 3968],
    [61_714, 4029],
  ].map(([cheapest, lines], at) => ({
    file: `tests/commander/${at + 1}.lcov.gz`,
    durations: `tests/commander/${at + 1}.durations.tsv`,
    fewest: 44,
    cheapest,
    lines,
  })),
  {
    file: 'tests/cachetools/coverage.json.gz',
    durations: 'tests/cachetools/durations.tsv',
    fewest: 66,
    cheapest: 2451,
    lines: 764,
  },
];

/** Solves a file, and has the auditor check the cover. */
async function solveFile(path: string, options?: ReadOptions) {
  const { elements, costs, auditor } = await auditorOfFile(path, options);
  let found = { cost: Infinity, elapsedMs: 0 };
  const onProgress = (now): void => {
    if (now.cost < found.cost) found = now;
  };
  const solution = await solve(elements, { costs, timeMs: SECONDS * 1000, onProgress });
  auditor.checkCover(solution.cover);
  return { ...solution, auditor, seconds: found.elapsedMs / 1000 };
}

/** The cost by textbook greedy, and by HiGHS with its seconds. */
async function peerCells(auditor: Auditor, highs?: string) {
  const greedy = auditor.costOf(auditor.greedy());
  if (highs === undefined) return [greedy, 'not given', ''];
  let found;
  const ms = await timeMs(async () => (found = await coverByHighs(highs, auditor, SECONDS)));
  if (found === undefined) return [greedy, 'no cover', ms / 1000];
  auditor.checkCover(found.cover);
  const cost = figure(auditor.costOf(found.cover));
  return [greedy, found.isOptimal ? `${cost}, proved` : cost, ms / 1000];
}

export async function run({ data, highs }: Options): Promise<void> {
  if (data === undefined) return console.log('\nThe search needs --data, and was skipped.');
  const heading = ['File', 'Cost', 'Found after, s', 'Bound'];
  const peers = ['Greedy', 'HiGHS', 'HiGHS, s'];

  const weighted = [];
  for (const { file, best, slack = 0, bound: known } of WITH_COSTS) {
    const { cost, bound, seconds, auditor } = await solveFile(join(data, file), { weighted: true });
    const met = verdict(cost <= best + slack && bound >= 0.99 * known);
    const theirs = await peerCells(auditor, highs);
    weighted.push([basename(file), cost, seconds, bound, ...theirs, best, met]);
  }
  printTable(
    `With costs, in ${SECONDS} seconds. Target: the best known (rail507: one more), and the relaxation's bound`,
    [...heading, ...peers, 'Best known', 'Target'],
    weighted,
  );

  const plain = [];
  for (const { file, options, bound: least, optimal } of WITHOUT_COSTS) {
    const { cost, bound, seconds, auditor } = await solveFile(join(data, file), options);
    const target = optimal ? `optimal: ${verdict(cost === bound)}` : atLeast(bound, least);
    plain.push([
      basename(file),
      cost,
      seconds,
      bound,
      ...(await peerCells(auditor, highs)),
      target,
    ]);
  }
  printTable(`Without costs, in ${SECONDS} seconds`, [...heading, ...peers, 'Target'], plain);

  const coverage = COVERAGE.map(({ file, durations, fewest, cheapest, lines }) => {
    const costs = ['--costs', join(data, durations)];
    const budget = ['--budget', `${Math.floor(cheapest / 4)}`];
    const [few, cheap, some] = [[], costs, [...costs, ...budget]].map((flags) =>
      solveInProcess([join(data, file), ...flags]),
    );
    const isProved = (answer, optimum) => answer.cost === optimum && answer.bound === optimum;
    return [
      file.replace('tests/', ''),
      few.cost,
      few.seconds,
      cheap.cost,
      cheap.seconds,
      verdict(isProved(few, fewest) && isProved(cheap, cheapest)),
      atMost(Math.max(few.seconds, cheap.seconds), 2),
      some.covered,
      lines,
      `within 1%: ${verdict(some.covered >= 0.99 * lines)}`,
    ];
  });
  printTable(
    'Test coverage, as whole processes; and the lines covered in a quarter of the least time',
    ['File', 'Fewest', 's', 'Cheapest', 's', 'Proved', 'Time', 'Lines', 'Most', 'Target'],
    coverage,
  );
}
