import type { Engine } from '../../engine/engine.js';
import type { RowRecord } from '../../log/log.js';
import { messageOf } from '../../model/errors.js';
import type { Chain } from '../record/chain.js';
import type { Context } from '../context.js';
import { damaged } from '../record/damage.js';
import { decodeEvents, type StoredEvent } from '../record/events.js';
import { Ledger } from './ledger.js';
import { rebuild, replayEvent } from '../write/recorder.js';
import { NO_SNAPSHOTS, type Schedule, withSnapshot } from '../snapshots/schedule.js';
import { describeDamage, readSnapshot, snapshotsUpTo, warnOfSkipping } from '../snapshots/codec.js';

/** Our engine, or the ledger for a point that another version wrote. */
export type ReplayedState = Engine | Ledger;

export interface Replayed {
  state: ReplayedState;
  schedule: Schedule;
}

/** The state after `seq` events: the newest good snapshot, and the rest replayed. */
export async function stateAt(context: Context, chain: Chain, seq: number): Promise<Replayed> {
  const { engine, settings } = context;
  const wrote = async (event: number): Promise<boolean> =>
    seq === 0 || (await chain.linkOf(event)).engine === engine.version;
  const endsOurs = await wrote(seq);
  let start = endsOurs ? await loadSnapshot(context, chain, seq) : undefined;
  // A snapshot of the empty store does not say which version went on from it.
  if (start?.state.seq === 0 && !(await wrote(1))) start = undefined;
  start ??= {
    state: endsOurs && (await wrote(1)) ? engine.create(settings) : new Ledger(),
    schedule: NO_SNAPSHOTS,
  };

  let { state } = start;
  let logBytes = 0;
  for await (const page of chain.pages(state.seq, seq)) {
    for (const row of page) {
      const events = decodeEvents(row).slice(state.seq + 1 - row.seq, seq + 1 - row.seq);
      if (state instanceof Ledger && endsOurs && row.engine === engine.version) {
        state = takeOver(context, state, events.shift());
      }
      replayEvents(state, events);
      logBytes += row.events.length;
    }
  }
  return { state, schedule: { ...start.schedule, logBytes } };
}

export function replayEvents(state: ReplayedState, events: readonly StoredEvent[]): void {
  if (state instanceof Ledger) for (const event of events) state.apply(event);
  else for (const event of events) replayEvent(state, event);
}

/** Replays the first event that our engine version wrote after another's. */
export function takeOver(context: Context, ledger: Ledger, event: StoredEvent | undefined): Engine {
  if (event?.[0] === 'rebuild') return rebuild(context, ledger);
  throw damaged(ledger.seq + 1, 'the engine version changes with no rebuild');
}

/** The events of a row that come after `after`, up to `to`, each with its seq. */
export function* eventsOf(
  row: RowRecord,
  after: number,
  to: number,
): Generator<[StoredEvent, number]> {
  const events = decodeEvents(row);
  const last = Math.min(row.lastSeq, to);
  for (let seq = Math.max(row.seq, after + 1); seq <= last; seq++)
    yield [events[seq - row.seq], seq];
}

async function loadSnapshot(
  context: Context,
  chain: Chain,
  seq: number,
): Promise<Replayed | undefined> {
  const skip = warnOfSkipping(context);
  for await (const record of snapshotsUpTo(chain, 'state', seq, skip)) {
    if (record.engine !== context.engine.version) continue;
    const snapshot = await readSnapshot(chain, record, skip);
    if (snapshot === undefined) continue;
    try {
      const state = context.engine.create(context.settings, snapshot.parts);
      return { state, schedule: withSnapshot(NO_SNAPSHOTS, 'state', record.seq, record.elements) };
    } catch (error) {
      skip(describeDamage(record, messageOf(error)));
    }
  }
  return undefined;
}
