import type { Command } from 'commander';
import type { Store, WriteOptions, WriteResult } from '../../index.js';
import { counted, quote } from '../../model/text.js';
import {
  finiteNumber,
  type ReadFlags,
  storeCommand,
  withCreateFlags,
  withReadFlags,
  withWriteFlags,
  type WriteFlags,
  writeOptionsOf,
} from '../flags.js';
import { interruptibly } from '../interrupt.js';
import { changeLines, print, printWrite, tell, warn } from '../output.js';
import { readElements, tellRead } from '../reading.js';
import { describeCover } from '../verdict.js';
import { withStore, withStoreOrNew } from '../stores.js';

export function addWrites(program: Command): void {
  const sync = storeCommand(
    program,
    'sync',
    'make the store equal to files, with the fewest updates',
  );
  withCreateFlags(withWriteFlags(withReadFlags(sync))).action(runSync);

  const insert = storeCommand(program, 'insert', 'add an element')
    .argument('<element>')
    .argument('<set...>', 'the sets that hold it')
    .option('--delete-at <number>', 'offline stores: when it will be deleted', finiteNumber);
  withCreateFlags(withWriteFlags(insert)).action(
    async (
      location: string,
      element: string,
      sets: string[],
      flags: WriteFlags & { deleteAt?: number },
    ) => {
      warnOfCommas(sets);
      const options = { ...writeOptionsOf(flags), deleteAt: flags.deleteAt };
      await printWrite(
        flags,
        await withStoreOrNew(location, flags, (store) => store.insert(element, sets, options)),
      );
    },
  );

  withWriteFlags(storeCommand(program, 'delete', 'remove elements, all or nothing'))
    .argument('<element...>')
    .action((location: string, elements: string[], flags: WriteFlags) => {
      const updates = elements.map((element) => ({ op: 'delete' as const, element }));
      return runWrite(location, flags, (store, options) => store.apply(updates, options));
    });

  withWriteFlags(storeCommand(program, 'replace', 'give an element other sets'))
    .argument('<element>')
    .argument('<set...>')
    .action((location: string, element: string, sets: string[], flags: WriteFlags) => {
      warnOfCommas(sets);
      return runWrite(location, flags, (store, options) => store.replace(element, sets, options));
    });

  withWriteFlags(storeCommand(program, 'remove-set', 'take a set from all its elements'))
    .argument('<set>')
    .action((location: string, set: string, flags: WriteFlags) =>
      runWrite(location, flags, (store, options) => store.removeSet(set, options)),
    );
}

function warnOfCommas(sets: readonly string[]): void {
  if (sets.length > 1 || !sets[0].includes(',')) return;
  warn(`${quote(sets[0])} is taken as one set. To name several, put spaces between them.`);
}

async function runWrite(
  location: string,
  flags: WriteFlags,
  write: (store: Store, options: WriteOptions) => Promise<WriteResult>,
): Promise<void> {
  await printWrite(
    flags,
    await withStore(location, flags, (store) => write(store, writeOptionsOf(flags))),
  );
}

async function runSync(
  location: string,
  files: string[],
  flags: WriteFlags & ReadFlags,
): Promise<void> {
  const { elements, summary } = await readElements(files, flags);
  tellRead(summary);
  // Once the files are read, Ctrl-C lets the one commit finish.
  const { result, seqBefore, stats } = await interruptibly(() =>
    withStoreOrNew(location, flags, async (store) => ({
      seqBefore: store.stats().seq,
      result: await store.sync(elements, writeOptionsOf(flags)),
      stats: store.stats(),
    })),
  );
  const logged =
    stats.seq === seqBefore
      ? 'Already in step'
      : `Logged ${counted(stats.seq - seqBefore, 'event')}`;
  tell(`${logged}. The cover at seq ${stats.seq} has ${describeCover(stats)}.`);
  if (stats.elements === 0 && stats.seq > seqBefore) {
    warn(
      `The files hold no element, so the store is now empty. Its former state is at seq ${seqBefore}.`,
    );
  }
  await print(flags, result, () => changeLines(result));
}
