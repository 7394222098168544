import { entryPoint, NO_BASELINE, releases } from './baseline.js';
import type { Options } from './main.js';
import { applyTo, atLeast, inChild, median, timeMs } from './measure.js';
import { StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

/** Microseconds per update while filling, and over as many of churn, repacking included. */
export async function standardMicros(live: number, baseline?: string): Promise<number[]> {
  const { DynamicCover } = await entryPoint('./engine', baseline);
  const [load, cover] = [new StandardLoad(live), new DynamicCover({ seed: 'bench' })];
  const micros = [];
  for (const updates of [live, live]) {
    let ms = 0;
    for (const batch of load.batches(updates)) {
      ms += await timeMs(() => batch.forEach((update) => applyTo(cover, update)));
    }
    micros.push((ms * 1000) / updates);
  }
  return micros;
}

export function run({ full, baseline }: Options): void {
  const live = full ? 1_000_000 : 100_000;
  const rounds: number[][][] = Array.from({ length: full ? 3 : 5 }, () =>
    releases(baseline).map((release) => inChild(import.meta.url, 'standardMicros', live, release)),
  );
  const rows = ['filling', 'churn'].map((name, phase) => {
    const [ours, theirs] = releases(baseline).map((_, release) =>
      median(rounds.map((round) => round[release][phase])),
    );
    if (theirs === undefined) return [name, ours, NO_BASELINE];
    return [name, ours, theirs, theirs / ours, atLeast(theirs / ours, 1)];
  });
  printTable(
    `The engine on the standard load, with ${figure(live)} live elements`,
    ['Phase', 'Our µs', "Baseline's µs", 'Times as fast', 'Target'],
    rows,
  );
}
