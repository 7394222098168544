import { type Command, Option } from 'commander';
import { CoverError, type Explanation, type History } from '../../index.js';
import { DEFAULT_COST } from '../../model/cost.js';
import { counted, grouped } from '../../model/text.js';
import { commitLine, eventLine, termLines } from '../event-lines.js';
import { atOption, type PointFlags, storeCommand, type StoreFlags, wholeNumber } from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { changeLines, jsonLine, print, showId, showWord, tell, write } from '../output.js';
import { firstSeqOf, noteIfInsideCommit } from '../points.js';
import { withHistory, withStore } from '../stores.js';

interface LogFlags extends StoreFlags {
  from?: string;
  to?: string;
  element?: string;
  set?: string;
  follow?: boolean;
  commits?: boolean;
  last?: number;
}

const OUTPUT_CHUNK = 1 << 16;

export function addHistory(program: Command): void {
  storeCommand(program, 'log', 'print events or commits, one a line')
    .addOption(
      new Option('--commits', 'one line for each write, with its net effect').conflicts([
        'element',
        'set',
      ]),
    )
    .option('-n, --last <count>', 'with --commits: only the last so many', wholeNumber(0))
    .option('--from <point>', 'start after this seq, time or tag')
    .option('--to <point>', 'end at this seq, time or tag')
    .option('--element <element>', 'only events that concern this element')
    .option('--set <set>', 'only events that concern this set')
    .addOption(new Option('-f, --follow', 'then wait for new events, until Ctrl-C').conflicts('to'))
    .action(runLog);

  storeCommand(program, 'diff', 'print the sets that entered (+) and left (-) between two points')
    .argument('<from>', 'a seq, an ISO 8601 time or a tag')
    .argument('[to]', 'likewise (default: now)')
    .action(async (location: string, from: string, to: string | undefined, flags: StoreFlags) => {
      const diff = await withHistory(location, flags, async (history) => {
        const found = await history.diff(from, to);
        for (const seq of new Set([found.from, found.to])) await noteIfInsideCommit(history, seq);
        return found;
      });
      await print(flags, diff, () => [...changeLines(diff), ...termLines(diff)]);
      if (flags.json) return;
      tell(
        `From seq ${diff.from} to ${diff.to}: ${counted(diff.inserted.length, 'element')} inserted, ` +
          `${grouped(diff.deleted.length)} deleted, ${grouped(diff.changed.length)} given other sets.`,
      );
    });

  storeCommand(program, 'why', 'show what brought a set into the cover, and what only it covers')
    .argument('<set>')
    .addOption(atOption())
    .action((location: string, set: string, flags: PointFlags) =>
      withHistory(location, flags, async (history) => {
        const [answer, firstSeq] = [await history.why(set, flags.at), await firstSeqOf(history)];
        await print(flags, answer, () => whyLines(answer, firstSeq));
      }),
    );

  storeCommand(program, 'tag', 'name a point, or list the names')
    .argument('[name]')
    .addOption(atOption())
    .action(async (location: string, name: string | undefined, flags: PointFlags) => {
      if (name === undefined && flags.at !== undefined) {
        throw new CoverError('INVALID_OPTION', '--at needs the name to give that point.');
      }
      const tags =
        name === undefined
          ? await withHistory(location, flags, (history) => history.tags())
          : [await withStore(location, flags, (store) => store.tag(name, flags.at))];
      await print(flags, name === undefined ? tags : tags[0], () =>
        tags.map((tag) => `${tag.seq}\t${showId(tag.name)}`),
      );
    });
}

function runLog(location: string, flags: LogFlags): Promise<void> {
  const { element, set, follow, last } = flags;
  if (last !== undefined && !flags.commits)
    throw new CoverError('INVALID_OPTION', '-n counts commits, so it needs --commits.');
  const printLog = (signal?: AbortSignal): Promise<void> =>
    withHistory(location, flags, async (history) => {
      const range = { ...(await rangeOf(history, flags)), follow, signal };
      return flags.commits
        ? printEach(history.commits({ ...range, last }), flags.json ? jsonLine : commitLine, follow)
        : printEach(
            history.changes({ ...range, element, set }),
            flags.json ? jsonLine : eventLine,
            follow,
          );
    });
  return follow ? interruptibly(printLog) : printLog();
}

async function rangeOf(history: History, flags: LogFlags): Promise<{ from: number; to?: number }> {
  const to = flags.to === undefined ? undefined : await history.seqAt(flags.to);
  if (flags.from === undefined) {
    const first = await firstSeqOf(history);
    if (first === 0 || (to ?? first) < first) return { from: 0, to };
    if (flags.last === undefined) tell(`note: events 1 to ${first} are archived.`);
    return { from: first, to };
  }
  const from = await history.seqAt(flags.from);
  if (from <= (to ?? from)) return { from, to };
  throw new CoverError('INVALID_OPTION', '--from is later than --to. Swap them.');
}

async function printEach<Item>(
  items: AsyncIterable<Item>,
  show: (item: Item) => string,
  atOnce = false,
): Promise<void> {
  let pending = '';
  try {
    for await (const item of items) {
      pending += `${show(item)}\n`;
      if (!atOnce && pending.length < OUTPUT_CHUNK) continue;
      await write(pending);
      pending = '';
    }
  } finally {
    // What came before any damage is good.
    await write(pending);
  }
}

function whyLines(answer: Explanation, firstSeq: number): string[] {
  const { set, seq, inCover, event, elements, onlyCovers, cost, rule } = answer;
  const lines = [
    answer.exists
      ? `${showWord(set)} is ${inCover ? '' : 'not '}in the cover at seq ${seq}.`
      : `There is no set ${showWord(set)} at seq ${seq}: no live element is in it.`,
  ];
  if (rule === 'pinned') lines.push('It is pinned, so it is always in the cover.');
  if (rule === 'banned') lines.push('It is banned, so it is never in the cover.');
  if (cost !== DEFAULT_COST) lines.push(`It costs ${cost}.`);
  if (event !== null)
    lines.push(`It ${inCover ? 'entered' : 'left'} with this event:`, `  ${eventLine(event)}`);
  else if (firstSeq > 0)
    lines.push(`It has not been in the cover since seq ${firstSeq}, where the archive ends.`);
  else lines.push('It has never been in the cover.');
  if (!answer.exists) return lines;

  const holds = `It holds ${counted(elements, 'live element')}`;
  if (!inCover) return [...lines, `${holds}.`];
  if (onlyCovers.length === 0) return [...lines, `${holds}, and covers none alone.`];
  lines.push(`${holds}, and alone covers ${grouped(onlyCovers.length)}:`);
  return lines.concat(onlyCovers.map((element) => `  ${showId(element)}`));
}
