import type { HeadRecord, Log, RowRecord } from '../../log/log.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { withLog } from '../archives/finder.js';
import { located, type Place, recordedPlace } from '../archives/places.js';
import type { Context } from '../context.js';
import { commitEndsUpTo } from '../read/row-reader.js';
import { Chain } from '../record/chain.js';
import { archiveIsReadOnly } from '../record/damage.js';
import { headRecord, isArchive, statusOfState } from '../record/head-status.js';
import { isSpilled } from '../record/rows.js';
import { type Archive, readArchiveRecord } from '../snapshots/archive-record.js';
import { putSnapshot, SNAPSHOT_KINDS } from '../snapshots/records.js';
import { stateAt } from '../state/replay.js';
import { refuseNewerEngine } from '../state/upgrade.js';
import { remainsOf } from './archive-remains.js';
import { copyLog } from './backup.js';
import { holdsArchive } from './verify.js';

/**
 * Moves the events up to a point into a new store. The copy is whole and durable before one
 * transaction takes them out, so after a crash they are in one place or in both. `inTurn` runs work
 * that uses the log's writer.
 */
export async function archive(
  context: Context,
  log: Log,
  point: number,
  destination: Place,
  inTurn: (work: () => Promise<void>) => Promise<void>,
): Promise<Archive> {
  // We could not save the state of a newer engine, which would then have nothing to start from.
  await refuseNewerEngine(context, log);
  const chain = new Chain(log, context.genesis);
  if (isArchive(await chain.head())) throw archiveIsReadOnly(log.label);
  const earlier = await readArchiveRecord(chain);
  const previous = earlier?.archives.at(-1);
  const from = previous?.to ?? 0;
  const place = recordedPlace(log, destination);
  const isAtPlace = ({ location, name }: Place): boolean =>
    location === place.location && name === place.name;
  const reclaim = (): Promise<void> =>
    inTurn(() => log.reclaim()).catch((error: Error) =>
      context.warnSafely(
        `The history is archived, but its old data is still in the store's files. ` +
          `${error.message} Run the same command again, when no one else has a transaction open.`,
      ),
    );

  const last = await lastRowToMove(chain, from, point);
  if (last === undefined) {
    if (previous !== undefined && isAtPlace(previous)) {
      // The same request again, whose first run may have been cut short before its last step.
      await reclaim();
      const { hash } = await chain.linkOf(from);
      if (await holdsArchive(context, destination, previous, hash)) return located(log, previous);
    }
    throw nothingToArchive(from, point);
  }

  const to = last.lastSeq;
  const moved = { from, to, ...place };
  const { state } = await stateAt(context, chain, to);
  const { keptSeq, stubs, snapshots } = await remainsOf(chain, earlier, moved, state);
  const head = headRecord(last.hash, { ...statusOfState(state), isArchive: true });
  await writeArchive(context, log, from, head, destination);

  await inTurn(() =>
    log.transact(async (writer) => {
      const locked = new Chain(writer, context.genesis);
      if ((await locked.archivedSeq()) !== from || (await locked.hashAt(to)) !== last.hash)
        throw archivedMeanwhile(log.label);
      for (const kind of SNAPSHOT_KINDS) await writer.dropSnapshots(kind, 0, to);
      await writer.dropRows(keptSeq + 1, to);
      for (const stub of stubs) await writer.append(stub);
      for (const snapshot of snapshots) await putSnapshot(context, writer, snapshot, last.hash);
    }),
  );
  for (const replaced of earlier?.archives.filter(isAtPlace) ?? []) {
    context.warnSafely(
      `Events ${replaced.from + 1} to ${replaced.to} were archived under this name too, and are no ` +
        'longer there. If you have moved that archive, name it to verify with --archive.',
    );
  }
  await reclaim();
  return located(log, moved);
}

/** The last row after `archivedSeq` that ends by `point`, and that a log may end with. */
async function lastRowToMove(
  chain: Chain,
  archivedSeq: number,
  point: number,
): Promise<RowRecord | undefined> {
  for await (const end of commitEndsUpTo(chain, point)) {
    // Commits made together share a row.
    if (end <= archivedSeq || (await chain.hashAt(end)) === undefined) continue;
    const row = await chain.rowOf(end);
    // A spilled row's time is checked against the next row's, so the log must not end on one.
    if (!isSpilled(row)) return row;
  }
  return undefined;
}

function archivedMeanwhile(label: string): CoverError {
  const message = `Another process has archived ${label} meanwhile, so this one took no event out.`;
  return new CoverError('BUSY', message);
}

function nothingToArchive(archivedSeq: number, point: number): CoverError {
  return new CoverError(
    'INVALID_OPTION',
    `There is nothing to archive: the store starts at seq ${archivedSeq}, and no commit can be ` +
      `cut off between there and seq ${point}. Choose a later point.`,
  );
}

/** Returns only if another store, safely on disk, holds the events after `from` up to `head`. */
async function writeArchive(
  context: Context,
  log: Log,
  from: number,
  head: HeadRecord,
  destination: Place,
): Promise<void> {
  let doubt: string | undefined;
  try {
    await copyLog(context, log, head, destination, { onDoubt: (message) => (doubt = message) });
  } catch (error) {
    // A run that was cut short may have left this very archive. It must be marked as one, since the
    // destination may also be a backup, or the store itself under another name.
    const hasSameHead = async (other: Log): Promise<boolean> => {
      const found = await new Chain(other, context.genesis).head();
      return isArchive(found) && found.hash === head.hash;
    };
    const isLeftOver =
      hasCode(error, 'FILE_EXISTS') &&
      (await withLog(destination, hasSameHead).catch(() => false)) &&
      (await holdsArchive(context, destination, { from, to: head.seq }, head.hash));
    if (!isLeftOver) throw error;
  }
  if (doubt === undefined) return;
  const advice = 'So no event was taken out. Wait a minute, then run the same command again.';
  throw new CoverError('STORAGE', `${doubt} ${advice}`);
}
