import * as z from 'zod';
import type { Contents, SavedEngine } from '../../model/contents.js';
import type { CoverState } from '../../model/reader.js';
import { contentsOfEngine1 } from '../legacy/engine-1-snapshots.js';
import { correctionsSchema } from '../record/rows.js';
import type { SnapshotPart } from './packing.js';
import { isFormat1Snapshot, partsOf, type Snapshot } from './records.js';

// What snapshots hold. The parts and their order belong to format 2, and must never change.

/** A state snapshot starts with this many parts that any release can read. The rest are its engine's. */
const PORTABLE_PARTS = 10;

/** The portable parts are the columns of `Contents`, little-endian, with lengths in place of offsets. */
export function encodeState({ contents, own }: SavedEngine): SnapshotPart[] {
  const { elementIds, setIds } = contents;
  const portable = [
    elementIds.bytes,
    lengthsOf(elementIds.offsets),
    setIds.bytes,
    lengthsOf(setIds.offsets),
    lengthsOf(contents.offsets),
    contents.members,
    contents.matched,
    contents.deleteAt,
    contents.setFlags,
    contents.costs,
  ].map((column) => ({
    bytes: new Uint8Array(column.buffer, column.byteOffset, column.byteLength),
    stride: column.BYTES_PER_ELEMENT,
  }));
  return [...portable, ...own.map((bytes) => ({ bytes, stride: bytes.length % 4 ? 1 : 4 }))];
}

export function decodeState(snapshot: Snapshot): SavedEngine {
  const parts = partsOf(snapshot);
  return { contents: contentsOf(parts), own: parts.slice(PORTABLE_PARTS) };
}

/** The part of a state snapshot that does not depend on the engine that took it. */
export function decodeContents(snapshot: Snapshot, offline: boolean): Contents {
  if (isFormat1Snapshot(snapshot.record)) return contentsOfEngine1(snapshot.stored[1], offline);
  return contentsOf(partsOf(snapshot, PORTABLE_PARTS));
}

function contentsOf(parts: Uint8Array[]): Contents {
  return {
    elementIds: { bytes: parts[0], offsets: offsetsOf(parts[1]) },
    setIds: { bytes: parts[2], offsets: offsetsOf(parts[3]) },
    offsets: offsetsOf(parts[4]),
    members: new Int32Array(parts[5].buffer),
    matched: parts[6],
    deleteAt: new Float64Array(parts[7].buffer),
    setFlags: parts[8],
    costs: new Float64Array(parts[9].buffer),
  };
}

function lengthsOf(offsets: Int32Array): Int32Array {
  const lengths = new Int32Array(offsets.length - 1);
  for (let at = 0; at < lengths.length; at++) lengths[at] = offsets[at + 1] - offsets[at];
  return lengths;
}

function offsetsOf(part: Uint8Array): Int32Array {
  const lengths = new Int32Array(part.buffer);
  const offsets = new Int32Array(lengths.length + 1);
  for (let at = 0; at < lengths.length; at++) offsets[at + 1] = offsets[at] + lengths[at];
  return offsets;
}

const count = z.int().nonnegative();
const ids = z.array(z.string());
const listsSchema = z.object({ cover: ids, matching: ids });
const statsSchema = z.object({
  seq: count,
  elements: count,
  sets: count,
  maxFrequency: count,
  coverSize: count,
  lowerBound: count,
  matchedSets: count,
  cost: z.number(),
  uncovered: count,
});
const summarySchema = listsSchema.extend({
  rules: z.object({ pinned: ids, banned: ids }).default(() => ({ pinned: [], banned: [] })),
  stats: statsSchema.optional(),
  /** For the rows of format 1 that follow it, up to `to`: the corrections that they lack, by seq. */
  ahead: z
    .object({ to: count, corrections: z.array(z.tuple([count, correctionsSchema])) })
    .optional(),
});

/** The content of a summary snapshot. Those of format 1 store only the cover and the matching. */
export type StoredSummary = z.infer<typeof summarySchema>;

export function summaryOf(state: CoverState): StoredSummary {
  return {
    cover: state.cover(),
    matching: state.matching(),
    rules: state.rules(),
    stats: state.stats(),
  };
}

/** A part of JSON must fit in one string, so no list in it is longer than this. */
const IDS_PER_PART = 8192;

/** The first part is the summary, with its cover and matching cut short. Later parts continue them. */
export function encodeSummary({ cover, matching, ...rest }: StoredSummary): SnapshotPart[] {
  const parts: SnapshotPart[] = [];
  for (let at = 0; at < Math.max(1, cover.length, matching.length); at += IDS_PER_PART) {
    const end = at + IDS_PER_PART;
    const lists = { cover: cover.slice(at, end), matching: matching.slice(at, end) };
    parts.push(jsonPart(at === 0 ? { ...lists, ...rest } : lists));
  }
  return parts;
}

export function decodeSummary(snapshot: Snapshot): StoredSummary {
  const [first, ...rest] = partsOf(snapshot);
  const summary = z.compile(summarySchema).parse(jsonOf(first));
  const schema = rest.length > 0 ? z.compile(listsSchema) : listsSchema;
  for (const part of rest) {
    const { cover, matching } = schema.parse(jsonOf(part));
    summary.cover.push(...cover);
    summary.matching.push(...matching);
  }
  return summary;
}

export function jsonPart(value: unknown): SnapshotPart {
  return { bytes: Buffer.from(JSON.stringify(value)), stride: 1 };
}

export function jsonOf(part: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(part));
}
