import type { Command } from 'commander';
import { CoverError } from '../../index.js';
import { counted } from '../../model/text.js';
import { describeProved, showCost } from '../../model/verdict.js';
import { atOption, type PointFlags, storeCommand, type StoreFlags } from '../flags.js';
import { changeLines, print, showId, tell } from '../output.js';
import { readWeights } from '../reading.js';
import {
  describeChoice,
  describeEnding,
  type GoalFlags,
  type LimitFlags,
  searching,
  warnOfShort,
  withGoalFlags,
  withLimits,
} from '../searching.js';
import { summaryAt, withHistory, withStore } from '../stores.js';
import { warnOfUncovered } from '../verdict.js';
import { addProve } from './prove.js';

interface ChooseFlags extends PointFlags, GoalFlags {
  weights?: string;
  encoding?: string;
}

export function addSearch(program: Command): void {
  withLimits(storeCommand(program, 'optimize', 'search for a cheaper cover, and adopt it')).action(
    runOptimize,
  );

  addProve(program);

  withGoalFlags(storeCommand(program, 'choose', 'print the best sets for a budget, or for a share'))
    .option('--weights <file>', 'count weight, not elements: a table of element and weight')
    .option('--encoding <name>', 'for weights with no byte-order mark (default: UTF-8)')
    .addOption(atOption())
    .action(runChoose);
}

function runOptimize(location: string, flags: StoreFlags & LimitFlags): Promise<void> {
  return withStore(location, flags, async (store) => {
    const before = store.stats();
    const result = await searching(flags, (options) => store.optimize(options));
    const { added, removed, bound } = result;
    const saved =
      before.cost === before.coverSize && result.cost === result.coverSize
        ? counted(removed.length - added.length, 'set')
        : showCost(sumOfCosts(removed) - sumOfCosts(added));
    const outcome = removed.length > 0 ? `Saved ${saved}` : 'Found nothing cheaper';
    tell(`${describeProved(store.stats(), bound)}. ${outcome}.${describeEnding(result, flags)}`);
    warnOfUncovered(store.uncovered());
    await print(flags, result, () => changeLines(result));

    function sumOfCosts(sets: readonly string[]): number {
      return sets.reduce((sum, set) => sum + store.costOf(set), 0);
    }
  });
}

async function runChoose(location: string, flags: ChooseFlags): Promise<void> {
  const { budget, share, times } = flags;
  const goal = { budget, share, times };
  if ((budget ?? share ?? times) === undefined) {
    throw new CoverError('INVALID_OPTION', 'Give --budget COST, --share SHARE or --times K.');
  }
  const choice = await withHistory(location, flags, async (history) => {
    const { stats } = await summaryAt(history, flags.at);
    warnOfUncovered(stats.uncovered);
    const weights =
      flags.weights === undefined
        ? undefined
        : await readWeights(flags.weights, flags, (await history.at(stats.seq)).elements());
    return history.choose({ ...goal, weights, at: stats.seq });
  });
  tell(describeChoice(choice, goal));
  warnOfShort(choice, goal);
  await print(flags, choice, () => choice.cover.map(showId));
}
