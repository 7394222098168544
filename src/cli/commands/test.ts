import { type Command, InvalidArgumentError, Option } from 'commander';
import { counted, examples, grouped } from '../../model/text.js';
import type { Budget, Decision, RunnerName, TestResult } from '../../testing/index.js';
import { plainCommand, share, type StoreFlags, withConnectFlags } from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { print, showId, tell, warn } from '../output.js';
import { connectOptionsOf } from '../stores.js';

interface TestFlags extends StoreFlags {
  db?: string;
  runner?: RunnerName;
  budget?: Budget;
  all?: boolean;
  dryRun?: boolean;
}

const REASONS_SHOWN = 5;
const SECONDS_IN = { ms: 0.001, s: 1, m: 60, h: 3600 };

export function addTest(program: Command): void {
  withConnectFlags(
    plainCommand(program, 'test', 'run the tests that a change can affect, likeliest failure first')
      .argument('[command...]', "after --, the runner's command (default: detected)")
      .option('--db <db>', 'a SQLite file, or a postgres:// URL (default: .coverlog/tests.db)')
      .addOption(
        new Option('--runner <name>', 'default: detected').choices([
          'pytest',
          'vitest',
          'jest',
          'node',
        ]),
      )
      .option('--budget <time>', 'run only what fits, as 30s, 5m or 10% of the suite', budget)
      .option('--all', 'run every test, stale or not')
      .option('--dry-run', 'say which tests would run and why, and run none'),
  ).action(runTest);
}

function budget(text: string): Budget {
  if (text.endsWith('%')) return { share: share(text) };
  const [, amount, unit = 's'] = /^(\d+\.?\d*|\.\d+)(ms|s|m|h)?$/.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Write it as 30s, 5m or 10%.');
  return { seconds: Number(amount) * SECONDS_IN[unit as keyof typeof SECONDS_IN] };
}

async function runTest(command: string[], flags: TestFlags): Promise<void> {
  const { runTests } = await import('../../testing/index.js');
  const result = await interruptibly(async (signal) => {
    const ended = await runTests({
      ...flags,
      command,
      connect: connectOptionsOf(flags),
      output: (flags.json || flags.dryRun ? process.stderr : process.stdout).fd,
      signal,
      onDecision: (decision) => flags.dryRun || flags.json || announce(decision).forEach(tell),
      onWarning: warn,
    });
    return signal.aborted ? { ...ended, exitCode: 130 } : ended;
  });
  process.exitCode = result.exitCode;
  const { decision, ran, failed, figures } = result;
  const { stale = [], deferred = [], banned = [] } = decision ?? {};
  if (banned.length > 0) warn(`Banned, and so not run: ${examples(banned)}.`);
  const value = { tests: figures.tests, stale, ran, failed, deferred: [...deferred] };
  await print(flags, value, () =>
    decision === undefined
      ? []
      : flags.dryRun
        ? foretell(decision, result)
        : conclude(decision, result),
  );
}

function time(seconds: number): string {
  return `${grouped(Number(seconds.toFixed(seconds < 10 ? 2 : 0)))} s`;
}

function announce({ stale, fresh, banned }: Decision): string[] {
  const counts = new Map<string, number>();
  for (const { why } of stale) counts.set(why, (counts.get(why) ?? 0) + 1);
  const reasons = [...counts].sort((one, other) => other[1] - one[1]);
  const lines = reasons
    .slice(0, REASONS_SHOWN)
    .map(([why, count]) => `  ${counted(count, 'test')}: ${why}`);
  if (reasons.length > REASONS_SHOWN) lines.push('  --dry-run gives the other reasons.');
  const all = counted(stale.length + fresh.length + banned.length, 'test');
  return [
    `coverlog: ${grouped(stale.length)} of ${all} ${stale.length === 1 ? 'is' : 'are'} stale.`,
    ...lines,
  ];
}

function foretell({ stale, deferred, fresh }: Decision, { figures }: TestResult): string[] {
  return [
    ...stale.map(
      ({ test, why }) =>
        `${showId(test)}  (${deferred.has(test) ? 'deferred: ' : ''}${showId(why)})`,
    ),
    `Would run ${grouped(stale.length - deferred.size)} of ${counted(figures.tests, 'test')}, and skip ${grouped(fresh.length)} unchanged, which saves ${time(figures.savedSeconds)}.`,
  ];
}

function conclude(decision: Decision, { figures }: TestResult): string[] {
  const { tests, ran, failed, deferred, seconds, savedSeconds } = figures;
  const lines = [
    `Ran ${grouped(ran)} of ${counted(tests, 'test')} in ${time(seconds)}${failed > 0 ? `, and ${grouped(failed)} failed` : ''}.`,
  ];
  if (decision.fresh.length > 0)
    lines.push(
      `Skipped ${grouped(decision.fresh.length)} unchanged, which saved ${time(savedSeconds)}.`,
    );
  const later = [...decision.deferred].reduce((total, test) => total + decision.secondsOf(test), 0);
  if (deferred > 0)
    lines.push(
      `Deferred ${grouped(deferred)} over the budget, of about ${time(later)}. They stay stale.`,
    );
  const unreached = decision.stale.length - deferred - ran;
  if (unreached > 0)
    lines.push(`The runner stopped before ${counted(unreached, 'other stale test')}.`);
  return lines;
}
