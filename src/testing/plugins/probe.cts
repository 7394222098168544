// Records what a process runs, with V8's own counters. Every JavaScript runner uses it.
import crypto = require('node:crypto');
import fs = require('node:fs');
import inspector = require('node:inspector');
import vm = require('node:vm');
import type { Script, ScriptRun, Trace } from '../protocol.js' with { 'resolution-mode': 'import' };
import channel = require('./channel.cjs');
import watch = require('./watch.cjs');

type Counts = inspector.Profiler.ScriptCoverage;
type OwnCounts = Counts & { file: string };

/** V8 frees no code that it is counting, so counting starts afresh once memory has grown so much. */
const MOST_GROWTH_BYTES = 200 << 20;

// Tests may replace these.
const { existsSync, readFileSync } = fs;
const memoryUsage = process.memoryUsage.bind(process);
const session = new inspector.Session();
/** What the runner has compiled from each of the user's files since the last trace. */
const compiled = new Map<string, (Script & { length: number })[]>();
/** The name that each script was published under, by V8's id. */
const published = new Map<string, string>();
/** Files that stay loaded from one test file to the next. All of such a file counts for later ones. */
const lasting = new Set<string>();
/** The files of this trace that will stay loaded. */
const arriving = new Set<string>();
let starts = 0;
let leastHeapBytes = Infinity;

session.connect();

/** A session with its own thread is answered at once. */
function ask<Answer>(method: string, params?: object): Answer {
  let reply: { error: Error | null; answer: unknown } | undefined;
  session.post(method, params, (error, answer) => (reply = { error, answer }));
  if (reply === undefined || reply.error) throw reply?.error ?? new Error(`${method} failed`);
  return reply.answer as Answer;
}

/** The user's file that a script is named after, if any. */
function fileOf(name: string): string | undefined {
  if (!/^(file:\/\/\/|\/|\w:)/.test(name)) return undefined;
  const file = watch.pathOf(name).replace(/\?[^/]*$/, '');
  return watch.isOwn(file) ? file : undefined;
}

/** The debugger knows every script, but while it is on, V8 compiles everything afresh. */
function withDebugger<Result>(use: () => Result): Result {
  ask('Debugger.enable');
  try {
    return use();
  } finally {
    ask('Debugger.disable');
  }
}

/** The user's files that this process has loaded. */
function loadedFiles(): string[] {
  const names: string[] = [];
  session.on('Debugger.scriptParsed', ({ params }) => names.push(params.url));
  withDebugger(() => session.removeAllListeners('Debugger.scriptParsed'));
  // Vite loads its configuration from a copy, which it then deletes.
  return names.flatMap((name) => fileOf(name) ?? []).filter((file) => existsSync(file));
}

/** Notes a call of `node:vm`, whose first argument is the code and whose last is the options. */
function noteCompiling(args: unknown[]): string | undefined {
  const options = args.at(-1) as { filename?: string; identifier?: string; columnOffset?: number };
  const file = fileOf(options.filename ?? options.identifier ?? '');
  if (file === undefined) return undefined;
  const source = args[0] as string;
  // V8 would reuse code from before the last start, whose counters are gone.
  const marked = `${source}\n// ${starts}`;
  args[0] = marked;
  const script = {
    file,
    source,
    prefixLength: -(options.columnOffset ?? 0),
    length: marked.length,
  };
  compiled.set(file, [...(compiled.get(file) ?? []), script]);
  return file;
}

function startCounting(): void {
  starts++;
  leastHeapBytes = Infinity;
  // Without `detailed`, V8 would stop optimizing. Without `callCount`, it would leave out functions
  // that an earlier file ran.
  ask('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
}

function restartIfGrown(): void {
  const heapBytes = memoryUsage().heapUsed;
  leastHeapBytes = Math.min(leastHeapBytes, heapBytes);
  if (heapBytes < leastHeapBytes + MOST_GROWTH_BYTES) return;
  ask('Profiler.stopPreciseCoverage');
  startCounting();
}

function start(): void {
  if (starts > 0) return;
  for (const file of Object.keys(require.cache).filter(watch.isOwn)) lasting.add(file);
  watch.start();
  watch.spy(vm, ['Script', 'SourceTextModule', 'compileFunction', 'runInContext'], noteCompiling);
  watch.spy(vm, ['runInThisContext'], (args) => {
    const file = noteCompiling(args);
    if (file !== undefined) arriving.add(file);
  });
  ask('Profiler.enable');
  startCounting();
}

/** The code that V8 counted, if it can be had without the debugger. */
function scriptOf({ file, functions }: OwnCounts): Script | undefined {
  const length = functions[0].ranges[0].endOffset;
  const found = compiled.get(file)?.filter((script) => script.length === length) ?? [];
  if (found.length > 0)
    return found.every(({ source }) => source === found[0].source) ? found[0] : undefined;
  const source = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return source.length === length ? { file, source, prefixLength: 0 } : undefined;
}

function publish(id: string, script: Script): void {
  const name = `${crypto.createHash('sha1').update(script.file).update(script.source).digest('hex')}.script`;
  channel.publish(name, () => script);
  published.set(id, name);
}

/** Publishes the code of each script that ran, but for those whose every byte counts. */
function publishAll(ran: OwnCounts[]): void {
  const unknown: OwnCounts[] = [];
  for (const counts of ran) {
    if (published.has(counts.scriptId) || lasting.has(counts.file)) continue;
    const script = scriptOf(counts);
    if (script === undefined) unknown.push(counts);
    else publish(counts.scriptId, script);
  }
  if (unknown.length === 0) return;
  withDebugger(() => {
    for (const { file, scriptId } of unknown) {
      const answer = ask<{ scriptSource: string }>('Debugger.getScriptSource', { scriptId });
      publish(scriptId, { file, source: answer.scriptSource, prefixLength: 0 });
    }
  });
}

/** What ran since the last call. `loaded` may name files that were loaded before the start. */
function take(loaded: Iterable<string> = []): Trace {
  // This comes first, so that the probe's own reads are left out.
  const { reads, startedProcess } = watch.take();
  const ran = ask<{ result: Counts[] }>('Profiler.takePreciseCoverage').result.flatMap((counts) => {
    const file = fileOf(counts.url);
    return file === undefined ? [] : { ...counts, file };
  });
  for (const { file } of ran) if (!compiled.has(file)) arriving.add(file);
  publishAll(ran);

  const mapped = ran.filter(({ scriptId }) => published.has(scriptId));
  const scripts = mapped.map(({ scriptId, functions }): ScriptRun => ({
    script: published.get(scriptId)!,
    functions: functions.map(({ ranges }) =>
      ranges.map(({ startOffset, endOffset, count }) => [startOffset, endOffset, count]),
    ),
  }));
  const counted = new Set(mapped.map(({ file }) => file));
  const known = [...compiled.keys(), ...[...loaded].flatMap((name) => fileOf(name) ?? [])];
  reads.push(...lasting, ...known.filter((file) => !counted.has(file)));

  for (const file of arriving) lasting.add(file);
  arriving.clear();
  compiled.clear();
  watch.take();
  restartIfGrown();
  return { scripts, reads, startedProcess };
}

/** Reports what the runner's main process has done and loaded, such as its global set-up. */
function shareWithAll(loaded: string[]): void {
  const { reads, startedProcess } = watch.take();
  const trace = { reads: [...reads, ...loaded.filter(watch.isOwn)], startedProcess };
  channel.report({ kind: 'trace', owner: '*', trace });
}

export = { start, take, loadedFiles, shareWithAll };
