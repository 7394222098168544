import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { range } from '../support/workloads.js';
import { eventsOf, newName, open } from './fixture.js';

const WORKER = fileURLToPath(new URL('worker.mjs', import.meta.url));

export const until = (holds: () => unknown) =>
  expect.poll(holds, { timeout: 50_000, interval: 5 }).toBeTruthy();

/** A process that opens a store. Any input starts its work, and its last write waits for the end. */
export function startWorker(role: string, url: string, name: string, count = 0, id = 0) {
  const child = spawn(process.execPath, [WORKER, role, url, name, `${count}`, `${id}`], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const reports: any[] = [];
  createInterface(child.stdout).on('line', (line) => reports.push(JSON.parse(line)));
  return {
    child,
    reports,
    done: once(child, 'close'),
    events: () => reports.filter((report) => report.seq),
  };
}

/**
 * Runs 4 writers and 2 followers, and calls `disturb` once a quarter of the writes are in. Every
 * acknowledged write must end up in the log once, at the seq that its writer was told.
 */
export async function runCrowd(url: string, writesEach: number, disturb: () => Promise<void>) {
  const name = newName();
  const total = 4 * writesEach;
  await (await open(url, { name })).close();
  const writers = range(4).map((id) => startWorker('write', url, name, writesEach, id));
  const followers = range(2).map(() => startWorker('follow', url, name, total));
  const all = [...writers, ...followers];
  const acknowledged = () => writers.flatMap((writer) => writer.events());
  await until(() => all.every(({ reports }) => reports.length > 0));
  for (const { child } of all) child.stdin.write('go');
  await until(() => acknowledged().length >= total / 4);
  await disturb();
  for (const { child } of all) child.stdin.end();
  await Promise.all(all.map(async ({ done }) => expect(await done).toEqual([0, null])));

  const store = await open(url, { name });
  const logged = (await eventsOf(store)).map(({ seq, element }) => ({ seq, element }));
  expect(logged).toHaveLength(total);
  expect(acknowledged().toSorted((one, other) => one.seq - other.seq)).toEqual(logged);
  for (const follower of followers) {
    expect(follower.events()).toEqual(logged);
    expect(follower.reports.at(-1)).toEqual({ followed: store.cover(), cover: store.cover() });
  }
  expect((await store.verify()).seq).toBe(total);
}
