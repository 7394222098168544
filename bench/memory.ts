import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamicCover } from '../src/policy/index.js';
import { openStore } from '../src/index.js';
import type { Options } from './main.js';
import { applyTo, atMost, CLI, inChild, inScratch, medians, timeMs } from './measure.js';
import { StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

async function bytesInUse(): Promise<number> {
  // Buffers are released a moment after their owners are collected.
  for (let pass = 0; pass < 3; pass++)
    await new Promise((resolve) => setTimeout(resolve, 20, gc!()));
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** A store's bytes per live element when filled, and after each further `live` updates. */
export async function bytesUnderChurn(path: string, live: number): Promise<number[]> {
  const [load, store] = [
    new StandardLoad(live),
    await openStore(path, { seed: 'bench', durability: 'normal' }),
  ];
  const before = await bytesInUse();
  const readings = [];
  for (let turn = 0; turn < 5; turn++) {
    for (const batch of load.batches(live)) await store.apply(batch);
    // This waits for a snapshot that is being compressed, which holds a copy of the state.
    await store.snapshot();
    readings.push(((await bytesInUse()) - before) / live);
  }
  await store.close();
  return readings;
}

/** Microseconds per update of churn, in the engine. */
export async function churnMicros(live: number): Promise<number> {
  const [load, cover] = [new StandardLoad(live), new DynamicCover({ seed: 'bench' })];
  for (const batch of load.batches(live)) for (const update of batch) applyTo(cover, update);
  const once = async (): Promise<number> => {
    let ms = 0;
    for (const batch of load.batches(200_000))
      ms += await timeMs(() => batch.forEach((update) => applyTo(cover, update)));
    return ms / 200;
  };
  return (await medians(7, [once]))[0];
}

function importPeakMegabytes(folder: string, updates: number): number {
  const file = join(folder, `${updates}.jsonl`);
  for (const batch of new StandardLoad(50_000).batches(updates)) {
    appendFileSync(file, `${batch.map((update) => JSON.stringify(update)).join('\n')}\n`);
  }
  const reportPeak =
    'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
  const args = ['--import', reportPeak, CLI, 'import', `${file}.db`, file];
  const output = execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' });
  return Number(output.trim().split('\n').at(-1)) / 1024;
}

export async function run({ full }: Options): Promise<void> {
  const size = full ? 1_000_000 : 100_000;
  const [small, large] = [size, 10 * size].map(figure);
  await inScratch(async (folder) => {
    const bytes: number[] = inChild(
      import.meta.url,
      'bytesUnderChurn',
      join(folder, 'churn.db'),
      size,
    );
    printTable(
      `Bytes of heap and buffers per live element, with ${small} live`,
      ['Filled', ...[1, 2, 3, 4].map((turns) => `+${figure(turns * size)}`), 'Target'],
      // The sets are as many at any size, so a small store has no fair figure per element.
      [[...bytes, full ? atMost(Math.max(...bytes), 150) : 'see --full']],
    );

    const micros = [size, 10 * size].map((live) => inChild(import.meta.url, 'churnMicros', live));
    const peaks = [size, 10 * size].map((updates) => importPeakMegabytes(folder, updates));
    const row = (name: string, [before, after]: number[], most: number) => [
      name,
      before,
      after,
      after / before,
      full ? atMost(after / before, most) : 'see --full',
    ];
    printTable(
      'Ten times the size',
      ['What', small, large, 'Ratio', 'Target'],
      [
        row('µs per update, by live elements', micros, 2),
        row('peak MiB of `import`, by updates', peaks, 1.5),
      ],
    );
  });
}
