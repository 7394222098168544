// What the runner reported, gathered and summed up.
import type { TestRun } from '../model/test-run.js';
import { append } from '../model/append.js';
import { memoized, sum } from './helpers.js';
import type { Decision } from './decide.js';
import type { Outcome, Report, Trace } from './protocol.js';

export interface Results {
  outcomes: Map<string, { outcome: Outcome; seconds: number }>;
  traces: Map<string, Trace[]>;
  /** Whether something failed that cannot be laid to one test. */
  isInDoubt: boolean;
}

export interface TestResult {
  exitCode: number;
  /** Undefined if the runner ended without having listed its tests. */
  decision: Decision | undefined;
  ran: string[];
  failed: string[];
  figures: TestRun;
}

export async function gather(reports: AsyncIterable<Report>): Promise<Results> {
  const results: Results = { outcomes: new Map(), traces: new Map(), isInDoubt: false };
  // Tests hold the same elements many times over, and one copy of each is enough.
  const share = memoized((text) => text);
  for await (const report of reports) {
    if (report.kind === 'doubt') results.isInDoubt = true;
    else if (report.kind === 'trace')
      append(results.traces, report.owner, {
        ...report.trace,
        elements: report.trace.elements?.map(share),
      });
    else {
      // A test may be reported more than once, and the worst outcome stands.
      const earlier = results.outcomes.get(report.test) ?? report;
      const isWorse = earlier.outcome === 'passed' || report.outcome === 'failed';
      results.outcomes.set(report.test, {
        outcome: (isWorse ? report : earlier).outcome,
        seconds: Math.max(earlier.seconds, report.seconds),
      });
    }
  }
  return results;
}

export function summarize(
  exitCode: number,
  decision: Decision | undefined,
  { outcomes }: Results,
): TestResult {
  const { stale = [], fresh = [], banned = [], deferred = new Set() } = decision ?? {};
  const ran = stale.map(({ test }) => test).filter((test) => outcomes.has(test));
  // A file that could not be collected fails too, though it is not a test.
  const reported = new Set([...ran, ...outcomes.keys()]);
  const failed = [...reported].filter((test) => outcomes.get(test)!.outcome === 'failed');
  const figures = {
    tests: stale.length + fresh.length + banned.length,
    ran: ran.length,
    failed: failed.length,
    deferred: deferred.size,
    seconds: sum(ran.map((test) => outcomes.get(test)!.seconds)),
    savedSeconds: sum(fresh.map((test) => decision!.secondsOf(test))),
  };
  return { exitCode, decision, ran, failed, figures };
}
