import { execFileSync } from 'node:child_process';
import { copyFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Database from 'better-sqlite3';
import { openHistory, openStore } from '../src/index.js';
import { range } from '../test/support/workloads.js';
import { entryPoint, NO_BASELINE } from './baseline.js';
import type { Options } from './main.js';
import { CLI, inChild, inScratch, medians, timeMs } from './measure.js';
import { StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

const POINTS = 5;

/** Three times as many events as live elements. It runs in a child, which takes its memory away. */
export async function build(path: string, live: number, baseline?: string) {
  const { openStore } = await entryPoint('.', baseline);
  const store = await openStore(path, { seed: 'bench', durability: 'normal' });
  for (const batch of new StandardLoad(live).batches(3 * live)) await store.apply(batch);
  await store.close();
  return path;
}

export async function verifyMs(path: string, baseline?: string) {
  const history = await (await entryPoint('.', baseline)).openHistory(path);
  return timeMs(() => history.verify()).finally(() => history.close());
}

/** Spread through the churn. The golden ratio keeps them from falling in step with the snapshots. */
const pointsOf = (live: number) =>
  range(POINTS).map((n) => live + Math.floor(2 * live * (((n + 1) * 0.618034) % 1)));

const runCli = (cli: string, ...args: string[]) =>
  execFileSync(process.execPath, [cli, ...args], { stdio: 'pipe', maxBuffer: 2 ** 30 });

async function meanMs(points: number[], work: (point: number) => unknown) {
  return (
    (await timeMs(async () => {
      for (const point of points) await work(point);
    })) / points.length
  );
}

async function atMs(path: string, points: number[]) {
  const history = await openHistory(path);
  return meanMs(points, (point) => history.at(point)).finally(() => history.close());
}

function bytesOf(path: string, events: number): number[] {
  const database = new Database(path, { readonly: true });
  const sum = database.prepare('select sum(pgsize) from dbstat where name = ?').pluck();
  const tables = ['commits', 'snapshot_chunks'].map((table) => sum.get(table) as number);
  database.close();
  return [...tables, statSync(path).size].map((bytes) => bytes / events);
}

function commanderMegabytes(folder: string, data: string, baseline?: string) {
  const path = join(folder, baseline ? 'commander-old.db' : 'commander.db');
  const cli = baseline ? resolve(baseline, 'dist/bin/coverlog.js') : CLI;
  for (const n of range(5))
    runCli(cli, 'sync', path, join(data, `tests/commander/${n + 1}.lcov.gz`), '--seed', 'bench');
  return statSync(path).size / 1e6;
}

export async function run({ full, data, baseline }: Options): Promise<void> {
  const live = full ? 1_000_000 : 100_000;
  const [events, points] = [3 * live, pointsOf(live)];
  await inScratch(async (folder) => {
    const ours = inChild(import.meta.url, 'build', join(folder, 'ours.db'), live);
    const old =
      baseline && inChild(import.meta.url, 'build', join(folder, 'old.db'), live, baseline);
    printTable(
      `Bytes on disk for each of ${figure(events)} events`,
      ['Release', 'Log', 'Snapshots', 'Whole file'],
      [['this', ...bytesOf(ours, events)], ...(old ? [['first', ...bytesOf(old, events)]] : [])],
    );
    if (data) {
      const sizes = [undefined, ...(baseline ? [baseline] : [])].map((release) =>
        commanderMegabytes(folder, data, release),
      );
      printTable('Five syncs of commander, in MB', ['This release', 'The first'], [sizes]);
    }

    const rows: (string | number)[][] = [];
    const compare = (what: string, ms: number, against: string, its: number) =>
      rows.push([what, ms, against, its, ms / its]);
    const compareCommands = async (path: string, whose: string) => {
      const atPoints = (command: string) => () =>
        meanMs(points, (point) => runCli(CLI, command, path, '--at', String(point)));
      const [head, cover, status] = await medians(1, [
        () => meanMs(points, () => runCli(CLI, 'cover', path)),
        atPoints('cover'),
        atPoints('status'),
      ]);
      compare(`\`cover --at\`, ${whose}`, cover, '`cover` at the head', head);
      compare(`\`status --at\`, ${whose}`, status, '`cover` at the head', head);
    };
    await compareCommands(ours, 'our own points');
    if (old) {
      const [theirs, own] = await medians(
        1,
        [() => atMs(old, points), () => atMs(ours, points)],
        0,
      );
      compare("`at`, the first release's points", theirs, 'our own points', own);
      const verifying = (path: string, release?: string) => () =>
        inChild(import.meta.url, 'verifyMs', path, release);
      const [now, then] = await medians(
        full ? 1 : 3,
        [verifying(ours), verifying(old, baseline)],
        0,
      );
      compare('`verify`', now, 'the first release', then);

      const upgraded = join(folder, 'upgraded.db');
      copyFileSync(old, upgraded);
      const store = await openStore(upgraded, { onWarning: () => {} });
      compare('the upgrade', await timeMs(() => store.insert('new', ['new'])), '`verify`', now);
      await store.close();
      await compareCommands(upgraded, "the first release's, after the upgrade");
    } else {
      rows.push(['`verify`', await verifyMs(ours), NO_BASELINE]);
    }
    printTable(
      `Reading the past, with ${figure(live)} live elements`,
      ['What', 'ms', 'Against', 'Its ms', 'Ratio'],
      rows,
    );
  });
}
