import { basename, join } from 'node:path';
import { type ReadOptions, readInstance } from '../src/formats/index.js';
import { checkProof, openStore } from '../src/index.js';
import { entryPoint, NO_BASELINE, releases } from './baseline.js';
import { provedByHighs } from './integer-program.js';
import type { Options } from './main.js';
import { atLeast, atMost, timeMs } from './measure.js';
import { INSTANCES } from './public-data.js';
import { figure, printTable } from './table.js';

const PROVING_SECONDS = 10;
const BASELINE_SECONDS = 5;

const MUST_PROVE = ['scp46.txt', 'scp61.txt', 'scpa1.txt', 'scpb2.txt', 'high-school.txt'];
const FILES: { file: string; options?: ReadOptions }[] = [
  ...['scp41', 'scp46', 'scp61', 'scpa1', 'scpb2', 'scpd1', 'scpnrg1', 'rail507', 'rail516'].map(
    (name) => ({ file: `orlib/${name}.txt`, options: { weighted: true } }),
  ),
  { file: 'contacts/high-school.txt', options: { format: 'lines', transpose: true } },
  ...INSTANCES,
];

const nameOf = ({ file, options }: (typeof FILES)[number]): string =>
  basename(file) + (options?.weighted ? ', with costs' : options?.transpose ? ', transposed' : '');

/** Proves a store's optimum from the cover that a plain sync leaves, and then checks the proof. */
async function proveAndCheck(path: string, options?: ReadOptions) {
  const { elements, costs } = await readInstance(path, options);
  const store = await openStore(':memory:');
  await store.sync(elements, { costs });
  let result;
  const provingMs = await timeMs(async () => {
    result = await store.prove({ exact: true, timeMs: PROVING_SECONDS * 1000 });
  });
  const text = JSON.stringify(result.proof);
  const checkingMs = await timeMs(() => checkProof(store, JSON.parse(text)));
  await store.close();
  return { ...result, provingMs, checkingMs, kilobytes: text.length / 1000 };
}

async function besideHighs(data: string, highs?: string): Promise<void> {
  const [rows, proved] = [[], { ours: 0, theirs: 0 }];
  for (const one of FILES) {
    const path = join(data, one.file);
    const { cheapest, bound, provingMs, checkingMs, kilobytes } = await proveAndCheck(
      path,
      one.options,
    );
    const theirs = highs ? provedByHighs(highs, path, one.options, PROVING_SECONDS) : undefined;
    proved.ours += +(cheapest === bound);
    proved.theirs += theirs?.isOptimal ? 1 : 0;
    rows.push([
      nameOf(one),
      cheapest,
      bound,
      provingMs / 1000,
      kilobytes,
      checkingMs / provingMs,
      theirs
        ? figure(theirs.cost) + (theirs.isOptimal ? ', proved' : '')
        : highs
          ? 'none'
          : 'not given',
      atMost(checkingMs / provingMs, 0.33),
      MUST_PROVE.includes(basename(path)) ? `proved: ${cheapest === bound ? 'met' : 'MISSED'}` : '',
    ]);
  }
  printTable(
    `Exact proofs, in ${PROVING_SECONDS} seconds`,
    [
      'File',
      'Cost',
      'Bound',
      'Proving, s',
      'Proof, kB',
      'Checking over proving',
      'HiGHS',
      'Checking',
      'Target',
    ],
    rows,
  );
  const target = highs ? `. As many as HiGHS, ${atLeast(proved.ours, proved.theirs)}` : '';
  console.log(`\nProved optimal: ${proved.ours} of ${FILES.length}${target}`);
}

async function besideBaseline(data: string, baseline: string): Promise<void> {
  const rows = [];
  for (const one of FILES) {
    const { elements, costs } = await readInstance(join(data, one.file), one.options);
    const results = [];
    for (const release of releases(baseline)) {
      const { solve } = await entryPoint('.', release);
      results.push(await solve(elements, { costs, timeMs: BASELINE_SECONDS * 1000 }));
    }
    const [now, then] = results;
    const isNoWorse = now.cost <= then.cost && now.bound >= then.bound;
    rows.push([
      nameOf(one),
      now.cost,
      then.cost,
      now.bound,
      then.bound,
      isNoWorse ? 'met' : 'MISSED',
    ]);
  }
  printTable(
    `\`solve\` in ${BASELINE_SECONDS} seconds. Target: no cost or bound is worse than the baseline's`,
    ['File', 'Cost', 'Baseline', 'Bound', 'Baseline', 'Target'],
    rows,
  );
}

export async function run({ data, highs, baseline }: Options): Promise<void> {
  if (data === undefined) return console.log('\nExact proofs need --data, and were skipped.');
  await besideHighs(data, highs);
  if (baseline === undefined) console.log(`\nComparing costs and bounds ${NO_BASELINE}.`);
  else await besideBaseline(data, baseline);
}
