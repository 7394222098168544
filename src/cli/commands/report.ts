import { type Command, Option } from 'commander';
import { counted, grouped, quotePath } from '../../model/text.js';
import { isPostgresUrl } from '../../store/locations.js';
import { storeCommand, type StoreFlags } from '../flags.js';
import { print, write } from '../output.js';
import { startProgress } from '../progress.js';
import { withHistory } from '../stores.js';

interface ReportFlags extends StoreFlags {
  output: string;
  from?: string;
  to?: string;
  by?: 'commit' | 'event';
  verify: boolean;
}

const VERDICTS = {
  verified: 'The log was verified.',
  unchecked: 'The log was not checked.',
  failed: 'Verification failed.',
};

export function addReport(program: Command): void {
  storeCommand(program, 'report', 'write the history as one HTML file that opens offline')
    .requiredOption('-o, --output <file>', 'the file to write or replace; - is standard output')
    .option('--from <point>', 'start at this seq, time or tag (default: the start)')
    .option('--to <point>', 'end at this seq, time or tag (default: now)')
    .addOption(
      new Option(
        '--by <unit>',
        'what the charts count (default: commit, but event for one long import)',
      ).choices(['commit', 'event']),
    )
    .option('--no-verify', 'do not verify the log first; the page says so')
    .action(runReport);
}

async function runReport(location: string, flags: ReportFlags): Promise<void> {
  const reports = await import('../../report/index.js');
  const file = isPostgresUrl(location) ? undefined : location;
  const store = file === undefined ? reports.nameOfPostgres(flags.name) : reports.nameOfFile(file);
  const destination =
    flags.output === '-' ? undefined : await reports.checkDestination(flags.output, file);

  const progress = await startProgress();
  const report = await withHistory(location, flags, (history) =>
    reports.collect(history, {
      store,
      from: flags.from,
      to: flags.to,
      by: flags.by,
      verify: flags.verify,
      onProgress: (fraction, stage) => progress.update(fraction, stage),
    }),
  ).finally(() => progress.stop());
  const page = reports.renderPage(report);
  await (destination === undefined
    ? write(page)
    : reports.writeAtomically(destination, page, file));

  const { check, range, points } = report;
  const result = {
    file: flags.output,
    bytes: Buffer.byteLength(page),
    from: range.from,
    to: range.to,
    exactPoints: points.length,
    verification: check.status,
    headHash: check.status === 'failed' ? null : check.headHash,
  };
  if (destination !== undefined)
    await print(flags, result, () => [
      `Wrote ${quotePath(result.file)} (${grouped(Math.ceil(result.bytes / 1000))} kB): ` +
        `seq ${result.from} to ${result.to}, exact at ${counted(result.exactPoints, 'point')}. ` +
        VERDICTS[check.status],
      ...reports.caveatsOf(check),
    ]);
  if (check.status === 'failed') throw check.error;
}
