import type { Command } from 'commander';
import type { EngineReport, History, Stats, Summary } from '../../index.js';
import { matchingBound } from '../../model/reader.js';
import { examples, grouped } from '../../model/text.js';
import { describeProved } from '../../model/verdict.js';
import { atOption, type PointFlags, storeCommand } from '../flags.js';
import { print, showId } from '../output.js';
import { summaryAt, withHistory } from '../stores.js';
import { describeUnproved, QUICK_PROOF_MEMBERSHIPS } from '../verdict.js';

type Row = [label: string, value: string];

const RULES_NAMED = 10;
/** However wide they are, this few elements load quickly. */
const FEW_ELEMENTS = 25_000;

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
  const quickBound = matchingBound(stats, engine);
  const proof =
    quickBound < stats.cost && isQuickToProve(stats, engine)
      ? await history.prove({ at: stats.seq })
      : undefined;
  const more = flags.engine ? { options, engine: engine ?? null } : {};
  await print(flags, { ...stats, bound: proof?.bound ?? quickBound, ...more }, () => {
    const rows: Row[] = [
      ['Cover', proof ? describeProved(stats, proof.bound) : describeUnproved(stats, engine)],
      ...userRows(summary),
      ...(flags.engine ? [...optionRows(stats, options), ...engineRows(engine)] : []),
    ];
    const width = Math.max(...rows.map(([label]) => label.length)) + 2;
    return rows.map(([label, value]) => label.padEnd(width) + value);
  });
}

function isQuickToProve(stats: Stats, engine: EngineReport | undefined): boolean {
  if (engine !== undefined) return engine.memberships <= QUICK_PROOF_MEMBERSHIPS;
  const { elements, maxFrequency } = stats;
  return elements <= FEW_ELEMENTS || elements * maxFrequency <= QUICK_PROOF_MEMBERSHIPS;
}

function userRows({ stats, rules, headHash }: Summary): Row[] {
  const rows: Row[] = [['Elements', grouped(stats.elements)]];
  if (stats.uncovered > 0) {
    const which = 'all their sets are banned; `coverlog cover --uncovered` lists them';
    rows.push(['Uncovered', `${grouped(stats.uncovered)} (${which})`]);
  }
  if (rules.pinned.length > 0) rows.push(['Pinned', examples(rules.pinned, RULES_NAMED)]);
  if (rules.banned.length > 0) rows.push(['Banned', examples(rules.banned, RULES_NAMED)]);
  return [...rows, ['Seq', String(stats.seq)], ['Head hash', headHash]];
}

function optionRows(stats: Stats, options: History['options']): Row[] {
  const { seed, algorithm, offline, cover } = options;
  return [
    ['Matching', grouped(stats.lowerBound)],
    ['Matched sets', grouped(stats.matchedSets)],
    ['Largest frequency', grouped(stats.maxFrequency)],
    ['Seed', showId(seed)],
    ['Engine', `${algorithm}, ${offline ? 'offline' : 'online'}, ${cover} cover`],
  ];
}

function engineRows(engine: EngineReport | undefined): Row[] {
  if (engine === undefined) return [['', 'another version wrote this point']];
  const sizes = engine.frozenLists.map(({ minSize, maxSize, count }) => {
    const range = minSize === maxSize ? '1' : `${grouped(minSize)} to ${grouped(maxSize)}`;
    return `${grouped(count)} of size ${range}`;
  });
  const cases = Object.entries(engine.cases).flatMap(([name, count]: [string, number]) =>
    count === 0 ? [] : [`${name}: ${grouped(count)}`],
  );
  return [
    ...engine.levels.map(({ level, matched, unmatched, frozen }): Row => [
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
