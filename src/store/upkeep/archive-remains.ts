import type { RowRecord } from '../../log/log.js';
import { LargeMap } from '../../model/large-map.js';
import type { CoverState } from '../../model/reader.js';
import { eventsIn } from '../read/changes.js';
import { rowsBetween } from '../read/row-reader.js';
import type { Chain } from '../record/chain.js';
import type { LoggedEvent } from '../record/events.js';
import { stubOf } from '../record/stubs.js';
import {
  type Archive,
  type ArchiveRecord,
  encodeArchiveRecord,
  type LastMove,
  type StoredArchive,
} from '../snapshots/archive-record.js';
import { decodeSummary, encodeState, encodeSummary, summaryOf } from '../snapshots/codec.js';
import type { SnapshotPart } from '../snapshots/packing.js';
import { type PackedSnapshot, packSnapshot, readNewest } from '../snapshots/records.js';
import { Ledger } from '../state/ledger.js';
import type { ReplayedState } from '../state/replay.js';
import { changeOfWrite } from '../write/idempotency.js';

/** What later answers need from the rows that go to an archive. */
export interface Remains {
  /** The stubs of earlier archives stay as they are, up to here. */
  keptSeq: number;
  stubs: RowRecord[];
  /** The snapshots that the store will start from. */
  snapshots: PackedSnapshot[];
}

/** In place of the seq of a set's last move: no row of this archive has moved the set. */
const NOT_MOVED = 0;

/** `state` is the state at the end of `moved`. */
export async function remainsOf(
  chain: Chain,
  earlier: ArchiveRecord | undefined,
  moved: StoredArchive,
  state: ReplayedState,
): Promise<Remains> {
  const { from, to } = moved;
  const movedAt = existingSets(state);
  const stubs: RowRecord[] = [];
  for await (const { row, events } of rowsBetween(chain, from, to)) {
    for (const [at, { effects }] of events.entries()) {
      for (const sets of [effects.added, effects.removed])
        for (const set of sets) if (movedAt.get(set) !== undefined) movedAt.set(set, row.seq + at);
    }
    if (row.requestKey !== null)
      stubs.push(stubOf(chain.genesis, row, await changeOfWrite(chain, row)));
    else if (row.lastSeq === to) stubs.push(stubOf(chain.genesis, row, { added: [], removed: [] }));
  }

  // The last row of the earlier archive needs its stub no longer, unless it has a key.
  const formerLast = earlier && (await chain.rowOrStubOf(from));
  const isSpare = formerLast?.requestKey === null;
  const header = {
    archives: [...(earlier?.archives ?? []), moved],
    stubs: (earlier?.stubs ?? 0) - Number(isSpare) + stubs.length,
  };
  const record = await encodeArchiveRecord(header, lastMoves(chain, earlier, moved, movedAt));
  const snapshots = await firstSnapshots(chain, to, state, record);
  return { keptSeq: isSpare ? formerLast.seq - 1 : from, stubs, snapshots };
}

function existingSets(state: CoverState): LargeMap<number> {
  const existing = new LargeMap<number>();
  const { pinned, banned } = state.rules();
  for (const sets of [state.sets(), pinned, banned, state.costs().map(([set]) => set)])
    for (const set of sets) existing.set(set, NOT_MOVED);
  return existing;
}

// The rows are read a second time, since an event for each of millions of sets would fill the heap.
async function* lastMoves(
  chain: Chain,
  earlier: ArchiveRecord | undefined,
  { from, to }: Archive,
  movedAt: LargeMap<number>,
): AsyncGenerator<LastMove> {
  for (const [event, before] of earlier?.lastMoves() ?? []) {
    const sets = before.filter((set) => movedAt.get(set) === NOT_MOVED);
    if (sets.length > 0) yield [event, sets];
  }
  const movesAny = ({ effects }: LoggedEvent): boolean =>
    effects.added.length + effects.removed.length > 0;
  for await (const read of rowsBetween(chain, from, to)) {
    for (const event of eventsIn(read, from, to, movesAny)) {
      const sets = event.added
        .concat(event.removed)
        .filter((set) => movedAt.get(set) === event.seq);
      if (sets.length > 0) yield [event, sets];
    }
  }
}

async function firstSnapshots(
  chain: Chain,
  seq: number,
  state: ReplayedState,
  record: SnapshotPart[],
): Promise<PackedSnapshot[]> {
  const { engine } = await chain.linkOf(seq);
  const header = { seq, engine, elements: state.stats().elements };
  const saved = state instanceof Ledger ? { contents: state.contents(), own: [] } : state.save();
  const { ahead } = (await readNewest(chain, 'summary', seq, decodeSummary, () => {})) ?? {};
  if (ahead) ahead.corrections = ahead.corrections.filter(([later]) => later > seq);
  return Promise.all([
    packSnapshot({ ...header, kind: 'state' }, encodeState(saved)),
    packSnapshot({ ...header, kind: 'summary' }, encodeSummary({ ...summaryOf(state), ahead })),
    packSnapshot({ ...header, kind: 'archive' }, record),
  ]);
}
