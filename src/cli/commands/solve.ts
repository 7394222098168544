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
import { print, showId, tell, warn } from '../output.js';
import { readNumbered, tellRead, warnOfMadeUpCost } from '../reading.js';
import {
  describeSolution,
  type GoalFlags,
  type LimitFlags,
  searching,
  warnOfShort,
  withGoalFlags,
  withLimits,
} from '../searching.js';
import { warnOfUnknownSets } from '../unknown-sets.js';
import { warnOfUncovered } from '../verdict.js';

interface SolveFlags extends ReadFlags, CostFlags, LimitFlags, GoalFlags {
  json?: boolean;
  seed?: string;
  weightColumn?: string;
  pin?: string[];
  ban?: string[];
}

export function addSolve(program: Command): void {
  const command = plainCommand(program, 'solve', 'print the cheapest cover found for the files')
    .option('--pin <set>', 'always choose this set; may be repeated', repeated)
    .option('--ban <set>', 'never choose this set; may be repeated', repeated);
  withGoalFlags(command).option(
    '--weight-column <column>',
    'what each element counts for in --budget or --share',
  );
  withLimits(command).option('--seed <text>', 'the seed of the search (default: "coverlog")');
  withReadFlags(withCostFlags(command)).action(runSolve);
}

async function runSolve(files: string[], flags: SolveFlags): Promise<void> {
  const { seed, budget, share, times, pin = [], ban = [] } = flags;
  const read = await readNumbered(files, flags);
  const { named, costs, weights } = read;
  if (weights && (budget ?? share) === undefined)
    warn('Every element is covered, whatever it weighs. Weights count with --budget or --share.');
  // A flag overrules the file.
  const pinned = [...(read.pinned ?? []).filter((set) => !ban.includes(set)), ...pin];
  const banned = [...(read.banned ?? []).filter((set) => !pin.includes(set)), ...ban];
  const solution = await searching(
    flags,
    (limits) => {
      // Only now, so that whoever has seen this line can count on Ctrl-C giving the best cover.
      tellRead(read.summary);
      if (pin.length + ban.length > 0) {
        warnOfUnknownSets([...pin, ...ban], new Set(named.setIds));
      }
      const goal = { budget, share, times, weights };
      return solveNumbered(named, { ...limits, ...goal, seed, costs, pinned, banned });
    },
    named.instance.members.length,
  );
  const { search: _, ...answer } = solution;
  tell(describeSolution(solution, flags));
  warnOfShort(solution, flags);
  warnOfMadeUpCost(answer, costs);
  warnOfUncovered(answer.uncoveredElements);
  await print(flags, answer, () => answer.cover.map(showId));
}
