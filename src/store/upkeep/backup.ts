import { backendFor } from '../../log/backend.js';
import type { HeadRecord, Log, LogWriter } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import { withLastArchive } from '../archives/finder.js';
import { type Place, recordedPlace, seenFrom } from '../archives/places.js';
import type { Context } from '../context.js';
import { DEFAULT_BUSY_TIMEOUT_MS } from '../options.js';
import { Chain } from '../record/chain.js';
import { archived, unlessDamaged } from '../record/damage.js';
import { headRecord, isArchive, statusOf, statusOfState } from '../record/head-status.js';
import { isSpilled } from '../record/rows.js';
import { readArchiveRecord } from '../snapshots/archive-record.js';
import {
  copySnapshot,
  type PackedSnapshot,
  putSnapshot,
  readSnapshot,
  snapshotsUpTo,
} from '../snapshots/records.js';
import { PERIODIC_KINDS } from '../snapshots/schedule.js';
import { stateAt } from '../state/replay.js';
import { remainsOf } from './archive-remains.js';

interface CopyOptions {
  /** Called if the copy was made, but may not yet survive a power cut. */
  onDoubt: (message: string) => void;
  /** Where to look first for the last archive, if the copy needs it. */
  archives?: readonly string[];
}

/** Copies a store up to its present head, in either database. */
export async function backUp(
  context: Context,
  source: Log,
  destination: Place,
  archives?: readonly string[],
): Promise<{ seq: number; headHash: string }> {
  const chain = new Chain(source, context.genesis);
  let head = (await unlessDamaged(chain.checkedHead())) ?? (await raisedHead(context, chain));
  await chain.lastRow(head);
  if (statusOf(head) === undefined) {
    const status = statusOfState((await stateAt(context, chain, head.seq)).state);
    head = headRecord(head.hash, isArchive(head) ? { ...status, isArchive: true } : status);
  }
  await copyLog(context, source, head, destination, { onDoubt: context.warnSafely, archives });
  return { seq: head.seq, headHash: head.hash };
}

/** The recorded head, moved past the rows beyond it that continue the hash chain. */
async function raisedHead(context: Context, chain: Chain): Promise<HeadRecord> {
  let head = await chain.head();
  const start = await chain.archivedSeq();
  if (head.seq < start) head = { ...head, seq: start, hash: (await chain.linkOf(start)).hash };
  const raise = async (): Promise<void> => {
    for await (const row of chain.rows(head.seq, Number.MAX_SAFE_INTEGER))
      if (!isSpilled(row)) head = { ...head, seq: row.lastSeq, hash: row.hash };
  };
  // It ends on the first row that is missing or damaged.
  await unlessDamaged(raise());
  context.warn(`Rows lie beyond the head. The copy has the sound ones, up to seq ${head.seq}.`);
  return head;
}

/**
 * Makes a new store of the log up to `head`. Rows never change, so this needs no lock and writers
 * carry on. Every row is checked on the way, and damaged snapshots are left out or rebuilt.
 */
export async function copyLog(
  context: Context,
  source: Log,
  head: HeadRecord,
  { location, name }: Place,
  { onDoubt, archives = [] }: CopyOptions,
): Promise<void> {
  const chain = new Chain(source, context.genesis);
  const start = await chain.archivedSeq();
  if (start > head.seq) throw archived(start);
  const fill = async (writer: LogWriter): Promise<void> => {
    for (const rows of [chain.stubs(0, start), chain.rows(start, head.seq)])
      for await (const row of rows) await writer.append(row);
    await copyCaches(context, chain, writer, head.seq);
    if (start > 0) await copyStart(context, chain, writer, start, archives);
    for (const tag of await source.tags()) if (tag.seq <= head.seq) await writer.putTag(tag);
    if ((await chain.archivedSeq()) === start) return;
    throw new CoverError('BUSY', `${source.label} was archived while it was copied. Try again.`);
  };
  const backend = await backendFor(location);
  const create = { settings: source.settings, head };
  const options = { name, readOnly: false, busyTimeoutMs: DEFAULT_BUSY_TIMEOUT_MS, create };
  await backend.createFilled(
    location,
    { ...options, durability: 'full', like: source.file, warn: onDoubt },
    fill,
  );
}

async function copyCaches(
  context: Context,
  chain: Chain,
  writer: LogWriter,
  end: number,
): Promise<void> {
  const skip = (damage: string): void => context.warn(`${damage}, and was not copied.`);
  for (const kind of PERIODIC_KINDS) {
    for await (const record of snapshotsUpTo(chain, kind, end, skip)) {
      const snapshot = await readSnapshot(chain, record, (same) => same, skip);
      if (snapshot) await copySnapshot(writer, snapshot);
    }
  }
}

/** An archived store cannot do without its state at `start`, or the record of its archives. */
async function copyStart(
  context: Context,
  chain: Chain,
  writer: LogWriter,
  start: number,
  archives: readonly string[],
): Promise<void> {
  const record = await unlessDamaged(readArchiveRecord(chain));
  const snapshots: PackedSnapshot[] = [];
  if (record === undefined || (await writer.snapshot('state', start))?.seq !== start) {
    const rebuilt = await withLastArchive(chain, start, archives, async (archive, place) => {
      const from = await archive.archivedSeq();
      const moved = { from, to: start, ...recordedPlace(chain.log, place) };
      const { state } = await stateAt(context, archive, start);
      return remainsOf(archive, await readArchiveRecord(archive), moved, state);
    });
    snapshots.push(...rebuilt.snapshots);
    context.warn(`The copy's snapshots at seq ${start} were rebuilt from the archive.`);
  }
  if (record)
    snapshots.push(await record.repack(record.archives.map((one) => seenFrom(chain.log, one))));
  const { hash } = await chain.linkOf(start);
  for (const snapshot of snapshots) await putSnapshot(context, writer, snapshot, hash);
}
