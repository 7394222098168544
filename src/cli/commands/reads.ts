import { type Command, Option } from 'commander';
import { EXPORT_FORMATS, type ExportFormat } from '../../formats/options.js';
import type { CoverView } from '../../index.js';
import { counted, examples, grouped } from '../../model/text.js';
import { atOption, type PointFlags, storeCommand } from '../flags.js';
import { print, showId, showWord, tell, warn, write } from '../output.js';
import { summaryAt, withHistory } from '../stores.js';
import { unusedSets } from '../unused.js';
import { warnOfUncovered } from '../verdict.js';

interface CoverFlags extends PointFlags {
  unused?: boolean;
  uncovered?: boolean;
}

/** How many groups of identical sets are named, and how many sets of each. */
const GROUPS_SHOWN = 3;
const SETS_SHOWN = 3;

export function addReads(program: Command): void {
  storeCommand(program, 'cover', 'print the sets of the cover')
    .addOption(atOption())
    .option('--unused', 'print the sets that it does not need, and say which are identical')
    .addOption(
      new Option('--uncovered', 'print the elements whose sets are all banned').conflicts('unused'),
    )
    .action(async (location: string, flags: CoverFlags) => {
      if (flags.uncovered) return printUncovered(location, flags);
      if (flags.unused) return printUnused(location, flags);
      const { stats, cover, matching } = await withHistory(location, flags, (history) =>
        summaryAt(history, flags.at),
      );
      warnOfUncovered(stats.uncovered);
      await print(flags, { ...stats, cover, matching }, () => cover.map(showId));
    });

  storeCommand(program, 'rank', 'print the sets that hold any of some elements, most useful first')
    .argument('<element...>', 'ids of elements')
    .addOption(atOption())
    .action(printRanking);

  storeCommand(program, 'export', 'print the live elements, or the cover as a PACE solution')
    .addOption(atOption())
    .addOption(
      new Option('--format <format>', 'default: jsonl').choices(EXPORT_FORMATS).conflicts('json'),
    )
    .action(async (location: string, flags: PointFlags & { format?: ExportFormat }) => {
      const { writeInstance } = await import('../../formats/index.js');
      const view = await viewAt(location, flags);
      for (const chunk of writeInstance(view, flags.format ?? 'jsonl')) await write(chunk);
      const { pinned, banned } = view.rules();
      if (view.costs().size + pinned.length + banned.length > 0) tell(termsInExport(flags.format));
    });
}

async function printRanking(
  location: string,
  elements: string[],
  flags: PointFlags,
): Promise<void> {
  const view = await viewAt(location, flags);
  const sets = view.rank(elements);
  const unknown = elements.filter((element) => !view.has(element));
  if (unknown.length > 0) warn(`The store has no element ${examples(unknown)}.`);
  await print(flags, { seq: view.stats().seq, sets }, () => sets.map(showId));
}

function termsInExport(format: ExportFormat | undefined): string {
  if (format === 'pace-solution') return 'A PACE solution has no place for costs, pins or bans.';
  const caveat = format === 'pace' ? ' They are in comments, which other solvers ignore.' : '';
  return `To read the costs, pins and bans back, pass --weighted.${caveat}`;
}

async function printUnused(location: string, flags: PointFlags): Promise<void> {
  const view = await viewAt(location, flags);
  const result = unusedSets(view);
  await print(flags, result, () => result.unused.map(showId));
  if (flags.json) return;
  const sets = counted(view.stats().sets, 'set');
  tell(`The cover leaves out ${grouped(result.unused.length)} of ${sets}.`);
  const show = (set: string): string =>
    showWord(set) + (view.inCover(set) ? ' (in the cover)' : '');
  for (const group of result.identical.slice(0, GROUPS_SHOWN)) {
    const others = group.length - SETS_SHOWN;
    const shown = group.slice(0, SETS_SHOWN).map(show).join(' = ');
    tell(`Identical: ${shown}${others > 0 ? ` = ${grouped(others)} more` : ''}`);
  }
  const { length } = result.identical;
  if (length > GROUPS_SHOWN || result.identical.some((group) => group.length > SETS_SHOWN))
    tell(`--json lists the identical sets in full: ${counted(length, 'group')}.`);
}

async function printUncovered(location: string, flags: PointFlags): Promise<void> {
  const view = await viewAt(location, flags);
  const uncovered = view.uncovered();
  await print(flags, { seq: view.stats().seq, uncovered }, () => uncovered.map(showId));
}

function viewAt(location: string, flags: PointFlags): Promise<CoverView> {
  return withHistory(location, flags, async (history) => history.at(await history.seqAt(flags.at)));
}
