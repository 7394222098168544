import { createHash, type Hash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { LogWriter, SnapshotRecord } from '../../log/log.js';
import { CoverError, hasCode, messageOf } from '../../model/errors.js';
import { escapeControls } from '../../model/text.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import { blocksOf, layoutSchema, pack, type SnapshotPart, unpack } from './packing.js';

// Finding, checking and storing snapshots of every kind. codec.ts knows what is in them.

/**
 * `state` is the whole state, and `summary` only the cover, the matching and the figures. Both are
 * caches. `archive` says what was moved out of the store, up to its seq.
 */
export const SNAPSHOT_KINDS = ['state', 'summary', 'archive'] as const;
export type SnapshotKind = (typeof SNAPSHOT_KINDS)[number];

const NAMES: Record<SnapshotKind, string> = {
  state: 'snapshot',
  summary: 'summary snapshot',
  archive: 'record of the archive',
};

type SnapshotFields = Omit<SnapshotRecord, 'checksum'>;

/** A snapshot's bytes as they are stored. */
export interface Snapshot<Fields extends SnapshotFields = SnapshotRecord> {
  record: Fields;
  stored: Uint8Array[];
}

/** One that is ready to be stored, once the hash of the log at its seq is known. */
export type PackedSnapshot = Snapshot<SnapshotFields> & { digest: string };

const recordSchema = z.object({ seq: z.int().nonnegative(), engine: z.int(), elements: z.int() });
const sizeSchema = z.int().nonnegative();
/** Bounded, since memory is set aside for these sizes before the checksum vouches for them. */
const sizesSchema = z.array(sizeSchema.max(2 ** 32)).max(8);

/** Format 1 stored its parts uncompressed, and listed only their sizes. */
export function isFormat1Snapshot({ partSizes }: SnapshotFields): boolean {
  return partSizes.startsWith('[');
}

export async function packSnapshot(
  header: Omit<SnapshotFields, 'partSizes'> & { kind: SnapshotKind },
  parts: readonly SnapshotPart[],
): Promise<PackedSnapshot> {
  const { layout, packed, digest } = await pack(parts);
  const record = { ...header, partSizes: JSON.stringify(layout) };
  return { record, stored: [packed], digest };
}

/** The first `count` parts of a snapshot that `readSnapshot` has checked. */
export function partsOf({ record, stored }: Snapshot, count?: number): Uint8Array[] {
  if (isFormat1Snapshot(record)) return stored;
  return unpack(layoutSchema.parse(JSON.parse(record.partSizes)), stored[0], count);
}

/** `logHash` is that of the row which ends at the snapshot's seq. */
export function putSnapshot(
  { genesis }: Context,
  writer: LogWriter,
  { record, stored, digest }: PackedSnapshot,
  logHash: string,
): Promise<void> {
  const checksum = startChecksum(record, genesis, logHash).update(digest).digest('hex');
  return copySnapshot(writer, { record: { ...record, checksum }, stored });
}

export function copySnapshot(writer: LogWriter, { record, stored }: Snapshot): Promise<void> {
  return writer.putSnapshot(record, chunksOf(stored));
}

/** Is given the description of a damaged snapshot, which can start a sentence. */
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
 * Reads a snapshot, checks it against its checksum and the log, and decodes it. If it is damaged,
 * calls `onDamage` and gives undefined.
 */
export async function readSnapshot<Decoded>(
  chain: Chain,
  record: SnapshotRecord,
  decode: (snapshot: Snapshot) => Decoded,
  onDamage: OnDamage,
): Promise<Decoded | undefined> {
  try {
    return decode({ record, stored: await readStored(chain, record) });
  } catch (error) {
    if (error instanceof CoverError && error.code !== 'LOG_DAMAGED') throw error;
    // A writer may have replaced it while we read.
    const current = await chain.log.snapshot(record.kind, record.seq);
    const reason = error instanceof z.ZodError ? 'its record is malformed' : messageOf(error);
    if (isDeepStrictEqual(current, record)) onDamage(describeDamage(record, reason));
    return undefined;
  }
}

/** The newest snapshot of a kind, at or before `seq`, that is sound. */
export async function readNewest<Decoded>(
  chain: Chain,
  kind: SnapshotKind,
  seq: number,
  decode: (snapshot: Snapshot) => Decoded,
  onDamage: OnDamage,
): Promise<Decoded | undefined> {
  for await (const record of snapshotsUpTo(chain, kind, seq, onDamage)) {
    const decoded = await readSnapshot(chain, record, decode, onDamage);
    if (decoded !== undefined) return decoded;
  }
  return undefined;
}

export function describeDamage({ kind, seq }: SnapshotRecord, reason: string): string {
  const name = NAMES[kind as SnapshotKind];
  return escapeControls(`The ${name} at seq ${seq} is damaged (${reason})`);
}

async function readStored(chain: Chain, record: SnapshotRecord): Promise<Uint8Array[]> {
  const { seq } = recordSchema.parse(record);
  const logHash = await chain.hashAt(seq);
  if (logHash === undefined) throw new Error('no row of the log ends there');
  const layout: unknown = JSON.parse(record.partSizes);
  const sizes = isFormat1Snapshot(record) ? layout : [layoutSchema.parse(layout).bytes];
  const stored = sizesSchema.parse(sizes).map((size) => new Uint8Array(size));
  let index = 0;
  for (const space of chunksOf(stored)) {
    const chunk = await chain.log.chunk(record.kind, seq, index++);
    if (!(chunk instanceof Uint8Array) || chunk.length !== space.length) {
      throw new Error('a chunk is missing or cut');
    }
    space.set(chunk);
  }
  const checksum = startChecksum(record, chain.genesis, logHash);
  if (isFormat1Snapshot(record)) for (const chunk of chunksOf(stored)) checksum.update(chunk);
  else checksum.update(digestOf(stored));
  if (checksum.digest('hex') !== record.checksum) throw new Error('its checksum does not match');
  return stored;
}

function* chunksOf(stored: readonly Uint8Array[]): Generator<Uint8Array> {
  for (const bytes of stored) yield* blocksOf(bytes);
}

function digestOf(stored: readonly Uint8Array[]): string {
  const hash = createHash('sha256');
  for (const chunk of chunksOf(stored)) hash.update(chunk);
  return hash.digest('hex');
}

// The genesis hash is there because loading a snapshot skips the rows that vouch for the options.
function startChecksum(record: SnapshotFields, genesis: string, logHash: string): Hash {
  const { kind, seq, engine, elements, partSizes } = record;
  return createHash('sha256').update(
    JSON.stringify([genesis, logHash, kind, seq, engine, elements, partSizes]),
  );
}
