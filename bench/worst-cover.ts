// The search for the served cover's worst workloads, among the markets of test/support/market.ts.
import { write } from '../test/support/cover-workloads.js';
import { LURES, type Market, market } from '../test/support/market.js';
import { entryPoint } from './baseline.js';
import { climb, type Space } from './climb.js';
import type { Options } from './main.js';
import { printTable } from './table.js';

/** The unrelated updates after which a cover should have caught up, and those that are measured. */
const UPDATES = 2000;
const SHOWN = 6;

const MARKETS: Space<Market> = {
  choices: {
    customers: [1, 2, 8, 30, 300, 1e9],
    needs: [1, 2, 4, 16, 100, 1e9],
    services: [1, 2, 4, 16, 100, 1e9],
    ratio: [null, 0.001, 0.1, 0.5, 0.85, 0.999, 1.2, 2, 10, 1000],
    lure: LURES,
    order: ['by region', 'shuffled'],
    background: [0, 1, 4],
    width: [2, 4, 8],
  },
  plain: {},
  main: ['customers', 'needs', 'ratio'],
  fits: ({ ratio, lure }) => ratio !== null || !['hike', 'creep', 'discount'].includes(lure),
  kindOf: ({ lure, ratio }) => `${lure} ${ratio === null}`,
};

/** The regions' cost over their optimum, once the lure is gone and some time has passed. */
function costOverOptimum(cover, workload): number {
  for (const update of workload.background.take(UPDATES)) write(cover, update);
  return workload.overOptimum(cover);
}

/** The sets moved and the steps for each write, while a lure comes and goes. */
function underRounds(cover, { round }) {
  const stepsBefore = cover.inspect().coverSteps;
  let [writes, moved] = [0, 0];
  while (writes < UPDATES && round.length > 0) {
    for (const update of round) {
      const { added, removed } = write(cover, update);
      moved += added.length + removed.length;
    }
    writes += round.length;
  }
  return {
    moved: moved / (writes || 1),
    steps: (cover.inspect().coverSteps - stepsBefore) / (writes || 1),
  };
}

// A rule or a sharp change of cost may move any number of sets, by design.
const OF_ELEMENTS: Space<Market> = {
  ...MARKETS,
  choices: { ...MARKETS.choices, lure: ['anchor', 'put'] },
};

export const MEASURES = [
  { name: 'Cost over the optimum', space: MARKETS, measure: costOverOptimum },
  {
    name: 'Sets moved for each write',
    space: OF_ELEMENTS,
    measure: (cover, workload) => underRounds(cover, workload).moved,
  },
  {
    name: 'Steps for each write',
    space: OF_ELEMENTS,
    measure: (cover, workload) => underRounds(cover, workload).steps,
  },
];

export function measureAt(DynamicCover, measure, size: number, shape: Market): number {
  const [cover, workload] = [new DynamicCover({ seed: 'bench' }), market(size, shape)];
  for (const update of workload.setup) write(cover, update);
  return measure(cover, workload);
}

export async function run({ full, baseline }: Options): Promise<void> {
  const [trials, sizes] = full ? [300, [6000, 60_000]] : [60, [2000, 20_000]];
  for (const release of baseline ? [baseline, undefined] : [undefined]) {
    const { DynamicCover } = await entryPoint('./engine', release);
    for (const { name, space, measure } of MEASURES) {
      const found = climb(space, trials, (shape) =>
        measureAt(DynamicCover, measure, sizes[0], shape),
      );
      printTable(
        `${name}${release ? ', in the baseline' : ''}: the worst of ${trials} markets`,
        [...sizes.map((size) => `${size} needs`), 'Market'],
        found
          .slice(0, SHOWN)
          .map(({ shape, cost }) => [
            cost,
            measureAt(DynamicCover, measure, sizes[1], shape),
            JSON.stringify(shape),
          ]),
      );
    }
  }
}
