import { type Command, Option } from 'commander';
import { checkProof, CoverError, type ExactResult, type Proof } from '../../index.js';
import { quotePath } from '../../model/text.js';
import { describe } from '../../model/validate.js';
import { describeProved, showCost } from '../../model/verdict.js';
import { isPostgresUrl } from '../../store/locations.js';
import { atOption, type PointFlags, storeCommand } from '../flags.js';
import { jsonLine, print, printLines, tell } from '../output.js';
import { describeEnding, type LimitFlags, searching, withLimits } from '../searching.js';
import { summaryAt, withHistory } from '../stores.js';
import { warnOfUncovered } from '../verdict.js';

interface ProveFlags extends PointFlags, LimitFlags {
  output?: string;
  exact?: boolean;
  check?: string;
}

export function addProve(program: Command): void {
  withLimits(storeCommand(program, 'prove', 'prove how near the cover is to the cheapest possible'))
    .addOption(atOption())
    .option('--exact', 'search until the optimum is proved, or the time is up')
    .option('-o, --output <file>', 'write the proof as JSON, for anyone to check')
    .addOption(
      new Option(
        '--check <file>',
        'check a proof against the store, and say what it proves',
      ).conflicts(['exact', 'output', 'time', 'steps']),
    )
    .action((location: string, flags: ProveFlags) =>
      flags.check === undefined
        ? runProve(location, flags)
        : runCheck(location, flags.check, flags),
    );
}

async function runProve(location: string, flags: ProveFlags): Promise<void> {
  const { output } = flags;
  const { checkDestination, writeAtomically } = await import('../../report/destination.js');
  const storeFile = isPostgresUrl(location) ? undefined : location;
  const destination =
    output === undefined || output === '-'
      ? undefined
      : await checkDestination(output, storeFile, 'the proof');
  const { stats, result } = await withHistory(location, flags, async (history) => {
    const summary = await summaryAt(history, flags.at);
    const at = summary.stats.seq;
    return {
      stats: summary.stats,
      result: await searching<Proof | ExactResult>(flags, (limits) =>
        flags.exact
          ? history.prove({ ...limits, at, exact: true })
          : history.prove({ ...limits, at }),
      ),
    };
  });
  warnOfUncovered(stats.uncovered);
  if (output !== undefined && destination !== undefined) {
    await writeAtomically(destination, `${jsonLine(result)}\n`, storeFile);
    tell(`Wrote the proof to ${quotePath(output)}.`);
  }
  const verdict = `seq ${result.seq}: ${describeProved(stats, result.bound)}`;
  await printLines([flags.json || output === '-' ? jsonLine(result) : verdict]);
  const advice = 'proof' in result ? adviceOn(result, flags) : '';
  if (advice !== '') tell(advice);
}

function adviceOn(result: ExactResult, flags: ProveFlags): string {
  const { cheapest, cost, stopped } = result;
  const found = stopped === 'optimal' ? 'The cheapest cover costs' : 'There is a cover that costs';
  const next = flags.at === undefined ? ' `coverlog optimize` looks for one and adopts it.' : '';
  const cheaper = cheapest < cost ? `${found} ${showCost(cheapest)}.${next}` : '';
  return (cheaper + describeEnding(result, flags)).trim();
}

/** Without `--at`, a proof is checked at the seq that its file names, or else at the head. */
async function runCheck(location: string, file: string, flags: ProveFlags): Promise<void> {
  const proof = await (await import('../proof-file.js')).readProof(file);
  const { stats, bound } = await withHistory(location, flags, async (history) => {
    const head = await history.seqAt();
    const { seq = head } = flags.at === undefined ? (Object(proof) as { seq?: unknown }) : {};
    if (typeof seq !== 'number' || !Number.isInteger(seq) || seq < 0 || seq > head) {
      throw new CoverError(
        'INVALID_PROOF',
        `The proof's seq is ${describe(seq)}, but this store has seqs 0 to ${head}.`,
      );
    }
    const view = await history.at(flags.at ?? seq);
    const checked = { stats: view.stats(), bound: checkProof(view, proof) };
    if (seq < head) tell(`The proof is for seq ${seq}. The store has moved on to seq ${head}.`);
    return checked;
  });
  const { seq, cost } = stats;
  await print(flags, { seq, cost, bound, optimal: cost <= bound }, () => [
    `The proof holds: no cover at seq ${seq} costs less than ${bound}.`,
    `seq ${seq}: ${describeProved(stats, bound)}`,
  ]);
}
