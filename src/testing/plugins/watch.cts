// Notices the files that a process reads, and the processes that it starts.
import processes = require('node:child_process');
import fs = require('node:fs');
import modules = require('node:module');
import path = require('node:path');
import url = require('node:url');
import threads = require('node:worker_threads');
import channel = require('./channel.cjs');

/** Runners and loaders, whose own reads and processes are not the tests'. */
const TOOL =
  /node:internal\/(modules|test_runner\/runner|source_map)|node_modules[\\/](@?jest|jest-[\w-]+|(ts|babel)-jest|@?vitest|vite|vite-node|tsx|ts-node|source-map-support)[\\/]/;
/** What a tool reads to load code. The code is recorded as it runs, and the rest is environment. */
const LOADED = /\.[cm]?[jt]sx?$|[\\/](package\.json|[jt]sconfig[^\\/]*|\.[^\\/]*)?$/;
/** Parts of them that, in a worker of Vitest's, read only on a test's behalf. */
const FOR_TEST = /node_modules[\\/](@vitest[\\/]snapshot|vite[\\/]dist[\\/]node[\\/]chunks)[\\/]/;
const STACK_DEPTH = 40;
const TOP = path.join(channel.request.top, path.sep);

const seen = { reads: new Set<string>(), startedProcess: false };
const owned = new Map<string, boolean>();
const { readdirSync, statSync } = fs;
let isWatching = false;

/** Whether a file is the user's: neither installed, nor one of these plugins. */
function isOwn(file: string): boolean {
  let answer = owned.get(file);
  if (answer === undefined) {
    answer =
      path.isAbsolute(file) &&
      !file.startsWith(__dirname) &&
      !path.relative(channel.request.root, file).split(path.sep).includes('node_modules');
    owned.set(file, answer);
  }
  return answer;
}

/** The path of one of the user's files or folders in the repository. */
function watchedPath(target: unknown): string | undefined {
  if (typeof target === 'number') return undefined;
  const file = path.resolve(pathOf(String(target)));
  return (file + path.sep).startsWith(TOP) && isOwn(file) ? file : undefined;
}

/** The path of a file, given as a path or as a URL. */
function pathOf(name: string): string {
  return name.startsWith('file:') ? url.fileURLToPath(name) : name;
}

/** Whether the nearest caller that is a tool or the user's code is a tool. */
function isCalledByTool(): boolean {
  // oxlint-disable-next-line typescript/unbound-method -- It is only put back.
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.stackTraceLimit = STACK_DEPTH;
  Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName() ?? '');
  const callers = new Error().stack as unknown as string[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const nearest = callers.find((caller) => TOOL.test(caller) || isOwn(pathOf(caller))) ?? '';
  return TOOL.test(nearest) && !('__vitest_worker__' in globalThis && FOR_TEST.test(nearest));
}

function noteRead(target: unknown, ending = ''): void {
  const file = watchedPath(target)?.concat(ending);
  if (file === undefined || seen.reads.has(file)) return;
  if (!(LOADED.test(file) && isCalledByTool())) seen.reads.add(file);
}

/** Notes the listing of a folder and of those inside it, and with `areRead` their files too. */
function noteTree(target: unknown, areRead: boolean): void {
  const top = watchedPath(target);
  if (top === undefined) return;
  if (!statSync(top).isDirectory()) return areRead ? noteRead(top) : undefined;
  noteRead(top, path.sep);
  for (const name of readdirSync(top)) noteTree(path.join(top, name), areRead);
}

/** A tool looks for many files, to resolve imports. Of those, only a snapshot counts. */
function noteLookFor([target]: unknown[]): void {
  const file = watchedPath(target);
  // Babel looks for these with no tool on the stack, and they are environment.
  if (file === undefined || path.basename(file).startsWith('.babel')) return;
  if (file.endsWith('.snap') || !isCalledByTool()) seen.reads.add(file);
}

function noteProcess(): void {
  seen.startedProcess ||= !isCalledByTool();
}

/** Has `note` hear of each call of these functions or classes, which otherwise stay as they are. */
function spy(owner: object, names: string[], note: (args: unknown[]) => void): void {
  const hear = (args: unknown[]): unknown[] => {
    try {
      note(args);
    } catch {
      // The arguments are bad, which the function itself will say.
    }
    return args;
  };
  const functions = owner as Record<string, (...args: unknown[]) => unknown>;
  for (const name of names.filter((one) => one in owner)) {
    functions[name] = new Proxy(functions[name], {
      apply: (target, self, args) => Reflect.apply(target, self, hear(args)),
      construct: (target, args, heir) => Reflect.construct(target, hear(args), heir) as object,
    });
  }
}

function start(): void {
  if (isWatching) return;
  isWatching = true;
  const andSync = (...names: string[]): string[] => names.flatMap((name) => [name, `${name}Sync`]);
  for (const owner of [fs, fs.promises]) {
    spy(owner, [...andSync('readFile', 'copyFile'), 'createReadStream'], ([file]) =>
      noteRead(file),
    );
    spy(owner, andSync('open'), ([file, flags]) => /^[wa]/.test(String(flags)) || noteRead(file));
    spy(owner, andSync('exists', 'access', 'stat'), noteLookFor);
    spy(owner, andSync('readdir', 'opendir'), ([folder, options]) =>
      (options as { recursive?: boolean } | undefined)?.recursive
        ? noteTree(folder, false)
        : noteRead(folder, path.sep),
    );
    spy(owner, andSync('cp'), ([source]) => noteTree(source, true));
  }
  spy(processes, ['spawnSync', 'execSync', 'execFileSync'], noteProcess);
  spy(processes.ChildProcess.prototype, ['spawn'], noteProcess);
  spy(threads, ['Worker'], noteProcess);
  // Hooks of Node's loader run in a thread that is not recorded.
  spy(modules, ['register'], ([name, parent]) => {
    const base = (parent as { parentURL?: string }).parentURL ?? (parent as string);
    if (/^(\.|file:)/.test(String(name))) noteRead(new URL(String(name), base));
  });
  modules.syncBuiltinESMExports();
}

/** What was seen since the last call. */
function take(): { reads: string[]; startedProcess: boolean } {
  const taken = { reads: [...seen.reads], startedProcess: seen.startedProcess };
  seen.reads.clear();
  seen.startedProcess = false;
  return taken;
}

export = { start, spy, take, isOwn, pathOf };
