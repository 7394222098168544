import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { type Command, InvalidArgumentError } from 'commander';
import type { CoverOptions, Store } from '../../index.js';
import { CoverError, messageOf } from '../../model/errors.js';
import { storeCommand, type StoreFlags, wholeNumber, withCreateFlags } from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { print, tell, warn } from '../output.js';
import { storeOptionsOf } from '../stores.js';

interface ServeFlags extends StoreFlags, CoverOptions {
  port: number;
  host: string;
  readOnly?: boolean;
  autoOptimize: boolean;
}

export function addServe(program: Command): void {
  const command = storeCommand(program, 'serve', 'serve a store over HTTP, and improve its cover')
    .option('--port <number>', '0 picks a free one', port, 2687)
    .option('--host <address>', 'any but a loopback address needs COVERLOG_TOKEN', '127.0.0.1')
    .option('--read-only', 'refuse every write')
    .option('--no-auto-optimize', 'do not search for a cheaper cover in the background');
  withCreateFlags(command).action(runServe);
}

function port(given: string): number {
  if (wholeNumber(0)(given) <= 65_535) return Number(given);
  throw new InvalidArgumentError('Expected a port from 0 to 65535.');
}

async function runServe(location: string, flags: ServeFlags): Promise<void> {
  const { startServer } = await import('../../server/index.js');
  const { host, port, readOnly, autoOptimize } = flags;
  const { url, stop } = await startServer(location, {
    host,
    port,
    token: process.env.COVERLOG_TOKEN?.trim() || undefined,
    store: { ...storeOptionsOf(flags), readOnly, autoOptimize, onWarning: warn },
    makeReport: (store, signal) =>
      location === ':memory:' ? reportOfMemory(store) : reportInChild(location, flags, signal),
    onFault: (error) => tell(`error: ${messageOf(error)}`),
  });
  await interruptibly((signal) =>
    Promise.all([once(signal, 'abort'), print(flags, { url }, () => [url])]),
  );
  await stop();
}

/** A report reads the whole log and may need much memory, so another process makes it. */
async function reportInChild(
  location: string,
  { name }: StoreFlags,
  signal: AbortSignal,
): Promise<string> {
  const args = ['report', '--output=-', ...(name ? [`--name=${name}`] : []), '--', location];
  const child = spawn(process.execPath, [process.argv[1], ...args], { signal });
  const [page, complaint] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  // A store that fails verification still has a page, which says so.
  if (page.endsWith('</html>\n')) return page;
  throw new CoverError('STORAGE', `The report could not be made. ${complaint.trim()}`);
}

/** No other process can open a store in memory. */
async function reportOfMemory(store: Store): Promise<string> {
  const { collect, nameOfFile, renderPage } = await import('../../report/index.js');
  return renderPage(await collect(store, { store: nameOfFile(':memory:'), verify: true }));
}
