import { createHash, type Hash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { Engine } from '../../engine/engine.js';
import type { LogWriter, SnapshotRecord } from '../../log/log.js';
import { CoverError, hasCode, messageOf } from '../../model/errors.js';
import { escapeControls } from '../../model/text.js';
import type { Chain } from '../record/chain.js';
import type { Context } from '../context.js';

/**
 * `state` is the engine's whole memory. `summary` is only the cover and the matching, for reading
 * the head without an engine; just the newest is kept.
 */
export type SnapshotKind = 'state' | 'summary';

export interface Snapshot {
  record: SnapshotRecord;
  parts: Uint8Array[];
}

const CHUNK_BYTES = 1 << 20;

const recordSchema = z.object({ seq: z.int().nonnegative(), engine: z.int(), elements: z.int() });
const partSizesSchema = z
  .array(
    z
      .int()
      .nonnegative()
      .max(2 ** 32),
  )
  .max(256);
const summarySchema = z.object({ cover: z.array(z.string()), matching: z.array(z.string()) });

/** Stores the engine as it is at the end of the row whose hash is `logHash`. */
export async function writeSnapshot(
  context: Context,
  writer: LogWriter,
  kind: SnapshotKind,
  engine: Engine,
  logHash: string,
): Promise<void> {
  const parts = kind === 'state' ? engine.save() : [encodeSummary(engine)];
  const { seq, elements } = engine.stats();
  const partSizes = JSON.stringify(parts.map((part) => part.length));
  const header = { kind, seq, engine: context.engine.version, elements, partSizes };
  const checksum = startChecksum(header, context.genesis, logHash);
  for (const chunk of chunksOf(parts)) checksum.update(chunk);
  if (kind === 'summary') await writer.dropSnapshots(kind, 0, seq);
  await writer.putSnapshot({ ...header, checksum: checksum.digest('hex') }, chunksOf(parts));
}

export function* chunksOf(parts: readonly Uint8Array[]): Generator<Uint8Array> {
  for (const part of parts) {
    for (let at = 0; at < part.length; at += CHUNK_BYTES) yield part.subarray(at, at + CHUNK_BYTES);
  }
}

/** Hears of a damaged snapshot, in words that can start a sentence. */
export type OnDamage = (description: string) => void;

export function warnOfSkipping(context: Context): OnDamage {
  return (damage) => context.warn(`${damage}, and was skipped. No data is lost.`);
}

/** The newest snapshot of a kind at or before `seq`. It may be damaged. */
export async function newestSnapshot(
  { log }: Chain,
  kind: SnapshotKind,
  seq: number,
  onDamage: OnDamage = () => {},
): Promise<SnapshotRecord | undefined> {
  try {
    return await log.snapshot(kind, seq);
  } catch (error) {
    if (!hasCode(error, 'LOG_DAMAGED')) throw error;
    onDamage('The list of snapshots is damaged (it cannot be read)');
    return undefined;
  }
}

/** The snapshots of a kind at or before `seq`, newest first. They may be damaged. */
export async function* snapshotsUpTo(
  chain: Chain,
  kind: SnapshotKind,
  seq: number,
  onDamage: OnDamage,
): AsyncGenerator<SnapshotRecord> {
  for (let before = seq, record; (record = await newestSnapshot(chain, kind, before, onDamage));) {
    yield record;
    before = Math.ceil(record.seq) - 1;
  }
}

/**
 * Reads a snapshot and checks it against its checksum and the log. If it is damaged, calls
 * `onDamage` and gives undefined.
 */
export async function readSnapshot(
  chain: Chain,
  record: SnapshotRecord,
  onDamage: OnDamage,
): Promise<Snapshot | undefined> {
  try {
    return { record, parts: await readParts(chain, record) };
  } catch (error) {
    if (error instanceof CoverError && error.code !== 'LOG_DAMAGED') throw error;
    // A writer may have replaced it while we read.
    const current = await chain.log.snapshot(record.kind, record.seq);
    const reason = error instanceof z.ZodError ? 'its record is malformed' : messageOf(error);
    if (isDeepStrictEqual(current, record)) onDamage(describeDamage(record, reason));
    return undefined;
  }
}

export function describeDamage({ kind, seq }: SnapshotRecord, reason: string): string {
  const name = kind === 'state' ? 'snapshot' : 'summary snapshot';
  return escapeControls(`The ${name} at seq ${seq} is damaged (${reason})`);
}

async function readParts(chain: Chain, record: SnapshotRecord): Promise<Uint8Array[]> {
  const { seq } = recordSchema.parse(record);
  const logHash = await chain.hashAt(seq);
  if (logHash === undefined) throw new Error('no row of the log ends there');
  const parts = partSizesSchema
    .parse(JSON.parse(record.partSizes))
    .map((size) => new Uint8Array(size));
  const checksum = startChecksum(record, chain.genesis, logHash);
  let index = 0;
  for (const space of chunksOf(parts)) {
    const chunk = await chain.log.chunk(record.kind, seq, index++);
    if (!(chunk instanceof Uint8Array) || chunk.length !== space.length) {
      throw new Error('a chunk is missing or cut');
    }
    space.set(chunk);
    checksum.update(chunk);
  }
  if (checksum.digest('hex') !== record.checksum) throw new Error('its checksum does not match');
  return parts;
}

// The genesis hash is there because loading a snapshot skips the rows that vouch for the options.
function startChecksum(
  record: Omit<SnapshotRecord, 'checksum'>,
  genesis: string,
  logHash: string,
): Hash {
  const { kind, seq, engine, elements, partSizes } = record;
  return createHash('sha256').update(
    JSON.stringify([genesis, logHash, kind, seq, engine, elements, partSizes]),
  );
}

function encodeSummary(engine: Engine): Uint8Array {
  const lists = { cover: engine.cover(), matching: engine.matching() };
  return Buffer.from(JSON.stringify(lists));
}

export function decodeSummary({ parts }: Snapshot): z.infer<typeof summarySchema> {
  return z.compile(summarySchema).parse(JSON.parse(new TextDecoder().decode(parts[0])));
}
