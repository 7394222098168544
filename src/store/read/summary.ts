import type { Rule, Rules } from '../../model/cost.js';
import { NetChange } from '../../model/net-change.js';
import type { EngineReport, Stats } from '../../model/reader.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import { isRuleEvent, RULE_AFTER } from '../record/events.js';
import { statusOf } from '../record/head-status.js';
import { eventsBetween, isFormat1 } from '../record/rows.js';
import { predictStats } from '../record/stats-trail.js';
import { decodeSummary, type StoredSummary, summaryOf } from '../snapshots/codec.js';
import { readNewest, warnOfSkipping } from '../snapshots/records.js';
import { Ledger } from '../state/ledger.js';
import { isOurs, stateAt } from '../state/replay.js';

/** The answer at one point. */
export interface Summary {
  stats: Stats;
  /** Sorted. */
  cover: string[];
  matching: string[];
  /** The pinned sets and the banned ones, each sorted. */
  rules: Rules;
  /** At the head, what `inspect()` gives. For an earlier point, ask `at(point)`. */
  engine: EngineReport | undefined;
  /** Keep this elsewhere, and `verify` can show that the history up to here has not changed. */
  headHash: string;
}

const RULES = ['pinned', 'banned'] as const;

/** Reads the nearest summary snapshot and the changes recorded since. It builds no engine. */
export async function summarize(context: Context, chain: Chain, point?: number): Promise<Summary> {
  const head = await (point === undefined ? chain.checkedHead() : chain.head());
  const seq = point ?? head.seq;
  const isHead = seq === head.seq;
  const hasReport = (await isOurs(context, chain, seq)) && isHead;
  const status = isHead ? statusOf(head) : undefined;
  const found = await followChanges(context, chain, seq, status?.stats);
  if (isHead) await chain.lastRow(head);
  const headHash = seq === 0 ? chain.genesis : (await chain.linkOf(seq)).hash;

  const fits = (stats: Stats | undefined): stats is Stats =>
    stats?.coverSize === found?.cover.length && stats?.lowerBound === found?.matching.length;
  const stats = isHead ? status?.stats : found?.stats;
  if (found !== undefined && fits(stats)) {
    return { stats, engine: hasReport ? status?.engine : undefined, ...sorted(found), headHash };
  }
  if (isHead && (status === undefined || found !== undefined)) {
    context.warn(
      'The figures kept at the head are damaged, and were worked out again. No data is lost.',
    );
  }
  const { state } = await stateAt(context, chain, seq);
  const engine = hasReport ? state.inspect() : undefined;
  return { stats: state.stats(), engine, ...sorted(summaryOf(state)), headHash };
}

function sorted({ cover, matching, rules }: StoredSummary): Omit<StoredSummary, 'stats' | 'ahead'> {
  const [pinned, banned] = [rules.pinned.sort(), rules.banned.sort()];
  return { cover: cover.sort(), matching: matching.sort(), rules: { pinned, banned } };
}

/**
 * The nearest summary snapshot, brought up to `seq`; or undefined if only a replay can answer. If
 * the figures are `known`, it does not work them out.
 */
async function followChanges(
  context: Context,
  chain: Chain,
  seq: number,
  known: Stats | undefined,
): Promise<StoredSummary | undefined> {
  const nearest = await readNewest(
    chain,
    'summary',
    seq,
    (snapshot) => ({ ...decodeSummary(snapshot), after: snapshot.record.seq }),
    warnOfSkipping(context),
  );
  const start = nearest ?? { ...summaryOf(new Ledger(false)), after: 0 };
  const { after, ahead } = start;
  const stats = known === undefined ? start.stats : undefined;
  if (after < (await chain.archivedSeq()) || (known ?? stats) === undefined) return undefined;

  const corrections = new Map(ahead?.corrections);
  const [cover, matching] = [new NetChange(), new NetChange()];
  const rules = new Map<string, Rule | null>();
  for (const rule of RULES) for (const set of start.rules[rule]) rules.set(set, rule);
  for await (const row of chain.rows(after, seq)) {
    // Rows of format 1 record no figures, so before the upgrade only a ledger can work them out.
    if (stats && isFormat1(row) && row.lastSeq > (ahead?.to ?? 0)) return undefined;
    for (const event of eventsBetween(row, after, seq)) {
      const { effects } = event;
      cover.record(effects.added, effects.removed);
      matching.record(effects.matched, effects.unmatched);
      if (isRuleEvent(event)) rules.set(event.set, RULE_AFTER[event.op]);
      if (stats === undefined) continue;
      predictStats(stats, event);
      Object.assign(stats, effects.stats ?? corrections.get(stats.seq));
    }
  }
  const [pinned, banned] = RULES.map((rule) =>
    [...rules.keys()].filter((set) => rules.get(set) === rule),
  );
  return {
    cover: cover.applyTo(start.cover),
    matching: matching.applyTo(start.matching),
    rules: { pinned, banned },
    stats,
  };
}
