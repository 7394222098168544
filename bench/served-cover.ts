import { basename } from 'node:path';
import { DynamicCover } from '../src/policy/index.js';
import { Auditor } from '../test/support/auditor.js';
import {
  cores,
  costsFor,
  idle,
  outsideRoom,
  room,
  sensors,
  unpinned,
} from '../test/support/cover-workloads.js';
import { bundle, contracts, hike, strays } from '../test/support/hard-covers.js';
import { stepsPerUpdate } from '../test/support/steps.js';
import { fifo, hubs, pinned, range, unroll, roundsFor } from '../test/support/workloads.js';
import type { Options } from './main.js';
import { applyTo, atMost, medians, timeMs } from './measure.js';
import { readAll, STREAMS } from './public-data.js';
import { printTable } from './table.js';

const CHECKPOINTS = 10;

export async function run({ data, full }: Options): Promise<void> {
  if (data === undefined) console.log('\nThe streams with costs need --data, and were skipped.');
  else await streamsWithCosts(data);
  stuckCovers();
  hardCovers(full ? [4000, 100_000, 400_000] : [4000, 40_000]);
  await uncountedTime(full ? [5000, 500_000] : [5000, 100_000]);
  flatSteps(full ? 100_000 : 10_000);
}

function coverWith(costs: { set: string; cost: number | null }[]): DynamicCover {
  const cover = new DynamicCover({ seed: 'bench' });
  cover.setCosts(costs.map(({ set, cost }) => [set, cost]));
  return cover;
}

/** A cover without its redundant sets, which go dearest first. */
function pruned(auditor: Auditor, cover: string[]): string[] {
  const dearestFirst = (one, other) => auditor.costOf([other]) - auditor.costOf([one]);
  const [dearest] = auditor.redundantSets(cover).sort(dearestFirst);
  return dearest === undefined
    ? cover
    : pruned(
        auditor,
        cover.filter((set) => set !== dearest),
      );
}

async function streamsWithCosts(data: string): Promise<void> {
  const rows = [];
  for (const { file } of STREAMS) {
    const updates = await readAll(data, file);
    const costs = costsFor(updates);
    const [cover, auditor] = [coverWith(costs), new Auditor()];
    for (const cost of costs) auditor.apply(cost);
    const gap = Math.ceil(updates.length / (CHECKPOINTS + 1));
    let [ratios, prunedRatios, changes, worst] = [0, 0, 0, 0];
    for (const [at, update] of updates.entries()) {
      const { added, removed } = applyTo(cover, update);
      auditor.apply(update);
      changes += added.length + removed.length;
      worst = Math.max(worst, added.length + removed.length);
      if ((at + 1) % gap !== 0 || at >= gap * CHECKPOINTS) continue;
      auditor.check(cover);
      const greedy = auditor.greedy();
      ratios += cover.stats().cost / auditor.costOf(greedy);
      prunedRatios += cover.stats().cost / auditor.costOf(pruned(auditor, greedy));
    }
    const timeWith = (given: typeof costs) => () => {
      const timed = coverWith(given);
      return timeMs(() => updates.forEach((update) => applyTo(timed, update)));
    };
    const [costly, plain] = await medians(5, [timeWith(costs), timeWith([])], 2);
    const [ratio, recourse] = [ratios / CHECKPOINTS, changes / updates.length];
    const target = atMost(ratio, file.includes('005') ? 1.15 : 1);
    rows.push([
      basename(file),
      ratio,
      target,
      prunedRatios / CHECKPOINTS,
      recourse,
      atMost(recourse, 1),
      worst,
      costly / plain,
    ]);
  }
  printTable(
    `Streams with seeded costs from 1 to 100, at ${CHECKPOINTS} checkpoints`,
    [
      'File',
      "Cost / greedy's",
      'Target',
      'Greedy pruned',
      'Recourse',
      'Target',
      'Worst',
      'Time / time with none',
    ],
    rows,
  );
}

/** The cover's size at the end of `updates`, and after `further`, each leaving out the room. */
function follow(name: string, updates, further, slack: number, optimum?: number) {
  const [cover, auditor] = [new DynamicCover({ seed: 'bench' }), new Auditor()];
  let worst = 0;
  const sizeAfter = (part): number => {
    for (const update of part) {
      const { added, removed } = applyTo(cover, update);
      auditor.apply(update);
      worst = Math.max(worst, added.length + removed.length);
    }
    auditor.check(cover);
    return outsideRoom(cover.cover()).length;
  };
  const [atEnd, later] = [sizeAfter(updates), sizeAfter(further)];
  const reference = optimum ?? outsideRoom(auditor.greedy()).length;
  return [name, atEnd, later, reference, atMost(later / reference, slack), worst];
}

