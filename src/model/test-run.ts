// A run of `coverlog test`, as the note of its commit. People read the note in the log, and the
// report reads it back. Stores keep their notes for good, so `parseRun` must go on reading this form.

export interface TestRun {
  /** The hash of the project's git commit, if it has one. */
  revision?: string;
  /** How many tests the suite has. */
  tests: number;
  ran: number;
  failed: number;
  /** Stale tests that were left for a later run. */
  deferred: number;
  /** The time of the tests that ran. */
  seconds: number;
  /** The recorded time of the fresh tests, which were skipped. */
  savedSeconds: number;
}

const NOTE =
  /^coverlog test(?: at ([0-9a-f]+))?: ran (\d+) of (\d+) tests in (\d+\.?\d*) s, (\d+) failed, (\d+) deferred, saved (\d+\.?\d*) s$/;

/** `coverlog test at 1a2b3c4: ran 12 of 509 tests in 1.25 s, 1 failed, 3 deferred, saved 40.1 s`. */
export function describeRun(run: TestRun): string {
  const time = (seconds: number): string => `${Number(seconds.toFixed(3))} s`;
  return (
    `coverlog test${run.revision ? ` at ${run.revision}` : ''}: ` +
    `ran ${run.ran} of ${run.tests} tests in ${time(run.seconds)}, ` +
    `${run.failed} failed, ${run.deferred} deferred, saved ${time(run.savedSeconds)}`
  );
}

/** Undefined for any other note. */
export function parseRun(note = ''): TestRun | undefined {
  const match = NOTE.exec(note);
  if (match === null) return undefined;
  const [ran, tests, seconds, failed, deferred, savedSeconds] = match.slice(2).map(Number);
  return { revision: match[1], tests, ran, failed, deferred, seconds, savedSeconds };
}
