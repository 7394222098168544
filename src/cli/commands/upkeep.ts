import type { Command } from 'commander';
import { CoverError } from '../../index.js';
import { counted } from '../../model/text.js';
import { isPostgresUrl } from '../../store/locations.js';
import { plainCommand, storeCommand, type StoreFlags, withConnectFlags } from '../flags.js';
import { print } from '../output.js';
import { startProgress } from '../progress.js';
import { withHistory, withStore } from '../stores.js';

interface CopyFlags extends StoreFlags {
  toName?: string;
}

export function addUpkeep(program: Command): void {
  storeCommand(program, 'verify', 'check the whole log, every snapshot and the cover')
    .option('--expected-hash <hash>', 'a head hash kept elsewhere, which the chain must still hold')
    .action(runVerify);

  storeCommand(program, 'snapshot', 'take a snapshot now').action(
    async (location: string, flags: StoreFlags) => {
      const snapshot = await withStore(location, flags, (store) => store.snapshot());
      await print(flags, snapshot, () => [`Snapshot at seq ${snapshot.seq}.`]);
    },
  );

  storeCommand(program, 'backup', 'copy the store to a new file, while writes go on')
    .argument('<file>')
    .action(runCopy);

  withConnectFlags(plainCommand(program, 'copy', 'copy a store between SQLite and PostgreSQL'))
    .argument('<from>', 'a SQLite file, or a postgres:// URL')
    .argument('<to>', 'likewise, where there is no store yet')
    .option('--to-name <name>', "the copy's name in PostgreSQL, if not that of --name")
    .action(runCopy);
}

async function runVerify(
  location: string,
  flags: StoreFlags & { expectedHash?: string },
): Promise<void> {
  try {
    const { expectedHash } = flags;
    const progress = await startProgress();
    const result = await withHistory(location, flags, (history) =>
      history.verify({
        expectedHash,
        onProgress: ({ seq, headSeq }) => progress.update(seq / headSeq, 'verifying'),
      }),
    ).finally(() => progress.stop());
    await print(flags, result, () => [
      `Verified ${counted(result.seq, 'event')} and ${counted(result.snapshots, 'snapshot')}.`,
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

// `--name` goes to whichever side is PostgreSQL.
async function runCopy(from: string, to: string, flags: CopyFlags): Promise<void> {
  const name = flags.toName ?? (isPostgresUrl(to) ? flags.name : undefined);
  const source = isPostgresUrl(from) || !isPostgresUrl(to) ? flags : { ...flags, name: undefined };
  const copy = await withHistory(from, source, (history) => history.backup(to, { name }));
  await print(flags, copy, () => [
    `Copied ${counted(copy.seq, 'event')}.`,
    `Head hash ${copy.headHash}`,
  ]);
}
