import { backendFor } from '../../log/backend.js';
import type { HeadRecord, Log, LogWriter, RowRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import type { Context } from '../context.js';
import { DEFAULT_BUSY_TIMEOUT_MS } from '../options.js';
import { Chain } from '../record/chain.js';
import { archived, damagedRecord } from '../record/damage.js';
import { headRecord, statusOf, statusOfState } from '../record/head-status.js';
import { archivedChangeOf } from '../record/stubs.js';
import { copySnapshot, readSnapshot, SNAPSHOT_KINDS, snapshotsUpTo } from '../snapshots/records.js';
import { stateAt } from '../state/replay.js';

/** Where a copy goes. */
export interface Destination {
  location: string;
  /** Which store of a PostgreSQL database. */
  name?: string;
}

/** Copies a store up to its present head, in either database. */
export async function backUp(
  context: Context,
  source: Log,
  destination: Destination,
): Promise<{ seq: number; headHash: string }> {
  const chain = new Chain(source, context.genesis);
  let head = await chain.head();
  await chain.lastRow(head);
  if (statusOf(head) === undefined)
    head = headRecord(head.hash, statusOfState((await stateAt(context, chain, head.seq)).state));
  await copyLog(context, source, head, destination, context.warnSafely);
  return { seq: head.seq, headHash: head.hash };
}

/**
 * Makes a new store of the log up to `head`. Rows never change, so this needs no lock and writers
 * carry on. Every row is checked on the way, and damaged caches are left out. `onDoubt` hears if
 * the copy was made, but may not yet be safe from a power cut.
 */
export async function copyLog(
  context: Context,
  source: Log,
  head: HeadRecord,
  { location, name }: Destination,
  onDoubt: (message: string) => void,
): Promise<void> {
  const chain = new Chain(source, context.genesis);
  const start = await chain.archivedSeq();
  if (start > head.seq) throw archived(start);
  const fill = async (writer: LogWriter): Promise<void> => {
    for await (const stub of stubsUpTo(chain, start)) await writer.append(stub);
    for await (const row of chain.rows(start, head.seq)) await writer.append(row);
    await copySnapshots(context, chain, writer, start, head.seq);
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

/** What archived rows have left behind, each checked. */
export async function* stubsUpTo(chain: Chain, archivedSeq: number): AsyncGenerator<RowRecord> {
  for (let from = 1, page; (page = await chain.log.rows(from, archivedSeq)).length > 0;) {
    for (const stub of page) {
      if (archivedChangeOf(chain.genesis, stub) === undefined)
        throw damagedRecord(`seq ${stub.seq} is both archived and in the log`);
      from = stub.seq + 1;
      yield stub;
    }
  }
}

async function copySnapshots(
  context: Context,
  chain: Chain,
  writer: LogWriter,
  start: number,
  end: number,
): Promise<void> {
  const skip = (damage: string): void => context.warn(`${damage}, and was left out of the copy.`);
  const refuse = (damage: string): void => {
    throw damagedRecord(`${damage.replace('The', 'the')}, and the log starts from it`);
  };
  for (const kind of SNAPSHOT_KINDS) {
    for await (const record of snapshotsUpTo(chain, kind, end, skip)) {
      const isCache = start === 0 || record.seq > start || kind === 'summary';
      const snapshot = await readSnapshot(chain, record, (same) => same, isCache ? skip : refuse);
      if (snapshot) await copySnapshot(writer, snapshot);
    }
  }
}
