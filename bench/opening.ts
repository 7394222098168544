import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { openHistory, openStore } from '../src/index.js';
import { range } from '../test/support/workloads.js';
import type { Options } from './main.js';
import { atLeast, atMost, CLI, inScratch, medians, timeMs } from './measure.js';
import { StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

async function build(
  path: string,
  live: number,
  updates: number,
  snapshotEvery?: number,
): Promise<string> {
  const store = await openStore(path, { seed: 'bench', durability: 'normal', snapshotEvery });
  for (const batch of new StandardLoad(live).batches(updates)) await store.apply(batch);
  await store.close();
  return path;
}

const openMs = (path: string) =>
  timeMs(async () => (await openStore(path, { readOnly: true })).close());

/** The mean time of `at`, over points spread evenly through the churn. */
async function atMs(path: string, live: number, points: number): Promise<number> {
  const history = await openHistory(path);
  const churn = (await history.seqAt()) - live;
  const ms = await timeMs(async () => {
    // The golden ratio keeps the points from falling in step with the snapshots.
    for (const n of range(points))
      await history.at(live + Math.floor(churn * (((n + 1) * 0.618034) % 1)));
  });
  await history.close();
  return ms / points;
}

export async function run({ full }: Options): Promise<void> {
  const live = full ? 1_000_000 : 100_000;
  const rows = await inScratch(async (folder) => {
    const filled = await build(join(folder, 'filled.db'), live, live, live);
    const bare = await build(join(folder, 'bare.db'), live, live, Number.MAX_SAFE_INTEGER);
    const [restore, replay] = await medians(5, [() => openMs(filled), () => openMs(bare)]);

    const short = await build(join(folder, 'short.db'), live, 3 * live);
    const long = await build(join(folder, 'long.db'), live, 30 * live);
    const [openLong, openShort] = await medians(5, [() => openMs(long), () => openMs(short)]);
    const [atLong, atShort] = await medians(
      1,
      [() => atMs(long, live, 21), () => atMs(short, live, 21)],
      0,
    );

    const processMs =
      (...args: string[]) =>
      () =>
        timeMs(() => execFileSync(process.execPath, args));
    const [cover, status, node] = await medians(11, [
      processMs(CLI, 'cover', short),
      processMs(CLI, 'status', short),
      processMs('-e', '0'),
    ]);
    const slower = (name: string, ms: number, against: string, theirs: number, most: number) => [
      name,
      ms,
      against,
      theirs,
      ms / theirs,
      atMost(ms / theirs, most),
    ];
    return [
      [
        'a full replay',
        replay,
        'opening from a snapshot',
        restore,
        replay / restore,
        atLeast(replay / restore, 5),
      ],
      slower('opening, 10 times the history', openLong, '1 times', openShort, 1.5),
      slower('`at`, 10 times the history', atLong, '1 times', atShort, 1.5),
      slower('`coverlog cover`', cover, '`node -e 0`', node, 10),
      slower('`coverlog status`', status, '`node -e 0`', node, 10),
    ];
  });
  printTable(
    `Opening, with ${figure(live)} live elements`,
    ['What', 'ms', 'Against', 'Its ms', 'Ratio', 'Target'],
    rows,
  );
}
