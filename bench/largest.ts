import { statSync } from 'node:fs';
import { join } from 'node:path';
import { openHistory, openStore } from '../src/index.js';
import type { Options } from './main.js';
import { inChild, inScratch, timeMs } from './measure.js';
import { BATCH, StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

const peakGigabytes = (): number => process.resourceUsage().maxRSS / 2 ** 20;

/** Fills a store, churns a fiftieth of it, and closes it. Gives its figures, and what it took. */
export async function fill(path: string, live: number) {
  const store = await openStore(path, { seed: 'bench' });
  let [ms, worstMs] = [0, 0];
  for (const batch of new StandardLoad(live).batches(live + Math.max(2 * BATCH, live / 25))) {
    const latency = await timeMs(() => store.apply(batch));
    ms += latency;
    worstMs = Math.max(worstMs, latency);
  }
  const stats = store.stats();
  ms += await timeMs(() => store.close());
  return { stats, ms, worstMs, peak: peakGigabytes() };
}

/** Opens it again, and makes one write. */
export async function reopen(path: string) {
  const start = performance.now();
  const store = await openStore(path);
  const stats = store.stats();
  await store.insert('one more', ['s0']);
  const ms = performance.now() - start;
  await store.close();
  return { stats, ms, peak: peakGigabytes() };
}

/** On Node's default heap, like the rest. */
export async function verify(path: string) {
  const history = await openHistory(path);
  const ms = await timeMs(() => history.verify()).finally(() => history.close());
  return { ms, peak: peakGigabytes() };
}

export async function run({ full }: Options): Promise<void> {
  const live = full ? 25_000_000 : 250_000;
  await inScratch(async (folder) => {
    const path = join(folder, 'largest.db');
    const filled = inChild(import.meta.url, 'fill', path, live);
    const opened = inChild(import.meta.url, 'reopen', path);
    if (
      filled.stats.elements !== live ||
      JSON.stringify(opened.stats) !== JSON.stringify(filled.stats)
    ) {
      throw new Error('The store did not come back as it was left.');
    }
    const verified = inChild(import.meta.url, 'verify', path);
    printTable(
      `A store of ${figure(live)} live elements`,
      ['What', 'Seconds', 'Peak GiB', 'Worst write, s', 'File, GiB'],
      [
        [
          'filling and closing',
          filled.ms / 1000,
          filled.peak,
          filled.worstMs / 1000,
          statSync(path).size / 2 ** 30,
        ],
        ['opening, and one write', opened.ms / 1000, opened.peak],
        ['verifying', verified.ms / 1000, verified.peak],
      ],
    );
  });
}
