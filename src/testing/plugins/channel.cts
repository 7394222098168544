// How a runner's plugin talks to coverlog: through files in a folder, since pipes do not pass
// through `npx` or reach a runner's workers. python/coverlog_pytest/channel.py is the same for Python.
import fs = require('node:fs');
import path = require('node:path');
import threads = require('node:worker_threads');
import type { Listing, Plan, Report, Request } from '../protocol.js' with {
  'resolution-mode': 'import',
};

const POLL_MS = 5;

// Tests may replace these, or clear the environment.
const { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } = fs;
const folder = process.env.COVERLOG_RUN ?? '';
const writer = `${process.pid}-${threads.threadId}`;

function read<Value>(name: string): Value {
  return JSON.parse(readFileSync(path.join(folder, name), 'utf8')) as Value;
}

const request = read<Request>('request.json');

/** Writes a file of the folder whole, unless it is there. */
function publish(name: string, value: () => unknown): void {
  const file = path.join(folder, name);
  if (existsSync(file)) return;
  writeFileSync(`${file}.${writer}`, JSON.stringify(value()));
  renameSync(`${file}.${writer}`, file);
}

function report(message: Report): void {
  appendFileSync(path.join(folder, `${writer}.reports`), `${JSON.stringify(message)}\n`);
}

/** A test file's id. Projects may share a file, so a named project is part of it. */
function idOf(file: string, project?: string): string {
  const id = path.relative(request.root, file).split(path.sep).join('/');
  return project ? `${id}::${project}` : id;
}

/** Gives the tests to run, in order, each with its usual time. With none, it ends the process. */
async function choose<Test>(
  tests: { id: string; test: Test }[],
  { facts, files }: Pick<Listing, 'facts' | 'files'>,
): Promise<{ test: Test; seconds: number }[]> {
  const { NODE_ENV, NODE_OPTIONS, TZ } = process.env;
  const listing: Listing = {
    tests: tests.map(({ id }) => ({ id })),
    facts: {
      ...facts,
      'Node.js': `${process.version} ${process.platform} ${process.arch}`,
      'NODE_ENV, NODE_OPTIONS or TZ': JSON.stringify([NODE_ENV, NODE_OPTIONS, TZ]),
    },
    files,
  };
  publish('listing.json', () => listing);
  while (!existsSync(path.join(folder, 'plan.json'))) {
    // This throws once coverlog has died.
    process.kill(request.pid, 0);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  const plan = read<Plan>('plan.json');
  if (plan.length === 0 && tests.length > 0) process.exit(0);
  return plan.flatMap(([id, seconds]) =>
    tests.filter((one) => one.id === id).map(({ test }) => ({ test, seconds })),
  );
}

export = { request, publish, report, idOf, choose };
