import * as z from 'zod';
import type { Chain } from '../record/chain.js';
import { lostStart } from '../record/damage.js';
import type { CoverEvent } from '../record/events.js';
import { jsonOf, jsonPart } from './codec.js';
import type { SnapshotPart } from './packing.js';
import {
  type PackedSnapshot,
  packSnapshot,
  partsOf,
  readNewest,
  type Snapshot,
} from './records.js';

/** Events that were moved out of a store: those after `from`, up to `to`. */
export interface Archive {
  from: number;
  to: number;
  /** Where they were written. A URL has no password. */
  location: string;
  /** Which store of a PostgreSQL database they became, if one was named. */
  name?: string;
}

/** An archive as its store records it. The `location` of a file starts at the store's own folder. */
export interface StoredArchive extends Archive {
  /** The file's absolute path, when it was written or the store was last copied. */
  lastSeenAt?: string;
}

/** An event, and the sets that no later event has taken into or out of the cover. */
export type LastMove = [event: CoverEvent, sets: string[]];

/** What a store keeps about its archived history, beside the state at its end. */
export interface ArchiveRecord {
  /** Oldest first. */
  archives: StoredArchive[];
  /** How many rows left a stub behind. */
  stubs: number;
  /** For `why`: the event that last moved each set that still exists. There may be millions. */
  lastMoves(): Iterable<LastMove>;
  /** The same record, with other places for its archives. */
  repack(archives: StoredArchive[]): Promise<PackedSnapshot>;
}

/** A part of JSON must fit in one string, so the moves are cut into parts of about this size. */
const PART_CHARACTERS = 1 << 20;

const count = z.int().nonnegative();
const headerSchema = z.object({
  archives: z.array(
    z.object({
      from: count,
      to: count,
      location: z.string(),
      name: z.string().optional(),
      lastSeenAt: z.string().optional(),
    }),
  ),
  stubs: count,
});
const movesSchema = z.array(
  z.tuple([z.looseObject({ time: z.coerce.date() }), z.array(z.string())]),
);

export async function encodeArchiveRecord(
  header: Pick<ArchiveRecord, 'archives' | 'stubs'>,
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
  const archivedSeq = await chain.archivedSeq();
  if (archivedSeq === 0) return undefined;
  const record = await readNewest(chain, 'archive', Number.MAX_SAFE_INTEGER, decode, () => {});
  if (record === undefined) throw lostStart(archivedSeq);
  return record;
}

function decode(snapshot: Snapshot): ArchiveRecord {
  const header = headerSchema.parse(jsonOf(partsOf(snapshot, 1)[0]));
  const moves = (): Uint8Array[] => partsOf(snapshot).slice(1);
  const { seq, engine, elements } = snapshot.record;
  return {
    ...header,
    lastMoves: () => movesIn(moves()),
    repack: (archives) =>
      packSnapshot({ kind: 'archive', seq, engine, elements }, [
        jsonPart({ ...header, archives }),
        ...moves().map((bytes) => ({ bytes, stride: 1 })),
      ]),
  };
}

function* movesIn(parts: readonly Uint8Array[]): Generator<LastMove> {
  for (const part of parts) yield* movesSchema.parse(jsonOf(part)) as LastMove[];
}
