import * as z from 'zod';
import type { RowRecord } from '../../log/log.js';
import type { CoverChange } from '../../model/update.js';
import { damaged } from './damage.js';
import { sha256 } from './hash.js';

// An archived row leaves a stub in the store if it is the last one, or has an idempotency key. The
// stub keeps the row's columns and the result of its keyed write. Without the events its hash cannot
// be checked, so it has a checksum.

const PREFIX = '{"archived":';
const stubSchema = z.object({
  archived: z.string(),
  added: z.array(z.string()),
  removed: z.array(z.string()),
});

export function isStub({ events }: RowRecord): boolean {
  return typeof events === 'string' && events.startsWith(PREFIX);
}

export function stubOf(genesis: string, row: RowRecord, change: CoverChange): RowRecord {
  const { added, removed } = change;
  const archived = checksumOf(genesis, row, change);
  return { ...row, note: null, events: JSON.stringify({ archived, added, removed, events: [] }) };
}

/** The result that a stub keeps, or undefined if the row is no stub. */
export function archivedChangeOf(genesis: string, row: RowRecord): CoverChange | undefined {
  if (!isStub(row)) return undefined;
  try {
    const { archived, ...change } = stubSchema.parse(JSON.parse(row.events));
    if (archived === checksumOf(genesis, row, change)) return change;
  } catch {
    // Reported below.
  }
  throw damaged(row.seq, 'what its archived row left behind does not match its checksum');
}

function checksumOf(genesis: string, row: RowRecord, { added, removed }: CoverChange): string {
  const { seq, lastSeq, time, engine, hash, requestKey, requestHash, requestSeq } = row;
  const columns = [seq, lastSeq, time, engine, hash, requestKey, requestHash, requestSeq];
  return sha256(JSON.stringify([genesis, ...columns, added, removed]));
}
