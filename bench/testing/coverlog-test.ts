import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../measure.js';
import type { Project } from './project.js';

/** What `coverlog test --json` prints. */
export interface Answer {
  tests: number;
  stale: { test: string; why: string }[];
  ran: string[];
  failed: string[];
}

const STORE_FOLDER = '.coverlog';

export function coverlog(...args: string[]): string[] {
  return [process.execPath, CLI, ...args];
}

export async function coverlogTest(project: Project, ...flags: string[]) {
  const finished = await project.run(
    coverlog('test', '--json', ...flags, '--', ...project.command),
  );
  const answer: Answer | undefined = JSON.parse(finished.stdout || '{}');
  if (!answer?.stale)
    throw new Error(`coverlog test failed:\n${finished.stdout}${finished.stderr}`);
  return { ...finished, ...answer };
}

export function forgetRecords(project: Project): void {
  rmSync(join(project.folder, STORE_FOLDER), { recursive: true, force: true });
}

/** Does some work, and then puts the store back as it was. */
export async function keepingRecords<Result>(project: Project, work: () => Promise<Result>) {
  const [store, saved] = [join(project.folder, STORE_FOLDER), project.workFile('saved-store')];
  rmSync(saved, { recursive: true, force: true });
  cpSync(store, saved, { recursive: true });
  return work().finally(() => {
    forgetRecords(project);
    cpSync(saved, store, { recursive: true });
  });
}

/** Each pair of an element and a test that the store holds. */
export async function records(project: Project): Promise<Set<string>> {
  const store = join(STORE_FOLDER, 'tests.db');
  const { stdout } = await project.succeed(coverlog('export', store, '--format', 'jsonl'));
  const lines = stdout.split('\n').filter(Boolean);
  return new Set(
    lines
      .map((line) => JSON.parse(line))
      .flatMap(({ element, sets = [] }) => sets.map((test: string) => `${element} in ${test}`)),
  );
}
