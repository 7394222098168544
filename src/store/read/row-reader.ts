import type { Log, RowRecord } from '../../log/log.js';
import { endsCommit } from '../legacy/format-1-commits.js';
import type { Chain } from '../record/chain.js';
import { forked } from '../record/damage.js';
import type { LoggedEvent } from '../record/events.js';
import { decodeRow } from '../record/rows.js';

/** A row's events, and where its commits end. */
export interface ReadRow {
  row: RowRecord;
  /** Empty if the row was not decoded, because it lacks the ids that were asked for. */
  events: LoggedEvent[];
  /** The seqs of the last events of commits, in order. */
  ends: number[];
}

/**
 * The rows that hold the events after `after`, up to `to`. A row is decoded only if its text has
 * all of `ids`. That skips most rows without an index, which would slow every write.
 */
export async function* rowsBetween(
  chain: Chain,
  after: number,
  to: number,
  { ids = [], hash }: { ids?: readonly string[]; hash?: string } = {},
): AsyncGenerator<ReadRow> {
  const needles = ids.map((id) => JSON.stringify(id));
  for await (const page of chain.pages(after, to, hash)) {
    for (const [at, row] of page.entries()) {
      const isWanted = needles.every((needle) => row.events.includes(needle));
      yield isWanted ? await readRow(chain, row, page.at(at + 1)) : { row, events: [], ends: [] };
    }
  }
}

/** As `rowsBetween`, but it waits at the head until `stop`. It throws if the log has forked. */
export async function* followRows(
  log: Log,
  chain: Chain,
  after: number,
  ids: readonly string[],
  stop: AbortSignal,
): AsyncGenerator<ReadRow> {
  await chain.expectHeld(after);
  await chain.checkedHead();
  let seen = after;
  // The end of the last row seen. Later rows must chain from it, or the log has forked.
  let anchor = after === 0 ? { lastSeq: 0, hash: chain.genesis } : await chain.linkOf(after);
  while (!stop.aborted) {
    const head = await chain.head();
    const hasMoved = head.hash !== anchor.hash;
    if (hasMoved && (head.seq < seen || (await chain.hashAt(anchor.lastSeq)) !== anchor.hash)) {
      await chain.expectHeld(seen);
      throw forked(Math.min(head.seq + 1, seen));
    }
    const hash = seen === anchor.lastSeq ? anchor.hash : undefined;
    for await (const read of rowsBetween(chain, seen, head.seq, { ids, hash })) {
      anchor = read.row;
      seen = anchor.lastSeq;
      yield read;
    }
    if (!stop.aborted) await log.awaitChange(seen, stop);
  }
}

/** The seqs at which commits end, from `seq` backwards, and then the seq where the store starts. */
export async function* commitEndsUpTo(chain: Chain, seq: number): AsyncGenerator<number> {
  await chain.expectHeld(seq);
  const start = await chain.archivedSeq();
  for (let last = seq; last > start;) {
    const { row, ends } = await readRow(chain, await chain.rowOf(last));
    yield* ends.filter((end) => end <= seq).reverse();
    last = row.seq - 1;
  }
  yield start;
}

async function readRow(chain: Chain, row: RowRecord, next?: RowRecord): Promise<ReadRow> {
  const { events, commits } = decodeRow(row);
  const lengths = commits ?? ((await endsCommit(chain, row, events, next)) ? [events.length] : []);
  let end = row.seq - 1;
  return { row, events, ends: lengths.map((length) => (end += length)) };
}
