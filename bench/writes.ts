import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { entryPoint, NO_BASELINE, releases } from './baseline.js';
import type { Options } from './main.js';
import { applyTo, inChild, inScratch, median, medians, timeMs } from './measure.js';
import { StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

/** better-sqlite3 with a prepared statement and one JSON row per update, as durable as we are. */
function openRaw(path: string) {
  const database = new Database(path);
  database.pragma('journal_mode = wal');
  database.pragma('synchronous = full');
  database.pragma('fullfsync = on');
  database.exec('create table updates (seq integer primary key, body text not null)');
  const insert = database.prepare('insert into updates (body) values (?)');
  const apply = database.transaction((updates: unknown[]) => {
    for (const update of updates) insert.run(JSON.stringify(update));
  });
  return { apply, close: () => database.close() };
}

/** Fills and churns a new database in batches. Only making the updates is left out of the time. */
async function loadInBatches(open, path: string, live: number, updates: number) {
  rmSync(path, { force: true });
  const [target, load] = [await open(path), new StandardLoad(live)];
  const latencies = [];
  for (const batch of load.batches(updates))
    latencies.push(await timeMs(() => target.apply(batch)));
  const ms = latencies.reduce((sum, one) => sum + one, await timeMs(() => target.close()));
  return { rate: (updates / ms) * 1000, latencies, load };
}

function spreadOf(latencies: number[]) {
  const sorted = latencies.toSorted((one, other) => one - other);
  return [sorted.length, median(sorted), sorted[Math.floor(sorted.length * 0.999)], sorted.at(-1)!];
}

/** Fills and churns a store of one release, and of raw SQLite, and gives its rates and latencies. */
export async function measureWrites(full: boolean, baseline?: string) {
  const live = full ? 1_000_000 : 100_000;
  const { openStore } = await entryPoint('.', baseline);
  return inScratch(async (folder) => {
    const [path, rawPath] = [join(folder, 'store.db'), join(folder, 'raw.db')];
    let last;
    const openOurs = (location: string) => openStore(location, { seed: 'bench' });
    const [ours, raw] = await medians(
      full ? 1 : 3,
      [
        async () => (last = await loadInBatches(openOurs, path, live, 3 * live)).rate,
        async () => (await loadInBatches(openRaw, rawPath, live, 3 * live)).rate,
      ],
      full ? 0 : 1,
    );
    const disk = diskRows(path, rawPath, 3 * live);

    const [store, rawSingles, { load }] = [
      await openOurs(path),
      openRaw(join(folder, 'singles.db')),
      last,
    ];
    const singles = full ? 4000 : 500;
    const [oneByOne, atOnce]: number[][] = [[], []];
    const rate = async (count: number, write: (updates) => Promise<unknown>) => {
      const updates = load.take(count);
      return (count / (await timeMs(() => write(updates)))) * 1000;
    };
    const inTurn = async (updates, latencies: number[]) => {
      for (let next; (next = updates.next().value);)
        latencies.push(await timeMs(() => applyTo(store, next)));
    };
    const rawLoad = new StandardLoad(live);
    const [single, rawSingle] = await medians(7, [
      () => rate(singles, (updates) => inTurn(updates.values(), oneByOne)),
      async () => {
        const updates = rawLoad.take(singles);
        return (
          (singles /
            (await timeMs(() => updates.forEach((update) => rawSingles.apply([update]))))) *
          1000
        );
      },
    ]);
    // Long enough in all to take in a snapshot.
    const [shared] = await medians(5, [
      () =>
        rate(live / 5, (updates) => {
          const queue = updates.values();
          return Promise.all(Array.from({ length: 1000 }, () => inTurn(queue, atOnce)));
        }),
    ]);
    await store.close();
    rawSingles.close();
    return {
      live,
      rates: [
        { name: 'batches of 10,000', rate: ours, raw },
        { name: 'one by one', rate: single, raw: rawSingle },
        { name: '1,000 callers at once', rate: shared, raw: rawSingle },
      ],
      latencies: [last.latencies, oneByOne, atOnce].map(spreadOf),
      disk,
    };
  });
}

export function run({ full, baseline }: Options): void {
  const [ours, theirs] = releases(baseline).map((release) =>
    inChild(import.meta.url, 'measureWrites', full, release),
  );
  printTable(
    `Durable updates a second, with ${figure(ours.live)} live elements`,
    ['Writing', 'Ours', "Raw's", 'Over raw', "Baseline's", 'Over baseline'],
    ours.rates.map(({ name, rate, raw }, at) => {
      const earlier = theirs?.rates[at].rate;
      return [name, rate, raw, rate / raw, ...(theirs ? [earlier, rate / earlier] : [NO_BASELINE])];
    }),
  );
  printTable(
    'Write latency, in milliseconds',
    ['Writing', 'Writes', 'Median', '99.9%', 'Worst', "Baseline's worst"],
    ours.rates.map(({ name }, at) => [
      name,
      ...ours.latencies[at],
      theirs?.latencies[at].at(-1) ?? NO_BASELINE,
    ]),
  );
  printTable('Bytes on disk per event', ['Log', 'Snapshots', 'Whole file', 'Raw'], [ours.disk]);
}

function diskRows(path: string, rawPath: string, events: number): number[] {
  const database = new Database(path, { readonly: true });
  const bytesOf = database.prepare('select sum(pgsize) from dbstat where name = ?').pluck();
  const tables = ['commits', 'snapshot_chunks'].map((table) => bytesOf.get(table) as number);
  database.close();
  return [...tables, statSync(path).size, statSync(rawPath).size].map((bytes) => bytes / events);
}
