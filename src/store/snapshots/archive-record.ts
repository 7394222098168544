import * as z from 'zod';
import type { Chain } from '../record/chain.js';
import { damagedRecord } from '../record/damage.js';
import type { CoverEvent } from '../record/events.js';
import { jsonOf, jsonPart } from './codec.js';
import type { SnapshotPart } from './packing.js';
import { partsOf, readNewest } from './records.js';

/** Events that were moved out of a store: those after `from`, up to `to`. */
export interface Archive {
  from: number;
  to: number;
  /** Where they were written. A URL has no password. */
  location: string;
  /** Which store of a PostgreSQL database they became, if one was named. */
  name?: string;
}

/** An event, and the sets that no later event has taken into or out of the cover. */
export type LastMove = [event: CoverEvent, sets: string[]];

/** What a store keeps about its archived history, beside the state at its end. */
export interface ArchiveRecord {
  /** Oldest first. */
  archives: Archive[];
  /** How many rows left a stub behind. */
  stubs: number;
  /** For `why`: the event that last moved each set that still exists. There may be millions. */
  lastMoves(): Iterable<LastMove>;
}

/** A part of JSON must fit in one string, so the moves are cut into parts of about this size. */
const PART_CHARACTERS = 1 << 20;

const count = z.int().nonnegative();
const headerSchema = z.object({
  archives: z.array(
    z.object({ from: count, to: count, location: z.string(), name: z.string().optional() }),
  ),
  stubs: count,
});
const movesSchema = z.array(
  z.tuple([z.looseObject({ time: z.coerce.date() }), z.array(z.string())]),
);

export async function encodeArchiveRecord(
  header: Omit<ArchiveRecord, 'lastMoves'>,
  lastMoves: AsyncIterable<LastMove>,
): Promise<SnapshotPart[]> {
  const parts = [jsonPart(header)];
  let [texts, characters] = [[] as string[], 0];
  const endPart = (): void => {
    parts.push({ bytes: Buffer.from(`[${texts.join()}]`), stride: 1 });
    [texts, characters] = [[], 0];
  };
  for await (const move of lastMoves) {
    const text = JSON.stringify(move);
    texts.push(text);
    if ((characters += text.length) >= PART_CHARACTERS) endPart();
  }
  endPart();
  return parts;
}

/** Undefined if nothing has been archived. */
export async function readArchiveRecord(chain: Chain): Promise<ArchiveRecord | undefined> {
  if ((await chain.archivedSeq()) === 0) return undefined;
  let damage = 'The record of the archive is missing';
  const record = await readNewest(
    chain,
    'archive',
    Number.MAX_SAFE_INTEGER,
    (snapshot): ArchiveRecord => ({
      ...headerSchema.parse(jsonOf(partsOf(snapshot, 1)[0])),
      lastMoves: () => movesIn(partsOf(snapshot).slice(1)),
    }),
    (found) => (damage = found),
  );
  if (record === undefined) throw damagedRecord(damage.replace('The', 'the'));
  return record;
}

function* movesIn(parts: readonly Uint8Array[]): Generator<LastMove> {
  for (const part of parts) yield* movesSchema.parse(jsonOf(part)) as LastMove[];
}
