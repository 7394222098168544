import * as z from 'zod';
import { LargeMap } from '../../model/large-map.js';
import type { Chain } from '../record/chain.js';
import { damagedRecord } from '../record/damage.js';
import type { CoverEvent } from '../record/events.js';
import { decodeJson, encodeJson } from './codec.js';
import type { Part } from './packing.js';
import { readNewest, type Snapshot } from './records.js';

/** Events that were moved out of a store: those after `from`, up to `to`. */
export interface Archive {
  from: number;
  to: number;
  /** Where they were written. A URL has no password. */
  location: string;
}

/** What a store keeps about its archived history, beside the state at its end. */
export interface ArchiveRecord {
  /** Oldest first. */
  archives: Archive[];
  /** How many rows left a stub behind. */
  stubs: number;
  /** For `why`: the event that last moved each set that still exists. */
  lastMoves: LargeMap<CoverEvent>;
}

const count = z.int().nonnegative();
const storedSchema = z.object({
  archives: z.array(z.object({ from: count, to: count, location: z.string() })),
  stubs: count,
  moves: z.array(z.tuple([z.looseObject({ time: z.coerce.date() }), z.array(z.string())])),
});

export function encodeArchiveRecord({ archives, stubs, lastMoves }: ArchiveRecord): Part[] {
  // One event may have moved very many sets.
  const moves = new Map<CoverEvent, string[]>();
  for (const [set, event] of lastMoves) {
    const sets = moves.get(event);
    if (sets === undefined) moves.set(event, [set]);
    else sets.push(set);
  }
  return encodeJson({ archives, stubs, moves: [...moves] });
}

/** Undefined if nothing has been archived. */
export async function readArchiveRecord(chain: Chain): Promise<ArchiveRecord | undefined> {
  if ((await chain.archivedSeq()) === 0) return undefined;
  return readNewest(chain, 'archive', Number.MAX_SAFE_INTEGER, decode, (damage) => {
    throw damagedRecord(damage.replace('The', 'the'));
  });
}

function decode(snapshot: Snapshot): ArchiveRecord {
  const { archives, stubs, moves } = storedSchema.parse(decodeJson(snapshot));
  const lastMoves = new LargeMap<CoverEvent>();
  for (const [event, sets] of moves)
    for (const set of sets) lastMoves.set(set, event as CoverEvent);
  return { archives, stubs, lastMoves };
}
