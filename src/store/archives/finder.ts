import { isDeepStrictEqual } from 'node:util';
import { backendFor, isPostgresUrl } from '../../log/backend.js';
import type { Log } from '../../log/log.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { quotePath } from '../../model/text.js';
import type { Context } from '../context.js';
import { DEFAULT_BUSY_TIMEOUT_MS } from '../options.js';
import { Chain } from '../record/chain.js';
import { lostStart, unlessDamaged } from '../record/damage.js';
import { isArchive } from '../record/head-status.js';
import {
  type Archive,
  readArchiveRecord,
  type StoredArchive,
} from '../snapshots/archive-record.js';
import { type Place, placesOf } from './places.js';

// Finds the archives of the store that `chain` reads, and opens them.

const PASSWORD_ADVICE = 'If it needs a password, name it with --archive. ';

/** Opens another store for reading. Errors say that they are about that one. */
export async function withLog<Result>(
  { location, name }: Place,
  use: (log: Log) => Promise<Result>,
): Promise<Result> {
  const options = { name, readOnly: true, busyTimeoutMs: DEFAULT_BUSY_TIMEOUT_MS };
  const log = await (await backendFor(location)).open(location, { ...options, durability: 'full' });
  try {
    return await use(log);
  } catch (error) {
    if (error instanceof CoverError) error.message = `In ${log.label}: ${error.message}`;
    throw error;
  } finally {
    await log.close();
  }
}

/** Which of the `known` archives are at the locations that a caller has named. */
export async function identifyArchives(
  context: Context,
  chain: Chain,
  known: readonly Archive[],
  locations: readonly string[],
): Promise<Map<Archive, Place>> {
  const places = new Map<Archive, Place>();
  for (const location of locations) {
    let isArchive = false;
    let absence: CoverError | undefined;
    for (const archive of known) {
      // One database may hold several, under the names that they were given.
      for (const name of new Set([undefined, isPostgresUrl(location) ? archive.name : undefined])) {
        try {
          if ((await contentOf(context, chain, { location, name }, archive)) !== 'archive')
            continue;
          places.set(archive, { location, name });
          isArchive = true;
        } catch (error) {
          if (!hasCode(error, 'NOT_FOUND')) throw error;
          absence = error;
        }
      }
    }
    const message = `${quotePath(location)} is not an archive of this store.`;
    if (!isArchive) throw absence ?? new CoverError('INVALID_OPTION', message);
  }
  return places;
}

/**
 * Looks for an archive where it was written. Finding nothing is no fault, since deleting an archive
 * is how old data is forgotten. Finding something else in its place is.
 */
export async function findArchive(
  context: Context,
  chain: Chain,
  archive: StoredArchive,
): Promise<Place | undefined> {
  const events = `events ${archive.from + 1} to ${archive.to}`;
  let wrong: Place | undefined;
  for (const place of placesOf(chain.log, archive)) {
    try {
      const content = await contentOf(context, chain, place, archive);
      if (content === 'archive') return place;
      if (content === 'other') wrong ??= place;
    } catch (error) {
      if (!(error instanceof CoverError) || error.code === 'LOG_DAMAGED') throw error;
      if (error.code === 'NOT_FOUND' && isPostgresUrl(place.location)) continue;
      // The file exists, so it is empty or is no store.
      if (error.code === 'NOT_FOUND' || error.code === 'NOT_A_STORE') throw notThere(place, events);
      const advice = isPostgresUrl(place.location) ? PASSWORD_ADVICE : '';
      context.warn(`The archive of ${events} could not be read. ${advice}${error.message}`);
    }
  }
  if (wrong !== undefined) throw notThere(wrong, events);
  return undefined;
}

/**
 * Reads the archive that ends at `start`, where the store starts, to rebuild what the store has
 * lost of it. It tries the `named` locations first.
 */
export async function withLastArchive<Result>(
  chain: Chain,
  start: number,
  named: readonly string[],
  use: (archive: Chain, place: Place) => Promise<Result>,
): Promise<Result> {
  const last = (await unlessDamaged(readArchiveRecord(chain)))?.archives.at(-1);
  const hash = await chain.hashAt(start);
  // If more was archived meanwhile, nothing was lost, and the read will be run again.
  if (hash === undefined || (await chain.archivedSeq()) !== start) throw lostStart(start);
  const leadsToStart = async (log: Log): Promise<boolean> => {
    const archive = new Chain(log, chain.genesis);
    return (await archive.archivedSeq()) < start && (await archive.hashAt(start)) === hash;
  };
  const read = (place: Place): Promise<Result> =>
    withLog(place, (log) => use(new Chain(log, chain.genesis), place));

  for (const location of named) {
    const place = { location, name: isPostgresUrl(location) ? last?.name : undefined };
    if (await withLog(place, leadsToStart)) return read(place);
  }
  for (const place of last ? placesOf(chain.log, last) : [])
    if (await withLog(place, leadsToStart).catch(() => false)) return read(place);
  throw lostStart(start);
}

/** Whether a place holds an archive, a later archive that has reused its name, or another store. */
function contentOf(
  { settings }: Context,
  chain: Chain,
  place: Place,
  { from, to }: Archive,
): Promise<'archive' | 'later' | 'other'> {
  return withLog(place, async (log) => {
    const ours = { ...settings, offline: Number(settings.offline) };
    if (!isDeepStrictEqual({ ...log.settings }, ours)) return 'other';
    const found = new Chain(log, chain.genesis);
    const [start, head] = [await found.archivedSeq(), await found.head()];
    // An archive that coverlog 1.1 wrote to has lost its mark, but starts before the store does.
    if (start > from && (isArchive(head) || start < (await chain.archivedSeq()))) return 'later';
    if (start !== from || head.seq < to) return 'other';
    if (head.seq === to) return 'archive';
    // Coverlog 1.1 let archives be written to. The store still has the hash at `to`, or else the
    // next archive has, and `verify` compares them.
    const hash = await found.hashAt(to);
    return hash !== undefined && hash === ((await chain.hashAt(to)) ?? hash) ? 'archive' : 'other';
  });
}

function notThere({ location }: Place, events: string): CoverError {
  return new CoverError(
    'LOG_DAMAGED',
    `${quotePath(location)} should be the archive of ${events}, but is damaged or holds something ` +
      'else. If you have a copy of the archive, name it with --archive. Otherwise move this ' +
      'one away, and verify will check the rest.',
  );
}
