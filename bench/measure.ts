import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/bin/coverlog.js', import.meta.url));

export function median(values: number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1];
}

export async function timeMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median of each measurement after a warm-up. They take turns, so that drift hits all alike. */
export async function medians(
  runs: number,
  measures: (() => number | Promise<number>)[],
  warmUps = 1,
) {
  const samples = measures.map((): number[] => []);
  for (let run = -warmUps; run < runs; run++) {
    for (const [at, measure] of measures.entries()) {
      const value = await measure();
      if (run >= 0) samples[at].push(value);
    }
  }
  return samples.map(median);
}

export function atLeast(value: number, target: number): string {
  return `at least ${target}: ${value >= target ? 'met' : 'MISSED'}`;
}

export function atMost(value: number, target: number): string {
  return `at most ${target}: ${value <= target ? 'met' : 'MISSED'}`;
}

export async function inScratch<Result>(
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'coverlog-bench-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}

/** Calls an exported function in a new process, whose memory and compiled code are its own. */
export function inChild(moduleUrl: string, name: string, ...args: unknown[]) {
  const call = `(await import(${JSON.stringify(moduleUrl)})).${name}(...${JSON.stringify(args)})`;
  const script = `console.log(JSON.stringify(await ${call}))`;
  const flags = ['--expose-gc', '--input-type=module', '--eval', script];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' }));
}

export function applyTo(cover, update): { added: string[]; removed: string[] } {
  return update.op === 'insert'
    ? cover.insert(update.element, update.sets)
    : cover.delete(update.element);
}