function stuckCovers(): void {
  const window = (name: string, shape, optimum: number) => {
    const { setup, turnover } = cores(shape);
    return follow(name, [...room(1000), ...setup, ...turnover(1)], turnover(2), 1.05, optimum);
  };
  printTable(
    'Covers that could get stuck. "Later" is a turnover on, or as many idle updates as elements',
    ['Workload', 'At its end', 'Later', 'Greedy or optimum', 'Later / that', 'Worst recourse'],
    [
      follow('sensors, radius 5', sensors(5), idle(3600), 1.3),
      follow('sensors, radius 8', sensors(8), idle(3600), 1.3),
      window('cores', {}, 2),
      window('cores, 100 for 2,000', { small: 2000, large: 100 }, 100),
      follow('unpinned', [...room(), ...unpinned()], idle(100_000), 1.05, 1),
    ],
  );
}

function hardCovers(sizes: number[]): void {
  const create = () => new DynamicCover({ seed: 'bench' });
  const [hikes, straying] = [
    sizes.map((n) => hike(create, n)),
    sizes.map((n) => strays(create, n / 10)),
  ];
  const contracted = (customers: number, perRegion: number) =>
    sizes.map((base) => contracts(create, { base, customers, perRegion }));
  const row = (name: string, values: number[], most: number) => [
    name,
    ...values,
    atMost(Math.max(...values), most),
  ];
  printTable(
    'Workloads that are hard for the served cover',
    ['Workload', ...sizes.map((n) => `n = ${n}`), 'Target'],
    [
      row(
        'hike: still served',
        hikes.map(({ isServed }) => +isServed),
        0,
      ),
      row(
        "hike: cost over a ban's",
        hikes.map(({ overBan }) => overBan),
        1.05,
      ),
      row(
        'strays: sets that a delete moves',
        straying.map((one) => one.movedByDelete),
        16,
      ),
      row(
        'strays: steps of a put',
        straying.map((one) => one.stepsPerPut),
        Math.ceil(1.5 * straying[0].stepsPerPut),
      ),
      row('contracts: cost over the best', contracted(2000, 2000), 1.3),
      row('contracts by region', contracted(6000, 30), 1.3),
      row(
        'bundle: most sets moved',
        sizes.map((n) => bundle(create, n / 10)),
        16,
      ),
    ],
  );
}

/** The microseconds of a write, which is made over and over with 0 and 1 in turn. */
const microsOf = (write: (turn: number) => unknown) => () =>
  timeMs(() => range(1000).forEach((n) => write(n % 2)));

async function uncountedTime(sizes: number[]): Promise<void> {
  const rows = [];
  for (const size of sizes) {
    const priced = coverWith(range(size).map((n) => ({ set: `s${n}`, cost: 2 })));
    for (const n of range(20)) priced.insert(n, ['all', `s${n}`]);
    const filled = coverWith([]);
    for (const n of range(size)) filled.insert(n, [`s${n % 5000}`]);
    filled.insert('e', ['A']);
    const [setCosts, put, pair] = await medians(
      9,
      [
        microsOf((turn) => priced.setCosts({ all: 1 + turn })),
        microsOf((turn) => filled.put('e', [turn ? 'A' : 'B'])),
        microsOf((turn) => [filled.delete('e'), filled.insert('e', [turn ? 'A' : 'B'])]),
      ],
      5,
    );
    rows.push([size, setCosts, put, pair, put / pair, atMost(put / pair, 3)]);
  }
  printTable(
    'Microseconds of `setCosts` beside n priced empty sets, and of a `put` that moves a set, beside n elements',
    ['n', '`setCosts`', '`put`', 'Delete and insert', '`put` over those', 'Target'],
    rows,
  );
}

function flatSteps(largest: number): void {
  const sizes = [largest / 100, largest / 10, largest];
  const rows = [];
  for (const make of [pinned, hubs, fifo]) {
    for (const hasCosts of [false, true]) {
      const steps = sizes.map((d) => {
        const workload = make(d);
        const rounds = roundsFor(make, d);
        const costs = hasCosts ? costsFor(unroll(workload, rounds)) : [];
        return stepsPerUpdate({ ...workload, setup: [...costs, ...workload.setup] }, rounds);
      });
      rows.push([make.name, hasCosts ? 'yes' : 'no', ...steps, atMost(steps[2] / steps[0], 1.5)]);
    }
  }
  printTable(
    'Steps per update, of the matching and the cover together',
    ['Workload', 'Costs', ...sizes.map((d) => `d = ${d}`), 'Growth'],
    rows,
  );
}
