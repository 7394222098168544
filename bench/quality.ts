import { basename } from 'node:path';
import { DynamicCover } from '../src/policy/index.js';
import { solve } from '../src/index.js';
import { Auditor } from '../test/support/auditor.js';
import type { Options } from './main.js';
import { applyTo } from './measure.js';
import { INSTANCES, readAll, STREAMS } from './public-data.js';
import { printTable } from './table.js';

const verdict = (met: boolean): string => (met ? 'met' : 'MISSED');

export async function run({ data }: Options): Promise<void> {
  if (data === undefined) return console.log('\nCover quality needs --data, and was skipped.');
  const streams = [];
  for (const { file, peerCover } of STREAMS) {
    const [cover, updates] = [new DynamicCover({ seed: 'bench' }), await readAll(data, file)];
    let [sizes, changes, worst] = [0, 0, 0];
    for (const update of updates) {
      const { added, removed } = applyTo(cover, update);
      sizes += cover.stats().coverSize;
      changes += added.length + removed.length;
      worst = Math.max(worst, added.length + removed.length);
    }
    const [size, recourse] = [sizes / updates.length, changes / updates.length];
    const saving = 100 * (1 - size / peerCover);
    const met = saving >= 5 && recourse <= 1 && worst <= 30;
    const sizeCells = [size, peerCover].map((mean) => mean.toPrecision(4));
    streams.push([
      basename(file),
      ...sizeCells,
      `${saving.toFixed(1)}%`,
      recourse.toFixed(2),
      worst,
      verdict(met),
    ]);
  }
  printTable(
    'Streams. Target: 5% below the peer, mean recourse at most 1, worst at most 30',
    ['File', 'Mean cover', "Peer's best", 'Smaller by', 'Recourse', 'Worst', 'Target'],
    streams,
  );

  const instances = [];
  for (const { file, options, greedy, best, slack = 0 } of INSTANCES) {
    const [cover, auditor] = [new DynamicCover({ seed: 'bench' }), new Auditor()];
    for (const update of await readAll(data, file, options)) {
      applyTo(cover, update);
      auditor.apply(update);
    }
    const solution = await solve(auditor.live, { timeMs: 5000 });
    auditor.checkCover(cover.cover());
    auditor.checkCover(solution.cover);
    const { elements, maxFrequency, coverSize } = cover.stats();
    instances.push([
      basename(file) + (options?.transpose ? ', transposed' : ''),
      elements,
      maxFrequency,
      coverSize,
      greedy,
      /^(orlib|steiner)/.test(file) ? '' : verdict(coverSize <= greedy),
      solution.coverSize,
      best,
      `${slack > 0 ? 'within 1%' : 'equal'}: ${verdict(solution.coverSize <= best * (1 + slack))}`,
    ]);
  }
  printTable(
    'Static instances: straight after import, and after 5 seconds of search',
    ['File', 'Elements', 'f', 'Imported', 'Greedy', 'No larger', 'Solved', 'Best', 'Target'],
    instances,
  );
}
