import type { Command } from 'commander';
import type { Store, WriteOptions, WriteResult } from '../../index.js';
import { quote } from '../../model/text.js';
import {
  finiteNumber,
  storeCommand,
  withCreateFlags,
  withWriteFlags,
  type WriteFlags,
  writeOptionsOf,
} from '../flags.js';
import { printWrite, warn } from '../output.js';
import { warnOfUncovered } from '../verdict.js';
import { withStore, withStoreOrNew } from '../stores.js';

export function addWrites(program: Command): void {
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
      const { deleteAt } = flags;
      await runWrite(
        location,
        flags,
        (store, options) => store.insert(element, sets, { ...options, deleteAt }),
        withStoreOrNew,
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

export async function runWrite(
  location: string,
  flags: WriteFlags,
  write: (store: Store, options: WriteOptions) => Promise<WriteResult>,
  open: typeof withStoreOrNew = withStore,
): Promise<void> {
  const { result, uncovered } = await open(location, flags, async (store) => ({
    result: await write(store, writeOptionsOf(flags)),
    uncovered: store.uncovered(),
  }));
  warnOfUncovered(uncovered);
  await printWrite(flags, result);
}
