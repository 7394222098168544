import type { RowRecord } from '../../log/log.js';
import type { CoverChange } from '../../model/update.js';
import type { Chain } from '../record/chain.js';
import { NetEffect } from '../record/net-effect.js';
import { commitEndsUpTo, type ReadRow } from './row-reader.js';

/** One write, and its net effect. `added` and `removed` are the sets that entered and left the cover. */
export interface Commit extends CoverChange {
  /** The seq before it, so `diff(from, seq)` has the details. */
  from: number;
  /** The seq of its last event. */
  seq: number;
  /** When it ended. */
  time: Date;
  note?: string;
  /** How many elements came, went, and were given other sets. */
  inserted: number;
  deleted: number;
  changed: number;
  /** How many sets were given another cost, and another rule, if any was. */
  costs?: number;
  rules?: number;
}

/**
 * The seq at which reading must start, which is always the end of a commit. It is the last such seq
 * up to `from`, unless that would give more than `last` commits up to `to`.
 */
export async function startOfCommits(
  chain: Chain,
  from: number | undefined,
  to: number,
  last = Infinity,
): Promise<number> {
  if (from !== undefined) await chain.expectHeld(from);
  let [start, count] = [0, 0];
  for await (start of commitEndsUpTo(chain, last === Infinity ? (from ?? 0) : to)) {
    if (start <= (from ?? 0) || count++ === last) break;
  }
  return start;
}

/** The whole commits after `after`, up to `to`, a row at a time. A commit must end at `after`. */
export async function* commitsIn(
  rows: AsyncIterable<ReadRow>,
  after: number,
  to: number,
): AsyncGenerator<Commit[]> {
  let [from, effect] = [after, new NetEffect()];
  for await (const { row, events, ends } of rows) {
    const commits: Commit[] = [];
    const commitEnds = new Set(ends);
    for (let seq = Math.max(row.seq, after + 1); seq <= Math.min(row.lastSeq, to); seq++) {
      effect.add(events[seq - row.seq]);
      if (!commitEnds.has(seq)) continue;
      commits.push(commitOf(effect, from, seq, row));
      [from, effect] = [seq, new NetEffect()];
    }
    yield commits;
  }
}

function commitOf(effect: NetEffect, from: number, seq: number, row: RowRecord): Commit {
  const counts = { inserted: 0, deleted: 0, changed: 0 };
  for (const [, { outcome }] of effect.elements) counts[outcome]++;
  return {
    from,
    seq,
    time: new Date(row.time),
    ...(row.note !== null && { note: row.note }),
    ...effect.cover.result(),
    ...counts,
    ...(effect.costs.size > 0 && { costs: effect.costs.size }),
    ...(effect.rules.size > 0 && { rules: effect.rules.size }),
  };
}
