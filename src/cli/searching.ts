import { type Command, Option } from 'commander';
import { CoverError, type OptimizeOptions, type OptimizeResult } from '../index.js';
import { counted, grouped } from '../model/text.js';
import { showCost } from '../model/verdict.js';
import { limitsOf } from '../search/options.js';
import { cost, seconds, share, wholeNumber } from './flags.js';
import { interruptibly } from './interrupt.js';
import { type Progress, startProgress } from './progress.js';

// What the commands that search have in common: limits, goals, progress and their closing words.

export interface LimitFlags {
  time?: number;
  steps?: number;
}

export interface OptimizeFlags extends LimitFlags {
  optimize?: boolean;
}

export interface GoalFlags {
  budget?: number;
  share?: number;
}

const DEFAULT_SECONDS = 2;

export function withLimits(command: Command): Command {
  return command
    .option(
      '--time <seconds>',
      `stop after this long (default: ${DEFAULT_SECONDS}, unless --steps is given)`,
      seconds,
    )
    .option(
      '--steps <n>',
      'stop after n steps, for the same result on any machine',
      wholeNumber(0),
    );
}

export function withOptimizeFlags(command: Command): Command {
  return withLimits(
    command
      .optionsGroup('Searching:')
      .option('--optimize', 'search for the cheapest cover, and end the commit on it'),
  );
}

export function withGoalFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--budget <cost>', 'cover as many elements as this cost allows')
        .argParser(cost)
        .conflicts('share'),
    )
    .option('--share <share>', 'cover this share of the elements, such as 0.95 or 95%', share);
}

export function refuseIdleLimits({ optimize, time, steps }: OptimizeFlags): void {
  if (optimize || (time === undefined && steps === undefined)) return;
  throw new CoverError('INVALID_OPTION', '--time and --steps limit a search. Add --optimize.');
}

/** The options of a search that shows its progress. */
export function searchOptions(
  flags: LimitFlags,
  progress: Progress,
  signal: AbortSignal,
  memberships?: number,
): OptimizeOptions {
  const limits = { timeMs: flags.time && flags.time * 1000, steps: flags.steps };
  const { timeMs = Infinity, steps = Infinity } = limitsOf(limits, memberships);
  const onProgress: OptimizeOptions['onProgress'] = (now) =>
    progress.update(
      Math.min(1, Math.max(now.elapsedMs / timeMs, now.steps / steps)),
      `cost ${showCost(now.cost)}, lower bound ${showCost(now.bound)}`,
    );
  return { ...limits, signal, onProgress };
}

/** Runs a search with a progress line. Ctrl-C stops it and keeps its best. */
export async function searching<Result>(
  flags: LimitFlags,
  search: (options: OptimizeOptions) => Promise<Result>,
  memberships?: number,
): Promise<Result> {
  const progress = await startProgress();
  return interruptibly((signal) =>
    search(searchOptions(flags, progress, signal, memberships)),
  ).finally(() => progress.stop());
}

/** A sentence to add when a search might have done better, with its space in front. */
export function whyStopped(stopped: OptimizeResult['stopped'] | undefined): string {
  switch (stopped) {
    case 'time':
      return ' More --time may improve it.';
    case 'steps':
      return ' More --steps may improve it.';
    case 'aborted':
      return ' The search was interrupted.';
    case 'optimal':
    case undefined:
      return '';
  }
}

/** What a choice reached, and whether that is what was asked for. */
export function describeChoice(
  choice: { cover: string[]; cost: number; covered: number; elements: number },
  goal: GoalFlags,
): string {
  const { cover, covered, elements } = choice;
  // Rounded down, so that 100% means all.
  const percent = elements === 0 ? 100 : Math.floor((covered * 1000) / elements) / 10;
  const reached =
    `${counted(cover.length, 'set')}, cost ${showCost(choice.cost)}, covering ` +
    `${grouped(covered)} of ${counted(elements, 'element')} (${percent}%).`;
  if (covered / elements < (goal.share ?? 0)) return `${reached} The rest are in banned sets only.`;
  return reached;
}
