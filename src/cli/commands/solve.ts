import type { Command } from 'commander';
import { solveNumbered } from '../../search/solve.js';
import {
  type CostFlags,
  plainCommand,
  type ReadFlags,
  repeated,
  withCostFlags,
  withReadFlags,
} from '../flags.js';
import { print, showId, tell } from '../output.js';
import { readNumbered, tellRead, warnOfMadeUpCost } from '../reading.js';
import {
  describeChoice,
  type GoalFlags,
  type LimitFlags,
  searching,
  whyStopped,
  withGoalFlags,
  withLimits,
} from '../searching.js';
import { warnOfUnknownSets } from '../unknown-sets.js';
import { describeProved } from '../../model/verdict.js';
import { warnOfUncovered } from '../verdict.js';

interface SolveFlags extends ReadFlags, CostFlags, LimitFlags, GoalFlags {
  json?: boolean;
  seed?: string;
  pin?: string[];
  ban?: string[];
}

export function addSolve(program: Command): void {
  const command = plainCommand(program, 'solve', 'print the cheapest cover found for the files')
    .option('--pin <set>', 'always choose this set; may be repeated', repeated)
    .option('--ban <set>', 'never choose this set; may be repeated', repeated);
  withLimits(withGoalFlags(command)).option(
    '--seed <text>',
    'the seed of the search (default: "coverlog")',
  );
  withReadFlags(withCostFlags(command)).action(runSolve);
}

async function runSolve(files: string[], flags: SolveFlags): Promise<void> {
  const { seed, budget, share, pin = [], ban = [] } = flags;
  const read = await readNumbered(files, flags);
  const { named, costs } = read;
  // A flag overrules the file.
  const pinned = [...(read.pinned ?? []).filter((set) => !ban.includes(set)), ...pin];
  const banned = [...(read.banned ?? []).filter((set) => !pin.includes(set)), ...ban];
  const { search, ...answer } = await searching(
    flags,
    (limits) => {
      // Only now, so that whoever has seen this line can count on Ctrl-C giving the best cover.
      tellRead(read.summary);
      if (pin.length + ban.length > 0) {
        warnOfUnknownSets([...pin, ...ban], new Set(named.setIds));
      }
      return solveNumbered(named, { ...limits, seed, costs, pinned, banned, budget, share });
    },
    named.instance.members.length,
  );
  const { covered } = answer;
  tell(
    covered === undefined
      ? `${describeProved(answer, answer.bound)}.${whyStopped(search.stopped)}`
      : describeChoice({ ...answer, covered }, flags),
  );
  warnOfMadeUpCost(answer, costs);
  warnOfUncovered(answer.uncoveredElements);
  await print(flags, answer, () => answer.cover.map(showId));
}
