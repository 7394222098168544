import { gzipSync } from 'node:zlib';
import { type Covers, OUT, type Step } from './data.js';
import type { Frame } from './scan.js';
import type { Row } from './set-histories.js';

/** Higher levels are far slower on columns of digits, and gain little. */
const GZIP_LEVEL = 4;

/** Keeps the frames at `seqs`. Each then lists the rows that differ from the kept frame before it. */
export function keepFrames(frames: readonly Frame[], seqs: ReadonlySet<number>): Frame[] {
  const [held, pending] = [byHandle<Row>(frames), byHandle<Row>(frames)];
  let handles: number[] = [];
  const kept: Frame[] = [];
  for (const frame of frames) {
    for (const row of frame.rows) {
      if (pending[row.handle] === undefined) handles.push(row.handle);
      pending[row.handle] = row;
    }
    if (!seqs.has(frame.point.seq)) continue;
    const rows: Row[] = [];
    for (const handle of handles) {
      const row = pending[handle]!;
      pending[handle] = undefined;
      if (differs(row, held[handle])) rows.push((held[handle] = row));
    }
    handles = [];
    kept.push({ point: frame.point, rows });
  }
  return kept;
}

// Called for millions of rows, so it names the columns rather than loop over them.
function differs(row: Row, before: Row | undefined): boolean {
  if (row.enteredAt === OUT) return before !== undefined && before.enteredAt !== OUT;
  return (
    row.enteredAt !== before?.enteredAt ||
    row.elements !== before.elements ||
    row.alone !== before.alone ||
    row.cost !== before.cost ||
    row.pinned !== before.pinned
  );
}

/** An empty array, long enough to be indexed by the handle of any set in the frames. */
function byHandle<Value>(frames: readonly Frame[]): (Value | undefined)[] {
  let length = 0;
  for (const { rows } of frames) for (const row of rows) length = Math.max(length, row.handle + 1);
  return Array.from({ length });
}

/** The rows of the whole cover at a frame. */
export function coverAt(frames: readonly Frame[], seq: number): Row[] {
  return keepFrames(frames, new Set([seq]))[0].rows;
}

/** One row of each set that the frames mention. */
export function setsOf(frames: readonly Frame[]): Row[] {
  const sets = byHandle<Row>(frames);
  for (const { rows } of frames) for (const row of rows) sets[row.handle] = row;
  return sets.filter((row) => row !== undefined);
}

/** Gives `PageData.packedCovers`. */
export function pack(frames: readonly Frame[]): string {
  const collator = new Intl.Collator('en', { numeric: true });
  const sets = setsOf(frames).sort((one, other) => collator.compare(one.set, other.set));
  const indexOf = byHandle<number>(frames);
  sets.forEach(({ handle }, index) => (indexOf[handle] = index));

  const latest: (Row | undefined)[] = Array.from({ length: sets.length });
  const current = [...sets];
  const steps = frames.map(({ rows }) => {
    const step: Step = { gaps: [], enteredAt: [], elements: [], alone: [], cost: [], pinned: [] };
    const indexes = new Int32Array(rows.length).map((_, at) => indexOf[rows[at].handle]!);
    rows.forEach((row, at) => (current[indexes[at]] = row));
    let lastIndex = 0;
    for (const index of indexes.sort()) {
      const [row, before] = [current[index], latest[index]];
      step.gaps.push(index - lastIndex);
      step.enteredAt.push(row.enteredAt - (before?.enteredAt ?? 0));
      step.elements.push(row.elements - (before?.elements ?? 0));
      step.alone.push(row.alone - (before?.alone ?? 0));
      step.cost.push(row.cost);
      step.pinned.push(row.pinned);
      latest[index] = row;
      lastIndex = index;
    }
    return step;
  });
  const points = frames.map(({ point }) => point);
  const covers: Covers = { points, ids: sets.map(({ set }) => set), steps };
  return gzipSync(JSON.stringify(covers), { level: GZIP_LEVEL }).toString('base64');
}
