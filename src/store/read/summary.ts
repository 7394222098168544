import type { EngineReport, Stats } from '../../model/reader.js';
import type { Chain } from '../record/chain.js';
import type { Context } from '../context.js';
import { NetChange } from '../../model/net-change.js';
import { eventsOf, stateAt } from '../state/replay.js';
import { decodeSummary, newestSnapshot, readSnapshot, warnOfSkipping } from '../snapshots/codec.js';
import { statusOf } from '../record/head-status.js';

/** The answer at the head of the log. */
export interface Summary {
  stats: Stats;
  /** Sorted. */
  cover: string[];
  matching: string[];
  engine: EngineReport | undefined;
  /** Keep this elsewhere, and `verify` can show that the history up to here has not changed. */
  headHash: string;
}

/** Reads the newest summary snapshot and the changes recorded since. It builds no engine. */
export async function summarize(context: Context, chain: Chain): Promise<Summary> {
  const head = await chain.head();
  const status = statusOf(head);
  const skip = warnOfSkipping(context);
  const record = await newestSnapshot(chain, 'summary', head.seq, skip);
  const snapshot = record && (await readSnapshot(chain, record, skip));
  const base = snapshot ? decodeSummary(snapshot) : { cover: [], matching: [] };

  const [coverChange, matchingChange] = [new NetChange(), new NetChange()];
  const after = snapshot?.record.seq ?? 0;
  for await (const page of chain.pages(after, head.seq)) {
    for (const row of page) {
      for (const [[, , , effects]] of eventsOf(row, after, head.seq)) {
        if (effects === undefined) continue;
        coverChange.record(effects.added, effects.removed);
        matchingChange.record(effects.matched, effects.unmatched);
      }
    }
  }
  await chain.lastRow(head);
  const cover = coverChange.applyTo(base.cover).sort();
  const matching = matchingChange.applyTo(base.matching).sort();
  if (status?.stats.coverSize === cover.length && status.stats.lowerBound === matching.length) {
    return { ...status, cover, matching, headHash: head.hash };
  }

  context.warn(
    'The figures kept at the head are damaged, and were worked out again. No data is lost.',
  );
  const { state } = await stateAt(context, chain, head.seq);
  return {
    stats: state.stats(),
    engine: state.inspect(),
    cover: state.cover().sort(),
    matching: state.matching().sort(),
    headHash: head.hash,
  };
}
