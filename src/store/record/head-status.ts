import * as z from 'zod';
import type { HeadRecord } from '../../log/log.js';
import type { CoverState, EngineReport, Stats } from '../../model/reader.js';
import { sha256 } from './hash.js';

/** The figures at the head. They are kept beside it so that they can be read without an engine. */
export interface Status {
  stats: Stats;
  engine: EngineReport | undefined;
  /** Marks an archive, whose log may be identical to that of the store that it came from. */
  isArchive?: true;
}

const HASH_LENGTH = 64;
const statusSchema = z.object({
  stats: z.object({ seq: z.int() }),
  engine: z.object({}).optional(),
});

export function statusOfState(state: CoverState): Status {
  return { stats: state.stats(), engine: state.inspect() };
}

export function headRecord(hash: string, status: Status): HeadRecord {
  const json = JSON.stringify(status);
  return { seq: status.stats.seq, hash, status: sha256(hash + json) + json };
}

/** Undefined if the record is damaged. It is only a cache, so replay can stand in. */
export function statusOf(head: HeadRecord): Status | undefined {
  const json = head.status.slice(HASH_LENGTH);
  if (sha256(head.hash + json) !== head.status.slice(0, HASH_LENGTH)) return undefined;
  const status = JSON.parse(json) as Status;
  if (statusSchema.safeParse(status).data?.stats.seq !== head.seq) return undefined;
  // Format 1 had neither costs nor bans.
  status.stats.cost ??= status.stats.coverSize;
  status.stats.uncovered ??= 0;
  return status;
}

/** It reads the bare text, so that an archive whose figures are damaged is still known for one. */
export function isArchive({ status }: HeadRecord): boolean {
  return status.includes('"isArchive":true');
}
