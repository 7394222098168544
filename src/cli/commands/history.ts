import { type Command, Option } from 'commander';
import { CoverError, type CoverEvent, type Explanation } from '../../index.js';
import { counted, grouped } from '../../model/text.js';
import { atOption, type PointFlags, storeCommand, type StoreFlags } from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { changeLines, jsonLine, print, showId, showWord, tell, write } from '../output.js';
import { withHistory, withStore } from '../stores.js';

interface LogFlags extends StoreFlags {
  from?: string;
  to?: string;
  element?: string;
  set?: string;
  follow?: boolean;
}

const OUTPUT_CHUNK = 1 << 16;

export function addHistory(program: Command): void {
  storeCommand(program, 'log', 'print events, one a line')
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
      const diff = await withHistory(location, flags, (history) => history.diff(from, to));
      await print(flags, diff, () => changeLines(diff));
      if (flags.json) return;
      tell(
        `From seq ${diff.from} to ${diff.to}: ${counted(diff.inserted.length, 'element')} inserted, ` +
          `${grouped(diff.deleted.length)} deleted, ${grouped(diff.changed.length)} given other sets.`,
      );
    });

  storeCommand(program, 'why', 'show what brought a set into the cover, and what only it covers')
    .argument('<set>')
    .addOption(atOption())
    .action(async (location: string, set: string, flags: PointFlags) => {
      const answer = await withHistory(location, flags, (history) => history.why(set, flags.at));
      await print(flags, answer, () => whyLines(answer));
    });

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
  const { from, to, element, set, follow } = flags;
  const show = flags.json ? jsonLine : eventLine;
  const printEvents = (signal?: AbortSignal): Promise<void> =>
    withHistory(location, flags, async (history) => {
      if (from !== undefined && (await history.seqAt(from)) > (await history.seqAt(to))) {
        throw new CoverError('INVALID_OPTION', '--from is later than --to. Swap them.');
      }
      let pending = '';
      try {
        for await (const event of history.changes({ from, to, element, set, follow, signal })) {
          pending += `${show(event)}\n`;
          if (!follow && pending.length < OUTPUT_CHUNK) continue;
          await write(pending);
          pending = '';
        }
      } finally {
        // The events before any damage are good.
        await write(pending);
      }
    });
  return follow ? interruptibly(printEvents) : printEvents();
}

function eventLine(event: CoverEvent): string {
  const words = [String(event.seq), event.time.toISOString(), event.op];
  if (event.op === 'insert' || event.op === 'delete') {
    words.push(showWord(event.element), `[${event.sets.map(showWord).join(' ')}]`);
  }
  return words
    .concat(
      event.added.map((set) => `+${showWord(set)}`),
      event.removed.map((set) => `-${showWord(set)}`),
      event.note === undefined ? [] : `note: ${jsonLine(event.note)}`,
    )
    .join(' ');
}

function whyLines({ set, seq, inCover, event, elements, onlyCovers }: Explanation): string[] {
  const holds = `It holds ${counted(elements, 'live element')}`;
  const lines = [`${showWord(set)} is ${inCover ? '' : 'not '}in the cover at seq ${seq}.`];
  if (event === null) lines.push('It has never been in the cover.');
  else lines.push(`It ${inCover ? 'entered' : 'left'} with this event:`, `  ${eventLine(event)}`);
  if (!inCover) return [...lines, `${holds}.`];
  if (onlyCovers.length === 0) return [...lines, `${holds}, and covers none alone.`];
  lines.push(`${holds}, and alone covers ${grouped(onlyCovers.length)}:`);
  return lines.concat(onlyCovers.map((element) => `  ${showId(element)}`));
}
