import { gzipSync } from 'node:zlib';
import { LargeMap } from '../model/large-map.js';
import { type Covers, OUT, type Step } from './data.js';
import type { Frame } from './scan.js';
import { outRow, type Row } from './tally.js';

/** Keeps the frames at `seqs`. Each takes in those dropped before it, and lists only real changes. */
export function keepFrames(frames: readonly Frame[], seqs: ReadonlySet<number>): Frame[] {
  const held = new LargeMap<Row>();
  let pending = new LargeMap<Row>();
  const kept: Frame[] = [];
  for (const frame of frames) {
    for (const row of frame.rows) pending.set(row.set, row);
    if (!seqs.has(frame.point.seq)) continue;
    const rows: Row[] = [];
    for (const [set, row] of pending) {
      if (isSame(row, held.get(set) ?? outRow(set))) continue;
      held.set(set, row);
      rows.push(row);
    }
    pending = new LargeMap();
    kept.push({ point: frame.point, rows });
  }
  return kept;
}

function isSame(one: Row, other: Row): boolean {
  if (one.enteredAt !== other.enteredAt) return false;
  return one.enteredAt === OUT || (one.elements === other.elements && one.alone === other.alone);
}

/** The rows of the whole cover at a frame. */
export function coverAt(frames: readonly Frame[], seq: number): Row[] {
  return keepFrames(frames, new Set([seq]))[0].rows;
}

export function setsOf(frames: readonly Frame[]): Set<string> {
  const sets = new Set<string>();
  for (const { rows } of frames) for (const row of rows) sets.add(row.set);
  return sets;
}

/** Gives `PageData.packedCovers`. */
export function pack(frames: readonly Frame[], sets: Iterable<string>): string {
  const ids = [...sets].sort(new Intl.Collator('en', { numeric: true }).compare);
  const indexOf = new Map(ids.map((id, index) => [id, index]));
  const steps = frames.map(({ rows }): Step => {
    const sorted = rows
      .map((row) => ({ row, index: indexOf.get(row.set)! }))
      .sort((one, other) => one.index - other.index);
    return {
      gaps: sorted.map(({ index }, at) => index - (at === 0 ? 0 : sorted[at - 1].index)),
      enteredAt: sorted.map(({ row }) => row.enteredAt),
      elements: sorted.map(({ row }) => row.elements),
      alone: sorted.map(({ row }) => row.alone),
    };
  });
  return gzipSync(JSON.stringify({ ids, steps } satisfies Covers)).toString('base64');
}
