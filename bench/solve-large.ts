import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { NO_BASELINE, releases } from './baseline.js';
import type { Options } from './main.js';
import { atMost, inScratch } from './measure.js';
import { solveInProcess } from './solve-process.js';
import { StandardLoad } from './standard-load.js';
import { printTable } from './table.js';

/** The standard load, as a hitting set file of the PACE challenge. */
function writeLoad(file: string, elements: number): void {
  appendFileSync(file, `p hs 100000 ${elements}\n`);
  for (const batch of new StandardLoad(elements).batches(elements)) {
    const lines = batch.map(({ sets }) => `${sets.map((set) => +set.slice(1) + 1).join(' ')}\n`);
    appendFileSync(file, lines.join(''));
  }
}

export async function run({ baseline, full }: Options): Promise<void> {
  const elements = full ? 1_000_000 : 200_000;
  const [ours, theirs] = await inScratch(async (folder) => {
    const file = join(folder, 'load.hgr');
    writeLoad(file, elements);
    return releases(baseline).map((release) => solveInProcess([file], release));
  });
  const row = (name: string, field: string) => {
    if (theirs === undefined) return [name, ours[field], NO_BASELINE];
    const ratio = ours[field] / theirs[field];
    return [name, ours[field], theirs[field], ratio, full ? atMost(ratio, 1) : ''];
  };
  printTable(
    `The default \`solve\` on ${elements.toLocaleString('en-US')} elements, as a whole process`,
    ['Figure', 'Now', 'Baseline', 'Ratio', 'Target'],
    [
      row('Seconds', 'seconds'),
      row('Peak MiB', 'megabytes'),
      row('Cover', 'coverSize'),
      ['Bound', ours.bound],
    ],
  );
}
