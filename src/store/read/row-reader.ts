import type { Log, RowRecord } from '../../log/log.js';
import { hasCode } from '../../model/errors.js';
import type { Chain } from '../record/chain.js';
import { forked } from '../record/damage.js';
import { isUpdate, type LoggedEvent } from '../record/events.js';
import { decodeRow, isFormat1, type RowContent } from '../record/rows.js';

/** A row's events, and where its commits end. */
export interface ReadRow {
  row: RowRecord;
  /** Empty if the row was not decoded, because it lacks the ids that were asked for. */
  events: LoggedEvent[];
  /** The seqs of the last events of commits, in order. */
  ends: number[];
}

/** The first release cut a commit into rows at either of these. */
const FORMAT_1_ROW_EVENTS = 2048;
const FORMAT_1_ROW_IDS = 1 << 16;

/**
 * The rows that hold the events after `after`, up to `to`. A row is not decoded unless it names all
 * of `ids`. There is no index, which would slow every write, but most rows are passed over so.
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

/** The seqs at which commits end, from `seq` backwards. The last is where the store starts. */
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
  const content = decodeRow(row);
  const { events, commits } = content;
  if (commits !== undefined) {
    let end = row.seq - 1;
    return { row, events, ends: commits.map((length) => (end += length)) };
  }
  let goesOn: boolean;
  try {
    const following = next ?? (await rowAfter(chain, row));
    goesOn = following !== undefined && isContinued(row, content, following);
  } catch (error) {
    // Damage to the next row is no reason to refuse this one.
    if (!hasCode(error, 'LOG_DAMAGED')) throw error;
    goesOn = row.requestKey === null && isFull(content);
  }
  return { row, events, ends: goesOn ? [] : [row.lastSeq] };
}

async function rowAfter(chain: Chain, { lastSeq }: RowRecord): Promise<RowRecord | undefined> {
  return lastSeq < (await chain.head()).seq ? chain.rowOf(lastSeq + 1) : undefined;
}

// Format 1 does not mark commits. The rows of one share a time and a note, and it went on to a new
// row only when one was full, or for a snapshot between full ones.
function isContinued(row: RowRecord, content: RowContent, next: RowRecord): boolean {
  if (!isFormat1(next) || next.time !== row.time || next.note !== row.note) return false;
  if (next.requestSeq !== null) return next.requestSeq <= row.lastSeq;
  return row.requestKey === null && (isFull(content) || isFull(decodeRow(next)));
}

function isFull({ events }: RowContent): boolean {
  const ids = events.reduce((sum, event) => sum + (isUpdate(event) ? event.sets.length : 0), 0);
  return events.length >= FORMAT_1_ROW_EVENTS || ids >= FORMAT_1_ROW_IDS;
}
