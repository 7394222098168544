import { type Command, Option } from 'commander';
import { type Choice, CoverError, type OptimizeOptions, type Solution } from '../index.js';
import { counted, examples, grouped } from '../model/text.js';
import { describeGap, describeProved, showCost } from '../model/verdict.js';
import { limitsOf, type SearchReport } from '../search/options.js';
import { cost, seconds, share, wholeNumber } from './flags.js';
import { interruptibly } from './interrupt.js';
import { warn } from './output.js';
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
  times?: number;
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
    .option('--share <share>', 'cover this share of the elements, such as 0.95 or 95%', share)
    .option(
      '--times <k>',
      'count an element as covered only when k chosen sets hold it',
      wholeNumber(1),
    );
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

/** A sentence to add only if the search might have done better, with its space in front. */
export function describeEnding(
  { stopped, steps }: Pick<SearchReport, 'stopped' | 'steps'>,
  limits: LimitFlags,
): string {
  if (stopped === 'aborted') return ' The search was interrupted.';
  if (stopped === 'time') return ' More --time may improve it.';
  // A search that could gain no more also ends with `steps`.
  const ranOut = stopped === 'steps' && steps >= (limits.steps ?? Infinity);
  return ranOut ? ' More --steps may improve it.' : '';
}

/** The verdict of `solve`, whatever was asked of it. */
export function describeSolution(solution: Solution, flags: GoalFlags & LimitFlags): string {
  const { covered, weight, coverageBound, bound, search } = solution;
  if ((flags.budget ?? flags.share) !== undefined) {
    const isBest = (weight ?? covered!) >= (coverageBound ?? Infinity);
    const ending = isBest ? '' : describeEnding(search, flags);
    return describeChoice({ ...solution, covered: covered! }, flags) + ending;
  }
  const each = (flags.times ?? 1) > 1 ? `, covering each element${timesOver(flags)}` : '';
  return `${describeProved(solution, bound)}${each}.${describeEnding(search, flags)}`;
}

/** What a choice reached, and whether that is what was asked for. */
export function describeChoice(choice: Omit<Choice, 'curve'>, goal: GoalFlags): string {
  const { cover, cost, covered, elements, bound, coverageBound } = choice;
  const sets = `${counted(cover.length, 'set')}, cost ${showCost(cost)}`;
  if ((goal.budget ?? goal.share) === undefined) {
    return `${sets}, ${describeGap(cost, bound!)}, covering each element${timesOver(goal)}.`;
  }
  const [reached, total] = [choice.weight ?? covered, choice.totalWeight ?? elements];
  const weight =
    choice.weight === undefined ? '' : `, which weigh ${showCost(reached)} of ${showCost(total)}`;
  // Rounded down, so that 100% means all.
  const percent =
    total === 0 || reached === total ? 100 : Math.floor((reached * 1000) / total) / 10;
  const count = `${grouped(covered)} of ${counted(elements, 'element')}${timesOver(goal)}`;
  const text = `${sets}, covering ${count}${weight} (${percent}%).`;
  if (reached / total < (goal.share ?? 0) - 1e-12)
    return `${text} The rest are in banned sets only.`;
  if (coverageBound === undefined || reached === total) return text;
  return reached >= coverageBound
    ? `${text} That is the most that this budget can cover.`
    : `${text} No choice within this budget covers more than ${showCost(coverageBound)}.`;
}

function timesOver({ times = 1 }: GoalFlags): string {
  return times === 1 ? '' : times === 2 ? ' twice' : ` ${grouped(times)} times`;
}

/** Names the elements that cannot be covered as many times as `--times` asks. */
export function warnOfShort(
  { shortElements = [] }: Pick<Choice, 'shortElements'>,
  { times = 1 }: GoalFlags,
): void {
  if (times === 1 || shortElements.length === 0) return;
  const is = shortElements.length === 1 ? 'is' : 'are';
  warn(
    `${counted(shortElements.length, 'element')} ${is} in fewer than ${grouped(times)} unbanned sets, ` +
      `and cannot be covered that often: ${examples(shortElements)}.`,
  );
}
