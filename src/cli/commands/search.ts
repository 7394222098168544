import type { Command } from 'commander';
import { type OptimizeOptions, type Solution, solve } from '../../index.js';
import { counted, grouped } from '../../model/text.js';
import {
  plainCommand,
  type ReadFlags,
  seconds,
  storeCommand,
  type StoreFlags,
  wholeNumber,
  withReadFlags,
} from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { changeLines, describeCover, print, showId, tell } from '../output.js';
import { startProgress } from '../progress.js';
import { readElements, tellRead } from '../reading.js';
import { withStore } from '../stores.js';

interface SearchFlags extends StoreFlags {
  time?: number;
  steps?: number;
}

const DEFAULT_SECONDS = 2;

const STOPPED: Record<Solution['search']['stopped'], string> = {
  optimal: 'The search proved its cover optimal',
  time: 'The search used its time',
  steps: 'The search used its steps',
  aborted: 'The search was interrupted',
};

export function addSearch(program: Command): void {
  withLimits(storeCommand(program, 'optimize', 'search for a smaller cover, and adopt it')).action(
    async (location: string, flags: SearchFlags) => {
      const result = await withStore(location, flags, (store) =>
        searching(flags, (options) => store.optimize(options)),
      );
      const saved = result.removed.length - result.added.length;
      const outcome = saved > 0 ? `saved ${counted(saved, 'set')}` : 'found nothing smaller';
      tell(
        `${STOPPED[result.stopped]}, and ${outcome}. The cover at seq ${result.seq} has ${describeCover(result)}.`,
      );
      await print(flags, result, () => changeLines(result));
    },
  );

  const command = withLimits(
    plainCommand(program, 'solve', 'print a small cover of files, with no store'),
  );
  withReadFlags(
    command.option('--seed <text>', 'the seed of the search (default: "coverlog")'),
  ).action(async (files: string[], flags: SearchFlags & ReadFlags & { seed?: string }) => {
    const { elements, summary } = await readElements(files, flags);
    const solution = await searching(flags, (options) => {
      tellRead(summary);
      return solve(elements, { ...options, seed: flags.seed });
    });
    const { search, ...answer } = solution;
    const proved = { coverSize: answer.coverSize, lowerBound: search.lowerBound };
    tell(`${STOPPED[search.stopped]}. The cover has ${describeCover(proved)}.`);
    await print(flags, answer, () => answer.cover.map(showId));
  });
}

function withLimits(command: Command): Command {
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

/** Runs a search with a progress line. Ctrl-C stops it and keeps its best. */
async function searching<Result>(
  flags: SearchFlags,
  search: (options: OptimizeOptions) => Promise<Result>,
): Promise<Result> {
  const { steps, time = steps === undefined ? DEFAULT_SECONDS : Infinity } = flags;
  const progress = await startProgress();
  const onProgress: OptimizeOptions['onProgress'] = (now) =>
    progress.update(
      Math.max(now.elapsedMs / 1000 / time, now.steps / (steps ?? Infinity)),
      `cover ${grouped(now.coverSize)}, lower bound ${grouped(now.lowerBound)}`,
    );
  return interruptibly((signal) =>
    search({ timeMs: time * 1000, steps, signal, onProgress }),
  ).finally(() => progress.stop());
}
