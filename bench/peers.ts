import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { type CoverOptions, DynamicCover } from '../src/policy/index.js';
import { entryPoint, NO_BASELINE, releases } from './baseline.js';
import type { Options } from './main.js';
import { applyTo, inScratch, medians } from './measure.js';
import { DIGG, readAll, STREAMS } from './public-data.js';
import { printTable } from './table.js';

// Both sides leave out reading the file. The peers get integers; we get strings, and check them.

/** Gives a way to time one release on a file, warmed up. It is CPU time, which other work disturbs less. */
async function timerOf(updates, options: CoverOptions, baseline?: string) {
  const { DynamicCover } = await entryPoint('./engine', baseline);
  const micros = (): number => {
    const start = process.cpuUsage();
    const cover = new DynamicCover({ seed: 'bench', ...options });
    for (const update of updates) applyTo(cover, update);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / updates.length;
  };
  await medians(1, [micros], 8);
  return micros;
}

function runDynsc(binary: string, file: string, algorithm: number, folder: string) {
  const results = join(folder, 'results');
  rmSync(results, { recursive: true, force: true });
  const args = [
    '--algorithm',
    `${algorithm}`,
    '--epsilon',
    '0.5',
    '--dataset',
    file,
    '--runs',
    '1',
  ];
  execFileSync(binary, args, { cwd: folder, stdio: 'ignore' });
  // The second line is "# max_time avg_time … avg_set_cover_size". Times are in nanoseconds.
  const summary = readFileSync(join(results, readdirSync(results)[0]), 'utf8').split('\n')[1];
  const figures = summary.trim().split(' ').map(Number);
  return { micros: figures[2] / 1000, meanCover: figures[6] };
}

/** Tries each of its four algorithms. Gives their smallest mean cover, and a way to time the fastest. */
function bestOfDynsc(binary: string, file: string, folder: string) {
  const algorithms = [1, 2, 3, 4].map((n) => () => runDynsc(binary, file, n, folder));
  const runs = algorithms.map((once) => once());
  const micros = runs.map((one) => one.micros);
  const fastest = algorithms[micros.indexOf(Math.min(...micros))];
  const meanCover = Math.min(...runs.map((one) => one.meanCover));
  return { meanCover, micros: (): number => fastest().micros };
}

async function ourMeanCover(folder: string, file: string): Promise<number> {
  const [cover, updates] = [new DynamicCover({ seed: 'bench' }), await readAll(folder, file)];
  let sizes = 0;
  for (const update of updates) {
    applyTo(cover, update);
    sizes += cover.stats().coverSize;
  }
  return sizes / updates.length;
}

function dynmatchSeconds(binary: string, file: string, folder: string): number {
  const output = execFileSync(binary, [file, '--algorithm=baswanaguptasen'], {
    cwd: folder,
    encoding: 'utf8',
  });
  // One line holds the size of the matching and the seconds spent on updates.
  return Number(/^\d+\s+([\d.e-]+)$/m.exec(output)?.[1]);
}

/** Streams of DynamicSetCover's repository that nothing here was tuned on. */
const UNTUNED = ['001', '003', '006', '007'].map((number) => `dataset${number}.hgr`);

export async function run(flags: Options): Promise<void> {
  const { data, untuned, dynsc, dynmatch, baseline, full } = flags;
  if (data === undefined)
    return console.log('\nThe comparison with peers needs --data, and was skipped.');
  const compare = async (
    from: string,
    file: string,
    options: CoverOptions,
    peer?: () => number,
  ) => {
    const [updates, timers] = [await readAll(from, file), []];
    for (const release of releases(baseline)) timers.push(await timerOf(updates, options, release));
    const [their, our, earlier] = await medians(full ? 21 : 5, [peer ?? (() => 0), ...timers], 0);
    return [
      basename(file),
      our,
      ...(peer ? [their, their / our] : ['no binary given', '']),
      ...(baseline ? [earlier, earlier / our] : [NO_BASELINE, '']),
    ];
  };

  const streams = [
    ...STREAMS.map(({ file }) => [data, file]),
    ...(untuned ? UNTUNED.map((file) => [untuned, file]) : []),
  ];
  const rows = await inScratch(async (folder) => {
    const measured = [];
    for (const [from, file] of streams) {
      const peer = dynsc ? bestOfDynsc(resolve(dynsc), resolve(from, file), folder) : undefined;
      const times = await compare(from, file, {}, peer?.micros);
      measured.push([...times, await ourMeanCover(from, file), peer?.meanCover ?? '']);
    }
    const updates = (await readAll(data, DIGG)).length;
    const peer = () =>
      (dynmatchSeconds(resolve(dynmatch!), resolve(data, DIGG), folder) * 1e6) / updates;
    return [
      ...measured,
      await compare(data, DIGG, { cover: 'matching' }, dynmatch ? peer : undefined),
    ];
  });
  const times = ['Our µs', "Peer's µs", 'Times as fast', "Baseline's µs", 'Times as fast'];
  printTable('The engine beside C++ peers', ['File', ...times, 'Mean cover', "Peer's"], rows);
}
