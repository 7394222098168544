import type { Rule } from '../../model/cost.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import type { CoverEvent } from '../record/events.js';
import { readArchiveRecord } from '../snapshots/archive-record.js';
import { stateAt } from '../state/replay.js';
import { eventsIn, moves } from './changes.js';
import { rowsBetween } from './row-reader.js';

/** Why a set is, or is not, in the cover at a point. */
export interface Explanation {
  set: string;
  seq: number;
  /** False if it holds no live element, and has neither a cost nor a rule. */
  exists: boolean;
  inCover: boolean;
  cost: number;
  rule: Rule | null;
  /**
   * The last event that brought it into the cover, or took it out. Null if it has never been in,
   * or if it did not exist where the store's archive ends and has not been in since.
   */
  event: CoverEvent | null;
  /** How many live elements it holds. */
  elements: number;
  /** Those that no other set of the cover holds, sorted. */
  onlyCovers: string[];
}

/** The search for a set's last move reads this many events at a time, newest first. */
const SEARCH_SPAN = 8192;

export async function explain(
  context: Context,
  chain: Chain,
  set: string,
  seq: number,
): Promise<Explanation> {
  const { state } = await stateAt(context, chain, seq);
  const members = state.elementsOf(set);
  const { pinned, banned } = state.rules();
  const rule = pinned.includes(set) ? 'pinned' : banned.includes(set) ? 'banned' : null;
  const isAlone = (element: string): boolean =>
    state.setsOf(element).every((other) => other === set || !state.inCover(other));
  return {
    set,
    seq,
    exists: members.length > 0 || rule !== null || state.costs().some(([other]) => other === set),
    inCover: state.inCover(set),
    cost: state.costOf(set),
    rule,
    event: await lastMove(chain, set, seq),
    elements: members.length,
    onlyCovers: members.filter(isAlone).sort(),
  };
}

async function lastMove(chain: Chain, set: string, seq: number): Promise<CoverEvent | null> {
  const start = Math.min(seq, await chain.archivedSeq());
  for (let to = seq; to > start; to -= SEARCH_SPAN) {
    const after = Math.max(start, to - SEARCH_SPAN);
    let last: CoverEvent | undefined;
    for await (const read of rowsBetween(chain, after, to, { ids: [set] }))
      last = eventsIn(read, after, to, (event) => moves(event, set)).at(-1) ?? last;
    if (last !== undefined) return last;
  }
  const record = await readArchiveRecord(chain);
  // If more was archived meanwhile, the record may hold a later move than the one asked for.
  await chain.expectHeld(start);
  for (const [event, sets] of record?.lastMoves() ?? []) if (sets.includes(set)) return event;
  return null;
}
