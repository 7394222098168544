import type { Engine } from '../../engine/engine.js';
import type { SavedEngine } from '../../model/contents.js';
import { CoverError } from '../../model/errors.js';
import { withLastArchive } from '../archives/finder.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import type { LoggedEvent } from '../record/events.js';
import { eventsBetween } from '../record/rows.js';
import { decodeContents, decodeState } from '../snapshots/codec.js';
import { readNewest, type Snapshot, warnOfSkipping } from '../snapshots/records.js';
import { NO_SNAPSHOTS, type Schedule, withSnapshot } from '../snapshots/schedule.js';
import { replayEvent } from '../write/recorder.js';
import { Ledger } from './ledger.js';
import { takeOver } from './rebuild.js';

/** Our engine, or the ledger for a point that another version wrote. */
export type ReplayedState = Engine | Ledger;

export interface Replayed {
  state: ReplayedState;
  schedule: Schedule;
}

/** The state after `seq` events: the newest good snapshot, and the rest replayed. */
export async function stateAt(context: Context, chain: Chain, seq: number): Promise<Replayed> {
  return replayTo(context, chain, seq, await isOurs(context, chain, seq));
}

/** The same, from the recorded changes alone. */
export async function ledgerAt(context: Context, chain: Chain, seq: number): Promise<Ledger> {
  await chain.expectHeld(seq);
  return (await replayTo(context, chain, seq, false)).state as Ledger;
}

export function replayEvents(state: ReplayedState, events: readonly LoggedEvent[]): void {
  if (state instanceof Ledger) for (const event of events) state.apply(event);
  else for (const event of events) replayEvent(state, event);
}

/** Whether our version of the engine wrote a point. Seq 0, the empty store, counts as ours. */
export async function isOurs(context: Context, chain: Chain, seq: number): Promise<boolean> {
  await chain.expectHeld(seq);
  return seq === 0 || (await chain.linkOf(seq)).engine === context.engine.version;
}

async function replayTo(
  context: Context,
  chain: Chain,
  seq: number,
  wantsEngine: boolean,
): Promise<Replayed> {
  const start = await startFor(context, chain, seq, wantsEngine);
  let { state } = start;
  let logBytes = 0;
  for await (const row of chain.rows(state.seq, seq)) {
    const events = eventsBetween(row, state.seq, seq);
    if (wantsEngine && state instanceof Ledger && row.engine === context.engine.version)
      state = takeOver(context, state, events.shift());
    replayEvents(state, events);
    logBytes += row.events.length;
  }
  return { state, schedule: { ...start.schedule, logBytes } };
}

async function startFor(
  context: Context,
  chain: Chain,
  seq: number,
  wantsEngine: boolean,
): Promise<Replayed> {
  const { engine, settings } = context;
  const load = (snapshot: Snapshot): Replayed | undefined => {
    const { record } = snapshot;
    // A snapshot of the empty store does not say which version went on from it.
    if (record.seq === 0) return undefined;
    const state =
      wantsEngine && record.engine === engine.version
        ? engine.create(settings, savedEngineIn(snapshot))
        : new Ledger(settings.offline, record.seq, decodeContents(snapshot, settings.offline));
    return { state, schedule: withSnapshot(NO_SNAPSHOTS, record) };
  };
  const archivedSeq = await chain.archivedSeq();
  const skipped: string[] = [];
  const start = await readNewest(chain, 'state', seq, load, (damage) => skipped.push(damage));
  if (start === undefined && archivedSeq > 0) {
    await chain.expectHeld(seq);
    const { state } = await withLastArchive(chain, archivedSeq, [], (archive) =>
      replayTo(context, archive, archivedSeq, wantsEngine),
    );
    context.warn(
      `The snapshot at seq ${archivedSeq} is damaged, so that state was read from the archive. No ` +
        'data is lost. Keep the archive until backup has made a clean copy.',
    );
    return { state, schedule: NO_SNAPSHOTS };
  }
  skipped.forEach(warnOfSkipping(context));
  if (start !== undefined) return start;
  const isFresh = wantsEngine && (await isOurs(context, chain, Math.min(seq, 1)));
  const state = isFresh ? engine.create(settings) : new Ledger(settings.offline);
  return { state, schedule: NO_SNAPSHOTS };
}

// A later release cannot run our engine, so when it archives our events it saves only portable parts.
function savedEngineIn(snapshot: Snapshot): SavedEngine {
  const saved = decodeState(snapshot);
  if (saved.own.length > 0) return saved;
  const message = `A later release archived the store at seq ${snapshot.record.seq}. Upgrade coverlog.`;
  throw new CoverError('NEWER_FORMAT', message);
}
