import type { Log } from '../../log/log.js';
import type { Context } from '../context.js';
import { Chain } from '../record/chain.js';
import type { Corrections } from '../record/events.js';
import { decodeRow } from '../record/rows.js';
import { correctionsOf, predictStats } from '../record/stats-trail.js';
import { encodeSummary, summaryOf } from '../snapshots/codec.js';
import { packSnapshot, putSnapshot } from '../snapshots/records.js';
import { isSummaryDue } from '../snapshots/schedule.js';
import { ledgerAt } from '../state/replay.js';

/**
 * Gives a log of format 1 the summaries that format 2 takes as it goes, so that its past covers are
 * as quick to read. It reads the log once, up to `to`, and holds the lock only to store each one.
 */
export async function summarizeFormat1(context: Context, log: Log, to: number): Promise<void> {
  const chain = new Chain(log, context.genesis);
  const ledger = await ledgerAt(context, chain, await chain.archivedSeq());
  let start = { ...summaryOf(ledger), stats: ledger.stats() };
  let corrections: [number, Corrections][] = [];

  for await (const row of chain.rows(ledger.seq, to)) {
    for (const event of decodeRow(row).events) {
      const predicted = ledger.stats();
      predictStats(predicted, event);
      ledger.apply(event);
      const found = correctionsOf(predicted, ledger.stats());
      if (found !== undefined) corrections.push([ledger.seq, found]);
    }
    if (ledger.seq < to && !isSummaryDue(ledger.stats(), start.stats.seq)) continue;
    const { seq, elements } = start.stats;
    const snapshot = await packSnapshot(
      { kind: 'summary', seq, elements, engine: row.engine },
      encodeSummary({ ...start, ahead: { to: ledger.seq, corrections } }),
    );
    await log.transact(async (writer) => {
      const locked = new Chain(writer, context.genesis);
      const hash = await locked.hashAt(seq);
      if (hash === undefined || seq < (await locked.archivedSeq())) return;
      // Summaries of format 1 have no figures, and would hide this one.
      await writer.dropSnapshots('summary', seq, row.lastSeq < to ? row.lastSeq - 1 : to);
      await putSnapshot(context, writer, snapshot, hash);
    });
    start = { ...summaryOf(ledger), stats: ledger.stats() };
    corrections = [];
  }
}
