// Records what a process runs, with V8's own counters. Every JavaScript runner uses it.
import inspector = require('node:inspector');
import type { Script, ScriptRun, Trace } from '../protocol.js' with { 'resolution-mode': 'import' };
import channel = require('./channel.cjs');
import watch = require('./watch.cjs');

type Parsed = inspector.Debugger.ScriptParsedEventDataType & { embedderName?: string };

/** V8 frees no code that it is counting, so a process that runs many files starts afresh. */
const TRACES_PER_START = 20;

const session = new inspector.Session();
/** The user's scripts, by V8's id. */
const scripts = new Map<string, Parsed & { file: string }>();
/** The ids of those compiled since the last trace. */
const recent = new Set<string>();
/** Files that were loaded earlier and still are. What they did then is unknown, so all of them counts. */
const lasting = new Set<string>();
let isConnected = false;
let isCounting = false;
let traces = 0;

/** A session with its own thread is answered at once. */
function ask<Answer>(method: string, params?: object): Answer {
  let reply: { error: Error | null; answer: unknown } | undefined;
  session.post(method, params, (error, answer) => (reply = { error, answer }));
  if (reply === undefined || reply.error) throw reply?.error ?? new Error(`${method} failed`);
  return reply.answer as Answer;
}

/** The user's files that this process has loaded, outside any test's own context. */
function loadedFiles(): string[] {
  if (!isConnected) {
    isConnected = true;
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }: { params: Parsed }) => {
      const name = params.embedderName || params.url;
      if (!/^(file:\/\/\/|\/|\w:)/.test(name)) return;
      const file = watch.pathOf(name).replace(/\?[^/]*$/, '');
      if (!watch.isOwn(file)) return;
      scripts.set(params.scriptId, { ...params, file });
      recent.add(params.scriptId);
    });
    ask('Debugger.enable');
    ask('Debugger.setSkipAllPauses', { skip: true });
  }
  for (const id of recent) {
    const { file, executionContextAuxData: context } = scripts.get(id)!;
    if ((context as { isDefault?: boolean } | undefined)?.isDefault !== false) lasting.add(file);
  }
  recent.clear();
  return [...lasting];
}

function startCounting(): void {
  // Without `detailed`, V8 would stop optimizing.
  ask('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
}

function start(): void {
  if (isCounting) return;
  isCounting = true;
  watch.start();
  loadedFiles();
  ask('Profiler.enable');
  startCounting();
}

function runOf({ scriptId, functions }: inspector.Profiler.ScriptCoverage): ScriptRun {
  const { file, hash, sourceMapURL = '', startColumn } = scripts.get(scriptId)!;
  const script = `${hash}.script`;
  channel.publish(script, (): Script => {
    const { scriptSource } = ask<{ scriptSource: string }>('Debugger.getScriptSource', {
      scriptId,
    });
    return { source: scriptSource, sourceMapUrl: sourceMapURL, prefixLength: -startColumn };
  });
  return {
    file,
    script,
    functions: functions.map(({ ranges }) =>
      ranges.map(({ startOffset, endOffset, count }) => [startOffset, endOffset, count]),
    ),
  };
}

/** What ran since the last call. */
function take(): Trace {
  const { result } = ask<inspector.Profiler.TakePreciseCoverageReturnType>(
    'Profiler.takePreciseCoverage',
  );
  const ran = result.filter(({ scriptId }) => scripts.has(scriptId));
  const counted = new Set(ran.map(({ scriptId }) => scriptId));
  const uncounted = [...recent].filter((id) => !counted.has(id)).map((id) => scripts.get(id)!.file);
  const { reads, startedProcess } = watch.take();
  const trace = {
    scripts: ran.map(runOf),
    reads: [...reads, ...lasting, ...uncounted],
    startedProcess,
  };
  loadedFiles();
  if (++traces % TRACES_PER_START === 0) {
    ask('Profiler.stopPreciseCoverage');
    startCounting();
  }
  return trace;
}

/** Reports what the runner's main process has done and loaded, such as its global set-up. */
function shareWithAll(loaded: string[]): void {
  const { reads, startedProcess } = watch.take();
  const trace = { reads: [...reads, ...loaded.filter(watch.isOwn)], startedProcess };
  channel.report({ kind: 'trace', owner: '*', trace });
}

export = { start, take, loadedFiles, shareWithAll };
