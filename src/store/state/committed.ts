import type { HeadRecord, RowRecord } from '../../log/log.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import { type Status, statusOfState } from '../record/head-status.js';
import { newestSnapshot } from '../snapshots/records.js';
import type { Schedule } from '../snapshots/schedule.js';
import type { Draft, Tip } from '../write/draft.js';
import { type ReplayedState, stateAt } from './replay.js';

/** The state at one head of the log. */
export interface Committed {
  state: ReplayedState;
  status: Status;
  tip: Tip;
  schedule: Schedule;
  /** The version that wrote the last row. */
  engineVersion: number;
}

export async function loadCommitted(
  context: Context,
  chain: Chain,
  head: HeadRecord,
): Promise<Committed> {
  const { state, schedule } = await stateAt(context, chain, head.seq);
  const last = await chain.lastRow(head);
  const summary = await newestSnapshot(chain, 'summary', head.seq);
  return {
    state,
    status: statusOfState(state),
    tip: last === undefined ? { seq: 0, hash: head.hash, time: 0 } : tipOf(last),
    schedule: { ...schedule, summarySeq: summary?.seq ?? 0 },
    engineVersion: last?.engine ?? context.engine.version,
  };
}

/** Finishes a draft, and gives the state that holds once its transaction has committed. */
export async function committedBy(context: Context, draft: Draft): Promise<Committed> {
  const status = await draft.finish();
  const { engine: state, tip, schedule } = draft;
  return { state, status, tip, schedule, engineVersion: context.engine.version };
}

export function tipOf({ lastSeq, hash, time }: RowRecord): Tip {
  return { seq: lastSeq, hash, time };
}
