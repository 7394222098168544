import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import { CLOCK_ADVICE, isAheadOf, showTime } from '../record/clock.js';
import { archived } from '../record/damage.js';
import { lateClockOf } from '../record/rows.js';

/** The end of the last commit that had ended by a time. */
export async function seqAtTime(context: Context, chain: Chain, time: number): Promise<number> {
  const { seq: head } = await chain.head();
  const start = await chain.archivedSeq();
  if (start > 0 && (await chain.rowOrStubOf(start)).time > time) throw archived(start);
  const seq = await lastSeqBy(chain, time, start, head);
  // The search did not check hashes. Checking the rows on either side of its answer is enough.
  const before = Math.max(start, Math.min(seq, head) - 1);
  for await (const _ of chain.rows(before, Math.min(seq + 1, head)));
  if (seq < head) await warnIfClockWasAhead(context, chain, seq, head);
  else await chain.checkedHead();
  return seq;
}

// Times never run backwards, and the rows of a commit share one, so the log is its own index.
async function lastSeqBy(chain: Chain, time: number, start: number, head: number): Promise<number> {
  let known = start;
  for (let later = head + 1; known + 1 < later;) {
    const link = await chain.linkOf(Math.floor((known + later) / 2));
    if (link.time <= time) known = link.lastSeq;
    else later = link.seq;
  }
  return known;
}

/** Warns if the commits after `seq` took their time from a clock that was ahead. */
async function warnIfClockWasAhead(
  context: Context,
  chain: Chain,
  seq: number,
  head: number,
): Promise<void> {
  const { time } = await chain.linkOf(seq + 1);
  const last = await lastSeqBy(chain, time, seq, head);
  if (!isAheadOf(time, Date.now()) && lateClockOf(await chain.rowOf(last)) === undefined) return;
  context.warn(
    `That time gives seq ${seq}, but the true point may be as late as seq ${last}: the events up ` +
      `to there are stamped ${showTime(time)}, by a clock that was ahead. ${CLOCK_ADVICE}`,
  );
}
