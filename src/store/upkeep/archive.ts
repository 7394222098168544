import { resolve } from 'node:path';
import { isPostgresUrl } from '../../log/backend.js';
import type { Log, RowRecord } from '../../log/log.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { LargeMap } from '../../model/large-map.js';
import { hidePasswords } from '../../model/text.js';
import type { Context } from '../context.js';
import { eventsIn } from '../read/changes.js';
import { commitEndsUpTo, rowsBetween } from '../read/row-reader.js';
import { Chain } from '../record/chain.js';
import type { CoverEvent } from '../record/events.js';
import { headRecord } from '../record/head-status.js';
import { stubOf } from '../record/stubs.js';
import {
  type Archive,
  type ArchiveRecord,
  encodeArchiveRecord,
  readArchiveRecord,
} from '../snapshots/archive-record.js';
import { decodeSummary, encodeJson, encodeState, summaryOf } from '../snapshots/codec.js';
import {
  type PackedSnapshot,
  packSnapshot,
  putSnapshot,
  readNewest,
  SNAPSHOT_KINDS,
} from '../snapshots/records.js';
import { statusOfState } from '../state/committed.js';
import { Ledger } from '../state/ledger.js';
import { type ReplayedState, stateAt } from '../state/replay.js';
import { changeOfWrite } from '../write/idempotency.js';
import { copyLog, type Destination, stubsUpTo } from './backup.js';
import { verifyArchive } from './verify.js';

/**
 * Moves the events up to a point into a new store. The copy is whole and durable before one
 * transaction takes them out, so after a crash they are in one place or in both. `inTurn` runs work
 * that uses the log's writer.
 */
export async function archive(
  context: Context,
  log: Log,
  point: number,
  destination: Destination,
  inTurn: (work: () => Promise<void>) => Promise<void>,
): Promise<Archive> {
  const chain = new Chain(log, context.genesis);
  const from = await chain.archivedSeq();
  const to = await cutBefore(chain, from, point);
  const last = await chain.rowOf(to);
  const { state } = await stateAt(context, chain, to);
  const { location } = destination;
  const moved = {
    from,
    to,
    location: isPostgresUrl(location) ? hidePasswords(location) : resolve(location),
  };
  const { stubs, record } = await remainsOf(chain, moved, state);
  const snapshots = await firstSnapshots(chain, last, state, record);

  try {
    await copyLog(context, log, headRecord(last.hash, statusOfState(state)), destination);
  } catch (error) {
    // A run that was cut short may have left this very archive.
    const isOurs = hasCode(error, 'FILE_EXISTS');
    if (!isOurs || !(await verifyArchive(context, destination, moved, last.hash))) throw error;
  }

  await inTurn(() =>
    log.transact(async (writer) => {
      const locked = new Chain(writer, context.genesis);
      if ((await locked.archivedSeq()) !== from || (await locked.hashAt(to)) !== last.hash)
        throw new CoverError('BUSY', `Another process has archived ${log.label} meanwhile.`);
      for (const kind of SNAPSHOT_KINDS) await writer.dropSnapshots(kind, 0, to);
      await writer.dropRows(1, to);
      for (const stub of stubs) await writer.append(stub);
      for (const snapshot of snapshots) await putSnapshot(context, writer, snapshot, last.hash);
    }),
  );
  await inTurn(() => log.reclaim()).catch((error: Error) =>
    context.warn(`The history is archived, but its space was not given back. ${error.message}`),
  );
  return moved;
}

/** The last seq by `point` that ends both a commit and a row. Commits made together share a row. */
async function cutBefore(chain: Chain, archivedSeq: number, point: number): Promise<number> {
  for await (const end of commitEndsUpTo(chain, point)) {
    if (end > archivedSeq && (await chain.hashAt(end)) !== undefined) return end;
  }
  throw new CoverError(
    'INVALID_OPTION',
    `There is nothing to archive: the store starts at seq ${archivedSeq}, and no commit can be ` +
      `cut off between there and seq ${point}. Choose a later point.`,
  );
}

/** What later answers need from the rows that go: the results of keyed writes, and `why`'s events. */
async function remainsOf(
  chain: Chain,
  moved: Archive,
  state: ReplayedState,
): Promise<{ stubs: RowRecord[]; record: ArchiveRecord }> {
  const { from, to } = moved;
  const earlier = await readArchiveRecord(chain);
  const stubs: RowRecord[] = [];
  for await (const stub of stubsUpTo(chain, from)) if (stub.requestKey !== null) stubs.push(stub);

  const lastMoves = new LargeMap<CoverEvent>();
  const existing = new LargeMap<true>();
  const { pinned, banned } = state.rules();
  for (const sets of [state.sets(), pinned, banned, state.costs().map(([set]) => set)])
    for (const set of sets) existing.set(set, true);
  const noteMove = (set: string, event: CoverEvent): void => {
    if (existing.get(set)) lastMoves.set(set, event);
  };
  for (const [set, event] of earlier?.lastMoves ?? []) noteMove(set, event);

  for await (const read of rowsBetween(chain, from, to)) {
    const { row } = read;
    const moves = eventsIn(
      read,
      from,
      to,
      ({ effects }) => effects.added.length + effects.removed.length > 0,
    );
    for (const event of moves)
      for (const set of [...event.added, ...event.removed]) noteMove(set, event);
    if (row.requestKey !== null)
      stubs.push(stubOf(chain.genesis, row, await changeOfWrite(chain, row)));
    else if (row.lastSeq === to) stubs.push(stubOf(chain.genesis, row, { added: [], removed: [] }));
  }
  const archives = [...(earlier?.archives ?? []), moved];
  return { stubs, record: { archives, stubs: stubs.length, lastMoves } };
}

/** The snapshots that the store will start from. */
async function firstSnapshots(
  chain: Chain,
  { lastSeq: seq, engine }: RowRecord,
  state: ReplayedState,
  record: ArchiveRecord,
): Promise<PackedSnapshot[]> {
  const header = { seq, engine, elements: state.stats().elements };
  const saved = state instanceof Ledger ? { contents: state.contents(), own: [] } : state.save();
  const { ahead } = (await readNewest(chain, 'summary', seq, decodeSummary, () => {})) ?? {};
  const corrections = ahead?.corrections.filter(([later]) => later > seq);
  const summary = { ...summaryOf(state), ahead: ahead && { to: ahead.to, corrections } };
  return Promise.all([
    packSnapshot({ ...header, kind: 'state' }, encodeState(saved)),
    packSnapshot({ ...header, kind: 'summary' }, encodeJson(summary)),
    packSnapshot({ ...header, kind: 'archive' }, encodeArchiveRecord(record)),
  ]);
}
