import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { CoverOptions } from '../src/engine/index.js';
import { entryPoint, NO_BASELINE, releases } from './baseline.js';
import type { Options } from './main.js';
import { applyTo, atLeast, inChild, inScratch, medians, timeMs } from './measure.js';
import { DIGG, readAll, STREAMS } from './public-data.js';
import { printTable } from './table.js';

// Both sides leave out reading the file. The peers get integers; we get strings, and check them.

export async function ourMicros(
  data: string,
  file: string,
  options: CoverOptions,
  baseline?: string,
): Promise<number> {
  const { DynamicCover } = await entryPoint('engine/index', baseline);
  const updates = await readAll(data, file);
  const once = (): Promise<number> =>
    timeMs(() => {
      const cover = new DynamicCover({ seed: 'bench', ...options });
      for (const update of updates) applyTo(cover, update);
    });
  const [ms] = await medians(7, [once], 8);
  return (ms * 1000) / updates.length;
}

function dynscMicros(binary: string, file: string, algorithm: number, folder: string): number {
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
  // The second line is "# max_time avg_time …", in nanoseconds.
  const summary = readFileSync(join(results, readdirSync(results)[0]), 'utf8').split('\n')[1];
  return Number(summary.split(' ')[2]) / 1000;
}

/** Tries each of its four algorithms twice, and gives a way to measure the fastest. */
function fastestOfDynsc(binary: string, file: string, folder: string): () => number {
  const algorithms = [1, 2, 3, 4].map((n) => () => dynscMicros(binary, file, n, folder));
  const micros = algorithms.map((measure) => Math.min(measure(), measure()));
  return algorithms[micros.indexOf(Math.min(...micros))];
}

function dynmatchSeconds(binary: string, file: string, folder: string): number {
  const output = execFileSync(binary, [file, '--algorithm=baswanaguptasen'], {
    cwd: folder,
    encoding: 'utf8',
  });
  // One line holds the size of the matching and the seconds spent on updates.
  return Number(/^\d+\s+([\d.e-]+)$/m.exec(output)?.[1]);
}

export async function run({ data, dynsc, dynmatch, baseline, full }: Options): Promise<void> {
  if (data === undefined)
    return console.log('\nThe comparison with peers needs --data, and was skipped.');
  const compare = async (
    file: string,
    options: CoverOptions,
    target: number,
    peer?: () => number,
  ) => {
    const measures = releases(baseline).map(
      (release) => (): number =>
        inChild(import.meta.url, 'ourMicros', data, file, options, release),
    );
    const [their, our, earlier] = await medians(full ? 5 : 3, [peer ?? (() => 0), ...measures], 0);
    return [
      basename(file),
      our,
      ...(peer ? [their, their / our, atLeast(their / our, target)] : ['no binary given', '', '']),
      ...(baseline ? [earlier, earlier / our] : [NO_BASELINE]),
    ];
  };

  const rows = await inScratch(async (folder) => {
    const measured = [];
    for (const { file } of STREAMS) {
      const peer = dynsc ? fastestOfDynsc(resolve(dynsc), resolve(data, file), folder) : undefined;
      measured.push(await compare(file, {}, 3, peer));
    }
    const updates = (await readAll(data, DIGG)).length;
    const peer = () =>
      (dynmatchSeconds(resolve(dynmatch!), resolve(data, DIGG), folder) * 1e6) / updates;
    return [
      ...measured,
      await compare(DIGG, { cover: 'matching' }, 1, dynmatch ? peer : undefined),
    ];
  });
  printTable(
    'The engine beside C++ peers',
    ['File', 'Our µs', "Peer's µs", 'Times as fast', 'Target', "Baseline's µs", 'Times as fast'],
    rows,
  );
}
