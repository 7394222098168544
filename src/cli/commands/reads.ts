import { type Command, Option } from 'commander';
import { EXPORT_FORMATS, type ExportFormat } from '../../formats/options.js';
import type { CoverView, EngineReport, History, Summary } from '../../index.js';
import { counted, grouped, quote } from '../../model/text.js';
import { atOption, type PointFlags, storeCommand } from '../flags.js';
import { describeCover, print, showId, showWord, tell, warn, write } from '../output.js';
import { withHistory } from '../stores.js';
import { unusedSets } from '../unused.js';

type Answer = Omit<Summary, 'headHash'> & { headHash?: string };

export function addReads(program: Command): void {
  storeCommand(program, 'cover', 'print the sets of the cover')
    .addOption(atOption())
    .option('--unused', 'print the sets that it does not need, and say which are identical')
    .action(async (location: string, flags: PointFlags & { unused?: boolean }) => {
      if (flags.unused) return printUnused(location, flags);
      const { stats, cover, matching } = await withHistory(location, flags, (history) =>
        answerAt(history, flags.at),
      );
      await print(flags, { ...stats, cover, matching }, () => cover.map(showId));
    });

  storeCommand(program, 'status', "show the cover's size and proof, and the engine's state")
    .addOption(atOption())
    .option('--engine', "with --json: add the store's options and the engine's figures")
    .action((location: string, flags: PointFlags & { engine?: boolean }) =>
      withHistory(location, flags, async (history) => {
        const answer = await answerAt(history, flags.at);
        const more = flags.engine
          ? { options: history.options, engine: answer.engine ?? null }
          : {};
        await print(flags, { ...answer.stats, ...more }, () =>
          statusLines(answer, history.options),
        );
      }),
    );

  storeCommand(program, 'export', 'print the live elements, or the cover as a PACE solution')
    .addOption(atOption())
    .addOption(
      new Option('--format <format>', 'default: jsonl').choices(EXPORT_FORMATS).conflicts('json'),
    )
    .action(async (location: string, flags: PointFlags & { format?: ExportFormat }) => {
      const { writeInstance } = await import('../../formats/index.js');
      const view = await viewAt(location, flags);
      for (const chunk of writeInstance(view, flags.format ?? 'jsonl')) await write(chunk);
    });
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
  for (const group of result.identical) tell(`Identical: ${group.map(show).join(' = ')}`);
}

function viewAt(location: string, flags: PointFlags): Promise<CoverView> {
  return withHistory(location, flags, async (history) => history.at(await history.seqAt(flags.at)));
}

async function answerAt(history: History, point: string | undefined): Promise<Answer> {
  if (point === undefined) return history.summary();
  const view = await history.at(point);
  if (view.stats().seq === 0 && point !== '0') warn(`${quote(point)} is before the first event.`);
  return {
    stats: view.stats(),
    cover: view.cover(),
    matching: view.matching(),
    engine: view.inspect(),
  };
}

function statusLines({ stats, engine, headHash }: Answer, options: History['options']): string[] {
  const rows = [
    ['Cover', describeCover(stats)],
    ['Matched sets', grouped(stats.matchedSets)],
    ['Elements', grouped(stats.elements)],
    ['Sets', grouped(stats.sets)],
    ['Largest frequency', grouped(stats.maxFrequency)],
    ['Seq', String(stats.seq)],
    ...(headHash === undefined ? [] : [['Head hash', headHash]]),
    ['Seed', showId(options.seed)],
    [
      'Engine',
      `${options.algorithm}, ${options.offline ? 'offline' : 'online'}, ${options.cover} cover`,
    ],
    ...(engine === undefined ? [['', 'another version wrote this point']] : engineRows(engine)),
  ];
  return rows.map(([label, value]) => `${label.padEnd(19)}${value}`);
}

function engineRows(engine: EngineReport): string[][] {
  const sizes = engine.frozenLists.map(({ minSize, maxSize, count }) => {
    const range = minSize === maxSize ? '1' : `${grouped(minSize)} to ${grouped(maxSize)}`;
    return `${grouped(count)} of size ${range}`;
  });
  const cases = Object.entries(engine.cases).flatMap(([name, count]: [string, number]) =>
    count === 0 ? [] : [`${name}: ${grouped(count)}`],
  );
  return [
    ...engine.levels.map(({ level, matched, unmatched, frozen }) => [
      `  Level ${level}`,
      `${grouped(matched)} matched, ${grouped(unmatched)} unmatched, ${grouped(frozen)} frozen in D(e)`,
    ]),
    ['  D(e) lists', sizes.join('; ') || 'none'],
    [
      '  Steps',
      `${grouped(engine.matchingSteps)} on the matching, ${grouped(engine.coverSteps)} on the cover`,
    ],
    ['  Cases run', cases.join('; ') || 'none'],
    ['  Random draws', grouped(engine.randomDraws)],
    ['  Queued sets', grouped(engine.queuedSets)],
  ];
}
