import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { openStore, type Store, type Update } from '../src/index.js';
import { Cluster, hasPostgres } from '../test/support/postgres.js';
import { seeded } from '../test/support/random.js';
import { range } from '../test/support/workloads.js';
import { printTable } from './table.js';

const LIVE_ELEMENTS = 10_000;
const SETS = 5000;
const SETS_PER_ELEMENT = 4;
const WRITER_FLAG = '--postgres-writer';

type Commit = (updates: Update[]) => Promise<unknown>;

/** Rates are medians of `rounds` rounds of `roundMs` each, after one more to warm up. */
interface Plan {
  rounds: number;
  roundMs: number;
}

interface Round {
  name: string;
  commitSize: number;
  roundMs: number;
}

/** Gives the next updates of an endless stream: a sliding window of random elements. */
function updateSource(prefix: string): (count: number) => Update[] {
  const random = seeded(prefix);
  let [inserted, deleted] = [0, 0];
  const next = (): Update => {
    if (inserted - deleted > LIVE_ELEMENTS) return { op: 'delete', element: prefix + deleted++ };
    const sets = range(SETS_PER_ELEMENT).map(() => `s${random.below(SETS)}`);
    return { op: 'insert', element: prefix + inserted++, sets };
  };
  return (count) => range(count).map(next);
}

/** Commits for `roundMs`, and gives updates a second. Making the updates is not counted. */
async function rateOf(commit: Commit, next: () => Update[], roundMs: number): Promise<number> {
  let [count, elapsedMs] = [0, 0];
  while (elapsedMs < roundMs) {
    const updates = next();
    const start = performance.now();
    await commit(updates);
    elapsedMs += performance.now() - start;
    count += updates.length;
  }
  return (1000 * count) / elapsedMs;
}

function medianAfterWarmUp(rates: number[]): number {
  return rates.slice(1).toSorted((a, b) => a - b)[(rates.length - 1) >> 1];
}

/** One prepared, multi-row insert a commit, into a table with a primary key and nothing else. */
async function plainTable(client: pg.Client, commitSize: number): Promise<Commit> {
  const name = `plain_${commitSize}`;
  await client.query(`create table ${name} (seq bigserial primary key, event json not null)`);
  const rows = range(commitSize).map((index) => `($${index + 1})`);
  const text = `insert into ${name} (event) values ${rows.join()}`;
  return (updates) =>
    client.query({ name, text, values: updates.map((update) => JSON.stringify(update)) });
}

async function compareWithPlain(url: string, commitSize: number, plan: Plan): Promise<number[]> {
  const client = new pg.Client(url);
  await client.connect();
  const store = await openStore(url, { name: `batch ${commitSize}`, seed: 'bench' });
  const commits = [await plainTable(client, commitSize), (updates) => store.apply(updates)];
  const sides = commits.map((commit) => ({
    commit,
    next: updateSource('e'),
    rates: [] as number[],
  }));
  await store.apply(sides[1].next(LIVE_ELEMENTS));
  sides[0].next(LIVE_ELEMENTS);
  // The sides take turns, so that a change in the machine's load falls on both.
  for (let round = 0; round <= plan.rounds; round++) {
    for (const { commit, next, rates } of sides) {
      rates.push(await rateOf(commit, () => next(commitSize), plan.roundMs));
    }
  }
  await Promise.all([client.end(), store.close()]);
  const [plain, ours] = sides.map(({ rates }) => medianAfterWarmUp(rates));
  return [commitSize, plain, ours, ours / plain];
}

/** A writer process. Each message asks for one round on a store, and is answered with its rate. */
function serveAsWriter(url: string, prefix: string): void {
  const opened = new Map<string, { store: Store; next: (count: number) => Update[] }>();
  const runRound = async ({ name, commitSize, roundMs }: Round): Promise<number> => {
    if (!opened.has(name)) {
      opened.set(name, {
        store: await openStore(url, { name, seed: 'bench' }),
        next: updateSource(prefix),
      });
    }
    const { store, next } = opened.get(name)!;
    return rateOf(
      (updates) => store.apply(updates),
      () => next(commitSize),
      roundMs,
    );
  };
  process.on(
    'message',
    (round: Round) => void runRound(round).then((rate) => process.send?.(rate)),
  );
}

function ask(writer: ChildProcess, round: Round): Promise<number> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error('A writer process failed.'));
    writer.once('exit', fail).once('message', (rate) => {
      writer.off('exit', fail);
      resolve(rate as number);
    });
    writer.send(round);
  });
}

/** The total rate of one writer for each of `names`. */
async function totalRate(
  writers: ChildProcess[],
  names: string[],
  commitSize: number,
  { rounds, roundMs }: Plan,
): Promise<number> {
  const totals: number[] = [];
  for (let round = 0; round <= rounds; round++) {
    const rates = await Promise.all(
      names.map((name, at) => ask(writers[at], { name, commitSize, roundMs })),
    );
    totals.push(rates.reduce((sum, rate) => sum + rate));
  }
  return medianAfterWarmUp(totals);
}

async function printWriterRates(url: string, plan: Plan): Promise<void> {
  const sizes = [1, 1000];
  const crowds = {
    '1 process': ['alone'],
    '4 processes, one store': range(4).map(() => 'shared'),
    '4 processes, a store each': range(4).map((index) => `own ${index}`),
  };
  const writers = range(4).map((index) =>
    fork(fileURLToPath(import.meta.url), [WRITER_FLAG, url, `w${index}.`]),
  );
  try {
    const rows: (string | number)[][] = [];
    for (const [title, names] of Object.entries(crowds)) {
      const rates: number[] = [];
      for (const size of sizes) rates.push(await totalRate(writers, names, size, plan));
      rows.push([title, ...rates]);
    }
    const header = ['Writers', ...sizes.map((size) => `Commits of ${size}`)];
    printTable('PostgreSQL: updates a second from all writers', header, rows);
  } finally {
    for (const writer of writers) writer.kill();
  }
}

export async function run({ full }: { full: boolean }): Promise<void> {
  if (!hasPostgres) return console.log('\nSkipped the PostgreSQL benchmark: it is not installed.');
  const plan = full ? { rounds: 7, roundMs: 1000 } : { rounds: 3, roundMs: 100 };
  const cluster = await Cluster.start({ fsync: 'on' });
  try {
    const url = cluster.url();
    const batches: number[][] = [];
    for (const size of full ? [10_000, 1000, 100, 1] : [10_000, 1000, 100]) {
      batches.unshift(await compareWithPlain(url, size, plan));
    }
    printTable(
      'PostgreSQL: updates a second, against plain inserts of one JSON row each',
      ['Commit size', 'Plain pg', 'coverlog', 'Ratio'],
      batches,
    );
    await printWriterRates(url, plan);
  } finally {
    await cluster.remove();
  }
}

if (process.argv[2] === WRITER_FLAG) serveAsWriter(process.argv[3], process.argv[4]);
