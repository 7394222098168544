import { type Command, Option } from 'commander';
import type { History, Stats, Store, Update } from '../../index.js';
import { hasCode } from '../../model/errors.js';
import { counted, grouped } from '../../model/text.js';
import { boundToShow, type ShownBound } from '../../policy/bound.js';
import type { Finding } from '../../policy/steady/rivals.js';
import type { ImportExtras } from '../../store/write/import.js';
import {
  type LocatedUpdates,
  batchesIn,
  batchesOf,
  inBatchesOf,
  located,
  notingSets,
  planned,
  windowed,
} from '../batches.js';
import {
  type CostFlags,
  type ReadFlags,
  storeCommand,
  wholeNumber,
  withCostFlags,
  withCreateFlags,
  withReadFlags,
  withWriteFlags,
  type WriteFlags,
  writeOptionsOf,
} from '../flags.js';
import { interruptibly, untilAborted } from '../interrupt.js';
import { print, tell, warn } from '../output.js';
import { openCosts, reading, tellRead } from '../reading.js';
import {
  type OptimizeFlags,
  refuseIdleLimits,
  searchOptions,
  withOptimizeFlags,
} from '../searching.js';
import { verdictOn, warnOfUncovered } from '../verdict.js';
import { withStore, withStoreOrNew } from '../stores.js';

type Terms = ReturnType<NonNullable<ImportExtras['terms']>>;

interface Imported {
  stats: Stats;
  shown: ShownBound;
  uncovered: string[];
}

interface ImportFlags extends WriteFlags, ReadFlags, CostFlags, OptimizeFlags {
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
  withOptimizeFlags(withCostFlags(command));
  withCreateFlags(withWriteFlags(withReadFlags(command))).action(runImport);
}

async function runImport(location: string, files: string[], flags: ImportFlags): Promise<void> {
  refuseIdleLimits(flags);
  const { imported, summary } = await reading(files, flags, (formats, sources, options, progress) =>
    interruptibly(async (signal) => {
      const costsFor = await openCosts(flags);
      const reader = formats.readUpdates(sources, options);
      const batches = untilAborted(batchesOf(reader), signal);
      // A file that cannot be read at all is refused before any store is opened or made.
      const first = await batches.next();
      async function* all(): AsyncGenerator<LocatedUpdates> {
        if (!first.done) yield first.value;
        yield* batches;
      }
      const sets = new Set<string>();
      let terms: Terms | undefined;
      const hasCosts =
        flags.costs !== undefined || flags.weighted || flags.costColumn !== undefined;
      const extrasFor = (store: Store): ImportExtras => ({
        optimize: flags.optimize ? searchOptions(flags, progress, signal) : undefined,
        terms: hasCosts
          ? () =>
              (terms ??= {
                costs: costsFor([...sets, ...store.sets()], reader.costs()),
                rules: reader.rules(),
              })
          : undefined,
      });
      const source = hasCosts ? notingSets(all(), sets) : all();
      const done = await importInto(location, source, flags, extrasFor, signal);
      return { imported: done, summary: reader.summary() };
    }),
  );
  tellRead(summary);
  const { stats, shown, uncovered } = imported;
  warnOfUncovered(uncovered);
  await print(flags, { ...stats, bound: shown.bound }, () => [
    `seq ${stats.seq}: ${counted(stats.elements, 'element')}, covered by ${verdictOn(stats, shown)}`,
  ]);
}

function importInto(
  location: string,
  batches: AsyncIterable<LocatedUpdates>,
  flags: ImportFlags,
  extrasFor: (store: Store) => ImportExtras,
  signal: AbortSignal,
): Promise<Imported> {
  const { commitEvery } = flags;
  const use = async (store: Store, firstRun?: History): Promise<Imported> => {
    const last = firstRun ? batchesIn(firstRun) : await shaped(store, batches, flags);
    if (commitEvery !== undefined) {
      // This uses them up, which leaves only costs and the search for the last commit.
      await applyInCommits(store, inBatchesOf(commitEvery, last), flags);
    }
    const extras = extrasFor(store);
    const isDone = commitEvery !== undefined && !extras.terms && !extras.optimize;
    const found = isDone ? undefined : await applyAtOnce(store, last, flags, extras);
    const [stats, uncovered] = [store.stats(), store.uncovered()];
    const shown = await boundToShow(
      { stats, engine: store.inspect() },
      { prove: () => proveOwn(store, signal), searched: found?.bound },
    );
    return { stats, shown, uncovered };
  };
  return commitEvery === undefined
    ? withStoreOrNew(location, flags, use)
    : withStore(location, flags, use, true);
}

/** A proof takes in what others have committed meanwhile, and then says nothing of the import. */
async function proveOwn(store: Store, signal: AbortSignal): Promise<{ bound: number }> {
  const { seq } = store.stats();
  const proof = await store.prove({ signal });
  return proof.seq === seq ? proof : store.prove({ at: seq, signal });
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
  return windowed(batches, {
    size: flags.window,
    afterSeq,
    wasLive: await wasLiveIn(store, flags),
  });
}

/**
 * A retry must make the same updates as the first run, so it reads the state from before that run.
 */
async function wasLiveIn(store: Store, flags: ImportFlags): Promise<(element: string) => boolean> {
  const { idempotencyKey: key, commitEvery } = flags;
  const keyedSeq = key === undefined ? undefined : await store.seqBeforeKey(key);
  const seq = commitEvery === undefined ? keyedSeq : store.stats().seq;
  try {
    // During a single commit, the store itself shows the state before it.
    const before = seq === undefined ? store : await store.at(seq);
    return (element) => before.has(element);
  } catch (error) {
    if (!hasCode(error, 'UNKNOWN_POINT')) throw error;
    // That state was archived, which matters only if the file has deletes of its own.
    return () => {
      throw error;
    };
  }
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
  extras: ImportExtras,
): Promise<Finding | undefined> {
  let latest: LocatedUpdates | undefined;
  let first = 0;
  async function* updates(): AsyncGenerator<readonly Update[]> {
    for await (latest of batches) {
      yield latest.updates;
      first += latest.updates.length;
    }
  }
  const { found } = await store
    .import(updates(), writeOptionsOf(flags), extras)
    .catch((error: unknown) => {
      throw located(error, latest, first);
    });
  return found;
}

async function applyInCommits(
  store: Store,
  batches: AsyncIterable<LocatedUpdates>,
  flags: ImportFlags,
): Promise<void> {
  let committed = 0;
  let batch: LocatedUpdates | undefined;
  try {
    for await (batch of batches) {
      await store.apply(batch.updates, writeOptionsOf(flags));
      committed += batch.updates.length;
    }
  } catch (error) {
    if (committed > 0) tell(`The first ${grouped(committed)} updates were committed, and stay.`);
    throw located(error, batch, 0);
  }
}
