import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type AutoOptimizeReport, openStore, solve } from '../src/index.js';
import { DynamicCover } from '../src/policy/index.js';
import { Auditor } from '../test/support/auditor.js';
import { costsFor } from '../test/support/cover-workloads.js';
import type { Options } from './main.js';
import { applyTo, atMost, inScratch } from './measure.js';
import { readAll, STREAMS } from './public-data.js';
import { printTable } from './table.js';

const PAUSES = 10;
const PAUSE_MS = 5000;

const movesOf = ({ added, removed }): number => added.length + removed.length;

/** How near `autoOptimize` brings the cover in a pause, and how many more sets move for it. */
export async function run({ data }: Options): Promise<void> {
  if (data === undefined) return console.log('\nThe paused streams need --data, and were skipped.');
  const rows = [];
  for (const { file } of STREAMS) {
    const updates = await readAll(data, file);
    const { before, after, moves } = await inScratch((folder) => follow(folder, updates));
    const added = moves / movesWithNoSearch(updates) - 1;
    const [worstBefore, worst] = [Math.max(...before), Math.max(...after)];
    rows.push([basename(file), worstBefore, worst, atMost(worst, 1), added, atMost(added, 0.25)]);
  }
  printTable(
    `Streams with seeded costs, one durable write an update, paused for 5 s at ${PAUSES} points. ` +
      'A gap is the worst of those, in % above the cost that solve finds',
    ['File', 'Gap at the pause', 'Gap 5 s later', 'Target', 'More sets moved', 'Target'],
    rows,
  );
}

function movesWithNoSearch(updates): number {
  const cover = new DynamicCover({ seed: 'bench' });
  cover.setCosts(costsFor(updates).map(({ set, cost }) => [set, cost]));
  return updates.reduce((sum, update) => sum + movesOf(applyTo(cover, update)), 0);
}

async function follow(folder: string, updates) {
  let [moves, onRest] = [0, () => {}];
  const onSearch = (report: AutoOptimizeReport): void => {
    moves += movesOf(report);
    if (report.resting) onRest();
  };
  const options = { seed: 'bench', autoOptimize: { onSearch } };
  const [store, auditor] = [await openStore(join(folder, 'covers.db'), options), new Auditor()];
  const costs = costsFor(updates);
  await store.setCosts(costs.map(({ set, cost }) => [set, cost]));
  for (const cost of costs) auditor.apply(cost);

  const pauses = [];
  const gap = Math.ceil(updates.length / (PAUSES + 1));
  for (const [at, update] of updates.entries()) {
    const result = await store.apply([update]);
    moves += movesOf(result);
    auditor.apply(update);
    if ((at + 1) % gap !== 0 || at >= gap * PAUSES) continue;
    const before = store.stats().cost;
    // Once the search rests, the remainder of the pause can change nothing.
    await Promise.race([sleep(PAUSE_MS), new Promise<void>((resolve) => (onRest = resolve))]);
    auditor.checkCover(store.cover());
    const elements = store.elements().map((element) => [element, store.setsOf(element)] as const);
    pauses.push({ before, after: store.stats().cost, elements });
  }
  const setCosts = store.costs();
  await store.close();

  const gaps = { before: [], after: [] };
  for (const { before, after, elements } of pauses) {
    const { cost } = await solve(elements, { costs: setCosts });
    gaps.before.push((before / cost - 1) * 100);
    gaps.after.push((after / cost - 1) * 100);
  }
  return { ...gaps, moves };
}
