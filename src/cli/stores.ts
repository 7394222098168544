import {
  type ConnectOptions,
  type History,
  openHistory,
  openStore,
  type Store,
  type StoreOptions,
  type Summary,
} from '../index.js';
import { CoverError, hasCode } from '../model/errors.js';
import { quote } from '../model/text.js';
import { isUrl, StagedFile } from '../store/locations.js';
import type { PointFlags, StoreFlags, WriteFlags } from './flags.js';
import { warn } from './output.js';
import { noteIfInsideCommit } from './points.js';

export function connectOptionsOf({ name, busyTimeout }: StoreFlags): ConnectOptions {
  const said = new Set<string>();
  const onWarning = (message: string): void => {
    if (!said.has(message)) warn(message);
    said.add(message);
  };
  return { name, busyTimeoutMs: busyTimeout && busyTimeout * 1000, onWarning };
}

/** For commands that only read: nothing is created or changed. */
export async function withHistory<Result>(
  location: string,
  flags: PointFlags,
  use: (history: History) => Promise<Result>,
): Promise<Result> {
  const history = await openHistory(location, connectOptionsOf(flags));
  try {
    const result = await use(history);
    if (flags.at !== undefined) await noteIfInsideCommit(history, await history.seqAt(flags.at));
    return result;
  } finally {
    await history.close();
  }
}

/** For a dry run. A store that does not exist yet is stood in for by an empty one in memory. */
export async function withStoreToTry<Result>(
  location: string,
  flags: WriteFlags,
  use: (store: Store) => Promise<Result>,
): Promise<Result> {
  const options = storeOptionsOf(flags);
  const store = await openStore(location, { ...options, readOnly: true }).catch(
    (error: unknown) => {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
      return openStore(':memory:', { ...options, name: undefined });
    },
  );
  return use(store).finally(() => store.close());
}

export async function summaryAt(history: History, point: string | undefined): Promise<Summary> {
  const summary = await history.summary(point);
  if (point !== undefined && point !== '0' && summary.stats.seq === 0)
    warn(`${quote(point)} is before the first event.`);
  return summary;
}

export function storeOptionsOf(flags: WriteFlags): StoreOptions {
  const { seed, algorithm, cover, offline, durability } = flags;
  return { ...connectOptionsOf(flags), seed, algorithm, cover, offline, durability };
}

export async function withStore<Result>(
  location: string,
  flags: WriteFlags,
  use: (store: Store) => Promise<Result>,
  create = false,
): Promise<Result> {
  const store = await openStore(location, { ...storeOptionsOf(flags), create });
  return use(store).finally(() => store.close());
}

/**
 * For commands that may create their store. A new file gets its name only once `use` has succeeded,
 * so a failure leaves nothing behind. If another process creates the store meanwhile, `use` runs
 * again on that one, and is given the history of its first run.
 */
export async function withStoreOrNew<Result>(
  location: string,
  flags: WriteFlags,
  use: (store: Store, firstRun?: History) => Promise<Result>,
): Promise<Result> {
  if (!isNewFile(location)) return withStore(location, flags, use, true);
  const staged = new StagedFile(location);
  try {
    const result = await withStore(staged.path, flags, use, true);
    if (staged.publish(warn)) return result;
    return await withHistory(staged.path, flags, (firstRun) =>
      withStore(location, flags, (store) => use(store, firstRun), true),
    );
  } catch (error) {
    if (error instanceof CoverError)
      error.message = error.message.replaceAll(staged.path, () => location);
    throw error;
  } finally {
    staged.discard();
  }
}

function isNewFile(location: string): boolean {
  const isFile = !isUrl(location) && location !== ':memory:' && /[^/\\\s]\s*$/.test(location);
  return isFile && !StagedFile.isTaken(location);
}
