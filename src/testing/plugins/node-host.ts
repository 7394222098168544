// Does the work of `node --test`, which can neither list its files nor keep their order.
import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { createWriteStream, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type { Duplex } from 'node:stream';
import { run } from 'node:test';
import * as builtIn from 'node:test/reporters';
import { pathToFileURL } from 'node:url';
import channel = require('./channel.cjs');

export interface HostOptions {
  files: string[];
  concurrency: number | true;
  timeout: number | undefined;
  reporters: { name: string; destination: string }[];
}

const options = JSON.parse(readFileSync(process.argv[2], 'utf8')) as HostOptions;

async function reporterOf(name: string): Promise<Duplex> {
  const file = (): string => pathToFileURL(createRequire(resolve('_')).resolve(name)).href;
  const reporter =
    (builtIn as Record<string, unknown>)[name] ??
    ((await import(file())) as { default: unknown }).default;
  const isClass = typeof reporter === 'function' && reporter.prototype?.pipe !== undefined;
  return (isClass || name === 'spec' ? new (reporter as new () => Duplex)() : reporter) as Duplex;
}

const chosen = await channel.choose(
  options.files.map((test) => ({ id: channel.idOf(test), test })),
  { facts: {}, files: [] },
);
channel.report({ kind: 'trace', owner: '*', trace: { reads: [], startedProcess: false } });
const files = new Set(chosen.map(({ test }) => test));

// Each file has a process of its own, whose exit code says whether it passed.
subscribe('child_process', (message) => {
  const child = (message as { process: ChildProcess }).process;
  const startedAt = performance.now();
  child.once('exit', (code, signal) => {
    const file = child.spawnargs.find((word) => files.has(word));
    if (file === undefined || signal === 'SIGINT') return;
    const seconds = (performance.now() - startedAt) / 1000;
    const outcome = code === 0 ? 'passed' : 'failed';
    channel.report({ kind: 'outcome', test: channel.idOf(file), outcome, seconds });
  });
});

process.env.COVERLOG_HOST = String(process.pid);
process.execArgv.unshift('--require', createRequire(import.meta.url).resolve('./node-preload.cjs'));
const reporters = await Promise.all(options.reporters.map(({ name }) => reporterOf(name)));
const events = run({
  files: [...files],
  concurrency: options.concurrency,
  timeout: options.timeout,
});
events.on('test:fail', ({ todo, file }) => {
  if (todo !== undefined && todo !== false) return;
  process.exitCode = 1;
  if (file !== undefined && files.has(file))
    channel.report({ kind: 'outcome', test: channel.idOf(file), outcome: 'failed', seconds: 0 });
});
for (const [at, { destination }] of options.reporters.entries()) {
  const standard = { stdout: process.stdout, stderr: process.stderr }[destination];
  events.compose<Duplex>(reporters[at]).pipe(standard ?? createWriteStream(destination));
}
