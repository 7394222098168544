import type { Command } from 'commander';
import type { Store } from '../../index.js';
import { counted, examples, grouped, quote, sourceFileOf } from '../../model/text.js';
import { boundToShow } from '../../policy/bound.js';
import type { SyncDetail } from '../../store/write/sync.js';
import {
  type CostFlags,
  type ReadFlags,
  share,
  storeCommand,
  withCostFlags,
  withCreateFlags,
  withReadFlags,
  withWriteFlags,
  type WriteFlags,
  writeOptionsOf,
} from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { changeLines, print, tell, warn } from '../output.js';
import { startProgress } from '../progress.js';
import { readElements, tellRead } from '../reading.js';
import {
  describeEnding,
  type OptimizeFlags,
  refuseIdleLimits,
  searchOptions,
  withOptimizeFlags,
} from '../searching.js';
import { countByFile, respellings, trafficLines } from '../source-files.js';
import { withStoreOrNew, withStoreToTry } from '../stores.js';
import { verdictOn, warnOfUncovered } from '../verdict.js';

interface SyncFlags extends WriteFlags, ReadFlags, CostFlags, OptimizeFlags {
  partial?: boolean;
  dryRun?: boolean;
  tolerance?: number;
}

export function addSync(program: Command): void {
  const command = storeCommand(program, 'sync', 'make the store equal to files, moving few sets')
    .option('--partial', 'sync only the sets that the files name; the others keep their elements')
    .option('--dry-run', 'print the result, and write nothing')
    .option(
      '--tolerance <share>',
      'keep a valid cover unless another saves more than this (default: 2% with costs, else 0)',
      share,
    );
  withOptimizeFlags(withCostFlags(command));
  withCreateFlags(withWriteFlags(withReadFlags(command))).action(runSync);
}

async function runSync(location: string, files: string[], flags: SyncFlags): Promise<void> {
  refuseIdleLimits(flags);
  const { elements, summary, costs, pinned, banned } = await readElements(files, flags);
  const { dryRun, tolerance } = flags;
  const only = flags.partial ? new Set([...elements.values()].flat()) : undefined;
  const progress = await startProgress();
  // Once the files are read, Ctrl-C cuts a search short and lets the one commit finish.
  const { detail, verdict } = await interruptibly((signal) => {
    tellRead(summary);
    const optimize = flags.optimize && searchOptions(flags, progress, signal);
    const sync = async (store: Store): Promise<{ detail: SyncDetail; verdict: string }> => {
      const done = await store.syncInDetail(
        elements,
        { ...writeOptionsOf(flags), only, costs, optimize, tolerance, dryRun },
        {
          rules: { pinned: pinned ?? [], banned: banned ?? [] },
          onProgress: (events, total) =>
            progress.update(events / total, `${grouped(events)} events applied`),
        },
      );
      progress.update(undefined, 'finishing');
      return { detail: done, verdict: await describeResult(done, flags, signal) };
    };
    return (dryRun ? withStoreToTry : withStoreOrNew)(location, flags, sync);
  }).finally(() => progress.stop());

  tell(verdict);
  describeWrite(detail, dryRun).forEach(tell);
  warnOfLosses(detail, dryRun);
  warnOfUncovered(detail.outcome?.uncovered ?? []);
  await print(flags, detail.result, () => changeLines(detail.result));
}

async function describeResult(
  { result, outcome }: SyncDetail,
  flags: OptimizeFlags,
  signal: AbortSignal,
): Promise<string> {
  if (outcome === undefined) {
    return `This idempotency key was used at seq ${result.seq}, so nothing was written. That write's result follows.`;
  }
  const { stats, search, tolerance } = outcome;
  const shown = await boundToShow(outcome, {
    prove: () => outcome.prove(signal),
    searched: search?.bound,
  });
  const verdict = `${verdictOn(stats, shown)}.`;
  const gap = stats.cost - shown.bound;
  if (shown.isRough || gap <= 0) return verdict;
  const isKept = search ? search.cost < stats.cost : gap <= tolerance * stats.cost;
  if (isKept) return `${verdict} That is within --tolerance.`;
  return (
    verdict + (search ? describeEnding(search, flags) : ' --optimize searches for a cheaper cover.')
  );
}

function describeWrite({ result, outcome }: SyncDetail, dryRun = false): string[] {
  if (outcome === undefined) return [];
  const { seqBefore, came, went, changed, costsChanged } = outcome;
  if (result.seq === seqBefore) return [`Already in step, at seq ${seqBefore}.`];
  const changes = [
    `${counted(came.length, 'element')} came`,
    `${grouped(went.length)} went`,
    `${grouped(changed)} changed`,
  ].join(', ');
  const costs = costsChanged > 0 ? `; ${counted(costsChanged, 'cost')} set` : '';
  const events = counted(result.seq - seqBefore, 'event');
  const logged = dryRun
    ? `Dry run: nothing was written. It would log ${events}`
    : `Logged ${events}, up to seq ${result.seq}`;
  return [`${logged}: ${changes}${costs}.`, ...trafficLines(came, went)];
}

/** Warns of changes that usually mean a mistake in the files, such as missing coverage. */
function warnOfLosses({ outcome }: SyncDetail, dryRun = false): void {
  if (outcome === undefined) return;
  const { seqBefore, came, went, remaining, goneSets, newSets } = outcome;
  if (remaining.length === 0 && went.length > 0) {
    const empty = dryRun
      ? 'would be left empty.'
      : `is now empty. Its former state is at seq ${seqBefore}.`;
    return warn(`The files hold no element, so the store ${empty}`);
  }
  const presentFiles = countByFile(remaining);
  const pathsOf = (ids: readonly string[]): string[] => [
    ...new Set(ids.map((id) => sourceFileOf(id) ?? id)),
  ];
  const gonePaths = pathsOf(went).filter((path) => !presentFiles.has(path));
  const cameByFile = countByFile(came);
  const isNew = (path: string): boolean => cameByFile.get(path) === presentFiles.get(path);
  const respelled = [
    ...respellings(gonePaths, gonePaths.length > 0 ? pathsOf(came).filter(isNew) : []),
    ...respellings(goneSets, newSets),
  ];
  if (respelled.length > 0) {
    const [former, now] = respelled[0];
    warn(
      `${counted(respelled.length, 'path')} changed only in spelling, such as ${quote(former)} to ` +
        `${quote(now)}. The store takes these for new ids, with no history, cost, pin or ban. ` +
        'Write paths the same way each time.',
    );
  }
  const explained = new Set(respelled.map(([former]) => former));
  const lost = [...countByFile(went).keys()].filter(
    (file) => !presentFiles.has(file) && !explained.has(file),
  );
  if (lost.length > 0) warn(`No line is covered any more in ${examples(lost)}.`);
}
