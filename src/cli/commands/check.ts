import type { Command } from 'commander';
import { CoverError, solve } from '../../index.js';
import { counted, examples, grouped, quote } from '../../model/text.js';
import { CheckFailed } from '../failure.js';
import { plainCommand, type ReadFlags, withReadFlags } from '../flags.js';
import { jsonLine, print, showId, tell, warn } from '../output.js';
import { readElements, refuseInputTwice, tellRead } from '../reading.js';
import { countByFile, fileLines, respellings } from '../source-files.js';

/** Enough for a good suggestion, and the same one each time. */
const SUGGESTION_STEPS = 1000;
const SETS_NAMED = 10;

export function addCheck(program: Command): void {
  const command = plainCommand(program, 'check', 'fail unless a list of sets covers the files');
  withReadFlags(command.argument('<list>', 'one set a line, as cover prints them')).action(
    runCheck,
  );
}

async function runCheck(
  listFile: string,
  files: string[],
  flags: ReadFlags & { json?: boolean },
): Promise<void> {
  refuseInputTwice([listFile, ...files]);
  const { elements, summary } = await readElements(files, flags);
  tellRead(summary);
  const instance = [...elements];
  if (instance.length === 0) {
    // Otherwise a test run that recorded nothing would pass the gate.
    throw new CoverError('BAD_FILE', 'The files hold no element, so there is nothing to check.');
  }
  const sets = new Set<string>();
  for (const [, holders] of instance) for (const set of holders) sets.add(set);

  const { readSetList } = await import('../set-list.js');
  const listed = new Set(await readSetList(listFile, (id) => sets.has(id)));
  const unknown = [...listed].filter((set) => !sets.has(set));
  warnOfUnknown(unknown, sets);

  const open = instance.filter(([, holders]) => !holders.some((set) => listed.has(set)));
  const missed = open.map(([element]) => element).sort();
  const { cover: add } = await solve(open, { steps: SUGGESTION_STEPS });
  const result = { ok: missed.length === 0, elements: instance.length, missed, add, unknown };

  const list = `The list of ${counted(listed.size, 'set')}`;
  const all = counted(instance.length, 'element');
  if (result.ok) {
    tell(`${list} covers all ${all}.`);
    return print(flags, result, () => []);
  }
  const byFile = countByFile(missed);
  const worstFirst = [...byFile].sort(([, one], [, other]) => other - one).map(([file]) => file);
  throw new CheckFailed(flags.json ? [jsonLine(result)] : missed.map(showId), [
    `${list} misses ${grouped(missed.length)} of ${all}.`,
    ...fileLines(worstFirst, (file) => grouped(byFile.get(file) ?? 0)),
    `To cover what is missed, add ${examples(add, SETS_NAMED)}.`,
  ]);
}

function warnOfUnknown(unknown: readonly string[], sets: ReadonlySet<string>): void {
  if (unknown.length === 0) return;
  const example = respellings(unknown, [...sets]).at(0);
  const hint = example ? ` They write ${quote(example[0])} as ${quote(example[1])}.` : '';
  warn(
    `The files lack ${counted(unknown.length, 'listed set')}: ${examples(unknown, SETS_NAMED)}.${hint}`,
  );
}
