import type { Engine } from '../../engine/engine.js';
import { encodeState, encodeSummary, summaryOf } from './codec.js';
import { isSmall } from './packing.js';
import { type PackedSnapshot, packSnapshot } from './records.js';
import type { PeriodicKind } from './schedule.js';

/** Snapshots of one moment, which other threads may still be compressing. */
export interface Capture {
  headers: { kind: PeriodicKind; seq: number; elements: number }[];
  packed: Promise<PackedSnapshot[]>;
  /** Whether they are small enough to wait for, rather than compress while writes go on. */
  isSmall: boolean;
}

/** Copies what the snapshots need before it returns, so the engine may go on at once. */
export function capture(engine: Engine, version: number, kinds: readonly PeriodicKind[]): Capture {
  const { seq, elements } = engine.stats();
  const headers = kinds.map((kind) => ({ kind, seq, elements, engine: version }));
  const parts = kinds.map((kind) =>
    kind === 'state' ? encodeState(engine.save()) : encodeSummary(summaryOf(engine)),
  );
  const packed = Promise.all(headers.map((header, at) => packSnapshot(header, parts[at])));
  return { headers, packed, isSmall: parts.every(isSmall) };
}
