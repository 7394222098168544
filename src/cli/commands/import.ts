import { type Command, Option } from 'commander';
import type { CoverView, History, Stats, Store, Update } from '../../index.js';
import { counted, grouped } from '../../model/text.js';
import {
  type LocatedUpdates,
  batchesOf,
  inBatchesOf,
  located,
  planned,
  windowed,
} from '../batches.js';
import {
  type ReadFlags,
  storeCommand,
  wholeNumber,
  withCreateFlags,
  withReadFlags,
  withWriteFlags,
  type WriteFlags,
  writeOptionsOf,
} from '../flags.js';
import { interruptibly, untilAborted } from '../interrupt.js';
import { print, tell, warn } from '../output.js';
import { reading, tellRead } from '../reading.js';
import { describeCover } from '../verdict.js';
import { withStore, withStoreOrNew } from '../stores.js';

interface ImportFlags extends WriteFlags, ReadFlags {
  window?: number;
  commitEvery?: number;
}

export function addImport(program: Command): void {
  const command = storeCommand(program, 'import', 'apply the updates in files, all or nothing')
    .option('--window <n>', 'delete each element after n further inserts', wholeNumber(1))
    .addOption(
      new Option('--commit-every <n>', 'commit every n updates, and keep those commits on failure')
        .argParser(wholeNumber(1))
        .conflicts(['idempotencyKey', 'expectedSeq']),
    );
  withCreateFlags(withWriteFlags(withReadFlags(command))).action(runImport);
}

async function runImport(location: string, files: string[], flags: ImportFlags): Promise<void> {
  const { stats, summary } = await reading(files, flags, (formats, sources, options) =>
    interruptibly(async (signal) => {
      const reader = formats.readUpdates(sources, options);
      const batches = untilAborted(batchesOf(reader), signal);
      // A file that cannot be read at all is refused before any store is opened or made.
      const first = await batches.next();
      async function* all(): AsyncGenerator<LocatedUpdates> {
        if (!first.done) yield first.value;
        yield* batches;
      }
      return { stats: await importInto(location, all(), flags), summary: reader.summary() };
    }),
  );
  tellRead(summary);
  await print(flags, stats, () => [
    `seq ${stats.seq}: ${counted(stats.elements, 'element')}, covered by ${describeCover(stats)}`,
  ]);
}

function importInto(
  location: string,
  batches: AsyncIterable<LocatedUpdates>,
  flags: ImportFlags,
): Promise<Stats> {
  const { commitEvery } = flags;
  if (commitEvery !== undefined) {
    const use = async (store: Store): Promise<Stats> =>
      applyInCommits(store, inBatchesOf(commitEvery, await shaped(store, batches, flags)), flags);
    return withStore(location, flags, use, true);
  }
  return withStoreOrNew(location, flags, async (store, firstRun) => {
    if (firstRun) await store.apply(updatesOf(firstRun), writeOptionsOf(flags));
    else await applyAtOnce(store, await shaped(store, batches, flags), flags);
    return store.stats();
  });
}

async function shaped(
  store: Store,
  batches: AsyncIterable<LocatedUpdates>,
  flags: ImportFlags,
): Promise<AsyncIterable<LocatedUpdates>> {
  const { seq } = store.stats();
  if (flags.window === undefined) {
    if (flags.offline) return planned(batches, seq);
    return store.options.offline ? warningOfNoForecast(batches) : batches;
  }
  const afterSeq = store.options.offline ? seq : undefined;
  const before = await stateBeforeImport(store, flags);
  return windowed(batches, {
    size: flags.window,
    afterSeq,
    wasLive: (element) => before.has(element),
  });
}

/** A retry must make the updates that the first run made, so it looks at the state which that run met. */
async function stateBeforeImport(store: Store, flags: ImportFlags): Promise<CoverView> {
  const { idempotencyKey: key, commitEvery } = flags;
  if (commitEvery !== undefined) return store.at(store.stats().seq);
  const seq = key === undefined ? undefined : await store.seqBeforeKey(key);
  // During a single commit, the store itself shows the state before it.
  return seq === undefined ? store : store.at(seq);
}

async function* warningOfNoForecast(
  batches: AsyncIterable<LocatedUpdates>,
): AsyncGenerator<LocatedUpdates> {
  let hasForecast = false;
  for await (const batch of batches) {
    hasForecast ||= batch.updates.some(
      (update) => update.op === 'insert' && update.deleteAt !== undefined,
    );
    yield batch;
  }
  if (!hasForecast)
    warn(
      'The store is offline, and these updates have no deleteAt. --offline works it out from the files.',
    );
}

async function applyAtOnce(
  store: Store,
  batches: AsyncIterable<LocatedUpdates>,
  flags: ImportFlags,
): Promise<void> {
  let latest: LocatedUpdates | undefined;
  let first = 0;
  async function* updates(): AsyncGenerator<readonly Update[]> {
    for await (latest of batches) {
      yield latest.updates;
      first += latest.updates.length;
    }
  }
  await store.apply(updates(), writeOptionsOf(flags)).catch((error: unknown) => {
    throw located(error, latest, first);
  });
}

async function applyInCommits(
  store: Store,
  batches: AsyncIterable<LocatedUpdates>,
  flags: ImportFlags,
): Promise<Stats> {
  let committed = 0;
  let batch: LocatedUpdates | undefined;
  try {
    for await (batch of batches) {
      await store.apply(batch.updates, writeOptionsOf(flags));
      committed += batch.updates.length;
    }
    return store.stats();
  } catch (error) {
    if (committed > 0) tell(`The first ${grouped(committed)} updates were committed, and stay.`);
    throw located(error, batch, 0);
  }
}

async function* updatesOf(history: History): AsyncGenerator<Update> {
  for await (const event of history.changes()) {
    if (event.op === 'delete') yield { op: 'delete', element: event.element };
    if (event.op !== 'insert') continue;
    yield { op: 'insert', element: event.element, sets: event.sets, deleteAt: event.deleteAt };
  }
}
