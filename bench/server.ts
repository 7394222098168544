import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { openStore } from '../src/index.js';
import { seeded } from '../test/support/random.js';
import { range } from '../test/support/workloads.js';
import type { Options } from './main.js';
import { atLeast, atMost, CLI, inScratch, medians } from './measure.js';
import { getRequest, load, postRequest, withServer } from './server-load.js';
import { printTable } from './table.js';

const BARE = fileURLToPath(new URL('server-bare.js', import.meta.url));
const [ELEMENTS, SETS, FREQUENCY] = [100_000, 30_000, 4];

const random = seeded('server');
const someSet = (): string => `s${random.between(1, SETS)}`;
const someSets = (): string[] => range(FREQUENCY).map(someSet);
const lookUp = (): string => getRequest(`/v1/in-cover?set=${someSet()}`);
const put = (): string =>
  postRequest('/v1/put', { element: `e${random.between(1, ELEMENTS)}`, sets: someSets() });

export async function run({ full }: Options): Promise<void> {
  await inScratch(async (folder) => {
    const copy = await storesIn(folder);
    await rates(copy(), join(folder, 'bare.db'), full ? 21 : 9);
    await latencies(copy, full ? 15_000 : 5000);
    await searchUnderWrites(copy(), full ? 25_000 : 15_000);
  });
}

/** Makes a store that no search can prove, and gives a function that copies it. */
async function storesIn(folder: string): Promise<() => string> {
  const original = join(folder, 'original.db');
  const store = await openStore(original, { seed: 'bench' });
  const costs = range(SETS).map((n) => [`s${n + 1}`, random.between(1, 100)] as const);
  await store.sync(
    range(ELEMENTS).map((n) => [`e${n + 1}`, someSets()] as const),
    { costs },
  );
  await store.close();
  let copies = 0;
  return () => {
    const path = join(folder, `${++copies}.db`);
    copyFileSync(original, path);
    return path;
  };
}

function serving(db: string, isSearching: boolean): string[] {
  return [CLI, 'serve', db, '--port=0', ...(isSearching ? [] : ['--no-auto-optimize'])];
}

async function rates(db: string, bareDb: string, runs: number): Promise<void> {
  const kinds = [
    ['Look-ups', lookUp, 0.7],
    ['Durable single writes', put, 1],
  ] as const;
  const rows = [];
  await withServer(serving(db, false), (port) =>
    withServer([BARE, bareDb], async (barePort) => {
      for (const [name, request, target] of kinds) {
        const rateAt = (at: number) => async () => (await load(at, 500, request)).perSecond;
        const [ours, bare] = await medians(runs, [rateAt(port), rateAt(barePort)], 4);
        rows.push([name, ours, bare, ours / bare, atLeast(ours / bare, target)]);
      }
    }),
  );
  printTable(
    'Requests a second from 64 clients on keep-alive, on 100,000 elements with costs',
    ['Request', 'coverlog serve', 'Bare handler', 'Ratio', 'Target'],
    rows,
  );
}

async function latencies(copy: () => string, ms: number): Promise<void> {
  const samples: number[][] = [[], []];
  for (const searching of [0, 1, 1, 0]) {
    const { latencies } = await withServer(serving(copy(), searching === 1), async (port) => {
      await load(port, 1500, put);
      return load(port, ms, put);
    });
    samples[searching] = samples[searching].concat(latencies);
  }
  const [without, searching] = samples.map((sample) => {
    const sorted = Float64Array.from(sample).sort();
    return [0.5, 0.99, 1].map((share) => sorted[Math.ceil(share * sorted.length) - 1]);
  });
  printTable(
    'Milliseconds for a write of those clients',
    ['Background search', 'Median', '99th percentile', 'Longest', 'Target'],
    [
      ['off', ...without],
      ['on', ...searching, atMost(searching[1], Math.floor(2 * without[1] + 10))],
    ],
  );
}

async function searchUnderWrites(db: string, ms: number): Promise<void> {
  const figures = [];
  for (const autoOptimize of [false, true]) {
    copyFileSync(db, `${db}${autoOptimize}`);
    const store = await openStore(`${db}${autoOptimize}`, { autoOptimize });
    const [cpuBefore, startMs] = [process.cpuUsage(), performance.now()];
    const writes = seeded('writes');
    for (const n of range(ms / 20)) {
      const sets = range(FREQUENCY).map(() => `s${writes.between(1, SETS)}`);
      await store.put(`e${n + 1}`, sets);
      await sleep(20);
    }
    const { user, system } = process.cpuUsage(cpuBefore);
    figures.push([(user + system) / 1000 / (performance.now() - startMs), store.stats().cost]);
    await store.close();
  }
  const [[idleShare, plainCost], [share, cost]] = figures;
  printTable(
    `The search on that store, with a write every 20 ms for ${ms / 1000} s`,
    ['Share of a core', 'Target', 'Cost / cost with no search'],
    [[share - idleShare, atMost(share - idleShare, 0.25), cost / plainCost]],
  );
}
