import type { Command } from 'commander';
import type { EngineReport, History, Stats, Summary } from '../../index.js';
import { examples, grouped } from '../../model/text.js';
import { boundToShow } from '../../policy/bound.js';
import { atOption, type PointFlags, storeCommand } from '../flags.js';
import { print, showId } from '../output.js';
import { summaryAt, withHistory } from '../stores.js';
import { verdictOn } from '../verdict.js';

type Line = [label: string, value: string];

const RULES_NAMED = 10;

export function addStatus(program: Command): void {
  storeCommand(program, 'status', 'show what the cover costs, and how good that is')
    .addOption(atOption())
    .option('--engine', "add the store's options and the engine's figures")
    .action((location: string, flags: PointFlags & { engine?: boolean }) =>
      withHistory(location, flags, (history) => showStatus(history, flags)),
    );
}

async function showStatus(
  history: History,
  flags: PointFlags & { engine?: boolean },
): Promise<void> {
  const summary = await summaryAt(history, flags.at);
  const { stats } = summary;
  // Only the head's summary has the engine's figures.
  const needsEngine = flags.engine && flags.at !== undefined;
  const engine =
    summary.engine ?? (needsEngine ? (await history.at(stats.seq)).inspect() : undefined);
  const { options } = history;
  const shown = await boundToShow(
    { stats, engine },
    { prove: () => history.prove({ at: stats.seq }) },
  );
  const more = flags.engine ? { options, engine: engine ?? null } : {};
  await print(flags, { ...stats, bound: shown.bound, ...more }, () => {
    const lines: Line[] = [
      ['Cover', verdictOn(stats, shown)],
      ...userLines(summary),
      ...(flags.engine ? [...optionLines(stats, options), ...engineLines(engine)] : []),
    ];
    const width = Math.max(...lines.map(([label]) => label.length)) + 2;
    return lines.map(([label, value]) => label.padEnd(width) + value);
  });
}

function userLines({ stats, rules, headHash }: Summary): Line[] {
  const lines: Line[] = [['Elements', grouped(stats.elements)]];
  if (stats.uncovered > 0) {
    const which = 'all their sets are banned; `coverlog cover --uncovered` lists them';
    lines.push(['Uncovered', `${grouped(stats.uncovered)} (${which})`]);
  }
  if (rules.pinned.length > 0) lines.push(['Pinned', examples(rules.pinned, RULES_NAMED)]);
  if (rules.banned.length > 0) lines.push(['Banned', examples(rules.banned, RULES_NAMED)]);
  return [...lines, ['Seq', String(stats.seq)], ['Head hash', headHash]];
}

function optionLines(stats: Stats, options: History['options']): Line[] {
  const { seed, algorithm, offline, cover } = options;
  return [
    ['Matching', grouped(stats.lowerBound)],
    ['Matched sets', grouped(stats.matchedSets)],
    ['Largest frequency', grouped(stats.maxFrequency)],
    ['Seed', showId(seed)],
    ['Engine', `${algorithm}, ${offline ? 'offline' : 'online'}, ${cover} cover`],
  ];
}

function engineLines(engine: EngineReport | undefined): Line[] {
  if (engine === undefined) return [['', 'another version wrote this point']];
  const sizes = engine.frozenLists.map(({ minSize, maxSize, count }) => {
    const range = minSize === maxSize ? '1' : `${grouped(minSize)} to ${grouped(maxSize)}`;
    return `${grouped(count)} of size ${range}`;
  });
  const cases = Object.entries(engine.cases).flatMap(([name, count]: [string, number]) =>
    count === 0 ? [] : [`${name}: ${grouped(count)}`],
  );
  return [
    ...engine.levels.map(({ level, matched, unmatched, frozen }): Line => [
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
