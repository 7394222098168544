import type { Command } from 'commander';
import { CoverError, type Verification } from '../../index.js';
import { counted, quotePath } from '../../model/text.js';
import { isPostgresUrl } from '../../store/locations.js';
import {
  plainCommand,
  repeated,
  storeCommand,
  type StoreFlags,
  withConnectFlags,
} from '../flags.js';
import { print } from '../output.js';
import { startProgress } from '../progress.js';
import { withHistory, withStore } from '../stores.js';

interface CopyFlags extends StoreFlags {
  toName?: string;
  archive?: string[];
}

export function addUpkeep(program: Command): void {
  storeCommand(program, 'verify', 'check the whole log, every snapshot and the cover')
    .option('--expected-hash <hash>', 'a head hash kept elsewhere, which the chain must still hold')
    .option('--archive <file>', 'an archive that has moved since it was written', repeated)
    .action(runVerify);

  storeCommand(program, 'snapshot', 'take a snapshot now').action(
    async (location: string, flags: StoreFlags) => {
      const snapshot = await withStore(location, flags, (store) => store.snapshot());
      await print(flags, snapshot, () => [`Snapshot at seq ${snapshot.seq}.`]);
    },
  );

  storeCommand(program, 'backup', 'copy the store to a new file, while writes go on')
    .argument('<file>')
    .option('--archive <file>', 'the last archive, if it has moved and damage needs it', repeated)
    .action(runCopy);

  storeCommand(program, 'archive', 'move the history before a point into a new store')
    .argument('<file>')
    .requiredOption('--before <point>', 'the earliest seq, time or tag that must stay readable')
    .option('--to-name <name>', "the archive's name, if it goes to PostgreSQL")
    .action(async (location: string, file: string, flags: CopyFlags & { before: string }) => {
      const archive = await withStore(location, flags, (store) =>
        store.archive(file, { before: flags.before, name: flags.toName }),
      );
      await print(flags, archive, () => [
        `Moved events ${archive.from + 1} to ${archive.to} into ${quotePath(file)}.`,
        `The store now starts at seq ${archive.to}.`,
      ]);
    });

  withConnectFlags(plainCommand(program, 'copy', 'copy a store between SQLite and PostgreSQL'))
    .argument('<from>', 'a SQLite file, or a postgres:// URL')
    .argument('<to>', 'likewise, where there is no store yet')
    .option('--to-name <name>', "the copy's name in PostgreSQL, if not that of --name")
    .action(runCopy);
}

async function runVerify(
  location: string,
  flags: StoreFlags & { expectedHash?: string; archive?: string[] },
): Promise<void> {
  try {
    const { expectedHash } = flags;
    const progress = await startProgress();
    const result = await withHistory(location, flags, (history) =>
      history.verify({
        expectedHash,
        archives: flags.archive,
        onProgress: ({ seq, headSeq }) => progress.update(seq / headSeq, 'verifying'),
      }),
    ).finally(() => progress.stop());
    await print(flags, result, () => [
      ...verifiedLines(result),
      ...(expectedHash ? [`The expected hash is at seq ${result.expectedHashSeq}.`] : []),
      `Head hash ${result.headHash}`,
    ]);
  } catch (error) {
    if (error instanceof CoverError && error.code.endsWith('_DAMAGED')) {
      const { code, seq = null, message } = error;
      await print(flags, { ok: false, code, firstBadSeq: seq, message }, () => []);
    }
    throw error;
  }
}

function verifiedLines({ seq, snapshots, notReplayed, archives }: Verification): string[] {
  const missing = archives.filter(({ checked }) => !checked);
  const events = missing.reduce((left, { from, to }) => left - (to - from), seq);
  return [
    `Verified ${counted(events, 'event')} and ${counted(snapshots, 'snapshot')}.`,
    ...archives.map(({ from, to, checked, location }) =>
      checked
        ? `Events ${from + 1} to ${to} are in an archive, which is sound and joins what follows.`
        : `Not checked: events ${from + 1} to ${to}, which were archived to ` +
          `${quotePath(location)}. If you still have that archive, name it with --archive.`,
    ),
    ...notReplayed.map(
      ({ from, to, engine }) =>
        `Not replayed: events ${from + 1} to ${to}, which engine version ${engine} wrote. Their ` +
        'hashes, and the covers and matchings that they record, were checked.',
    ),
  ];
}

// `--name` goes to whichever side is PostgreSQL.
async function runCopy(from: string, to: string, flags: CopyFlags): Promise<void> {
  const name = flags.toName ?? (isPostgresUrl(to) ? flags.name : undefined);
  const source = isPostgresUrl(from) || !isPostgresUrl(to) ? flags : { ...flags, name: undefined };
  const copy = await withHistory(from, source, (history) =>
    history.backup(to, { name, archives: flags.archive }),
  );
  await print(flags, copy, () => [
    `Copied ${counted(copy.seq, 'event')}.`,
    `Head hash ${copy.headHash}`,
  ]);
}
