import { gzipSync } from 'node:zlib';
import { type Covers, type Delta, type HeldPoint, OUT } from './data.js';
import type { Entry } from './set-histories.js';

/** A point, and the entries that may differ from those of the frame before. */
export interface Frame {
  point: HeldPoint;
  entries: Entry[];
}

/** Higher levels are far slower on columns of digits, and gain little. */
const GZIP_LEVEL = 4;

/** Keeps the frames at `seqs`. Each then lists the entries that differ from the kept frame before it. */
export function keepFrames(frames: readonly Frame[], seqs: ReadonlySet<number>): Frame[] {
  const [held, pending] = [byHandle<Entry>(frames), byHandle<Entry>(frames)];
  let handles: number[] = [];
  const kept: Frame[] = [];
  for (const frame of frames) {
    for (const entry of frame.entries) {
      if (pending[entry.handle] === undefined) handles.push(entry.handle);
      pending[entry.handle] = entry;
    }
    if (!seqs.has(frame.point.seq)) continue;
    const entries: Entry[] = [];
    for (const handle of handles) {
      const entry = pending[handle]!;
      pending[handle] = undefined;
      if (differs(entry, held[handle])) entries.push((held[handle] = entry));
    }
    handles = [];
    kept.push({ point: frame.point, entries });
  }
  return kept;
}

// Called for millions of entries, so it names the figures rather than loop over them.
function differs(entry: Entry, before: Entry | undefined): boolean {
  if (entry.enteredAt === OUT) return before !== undefined && before.enteredAt !== OUT;
  return (
    entry.enteredAt !== before?.enteredAt ||
    entry.elements !== before.elements ||
    entry.alone !== before.alone ||
    entry.cost !== before.cost ||
    entry.pinned !== before.pinned
  );
}

/** An empty array, long enough to be indexed by the handle of any set in the frames. */
function byHandle<Value>(frames: readonly Frame[]): (Value | undefined)[] {
  let length = 0;
  for (const { entries } of frames)
    for (const entry of entries) length = Math.max(length, entry.handle + 1);
  return Array.from({ length });
}

/** The entries of the whole cover at a frame. */
export function coverAt(frames: readonly Frame[], seq: number): Entry[] {
  return keepFrames(frames, new Set([seq]))[0].entries;
}

/** One entry of each set that the frames mention. */
export function setsOf(frames: readonly Frame[]): Entry[] {
  const sets = byHandle<Entry>(frames);
  for (const { entries } of frames) for (const entry of entries) sets[entry.handle] = entry;
  return sets.filter((entry) => entry !== undefined);
}

/** Gives `PageData.packedCovers`. */
export function pack(frames: readonly Frame[]): string {
  const collator = new Intl.Collator('en', { numeric: true });
  const sets = setsOf(frames).sort((one, other) => collator.compare(one.set, other.set));
  const indexes = byHandle<number>(frames);
  sets.forEach(({ handle }, index) => (indexes[handle] = index));
  const indexOf = ({ handle }: Entry): number => indexes[handle]!;

  const latest: (Entry | undefined)[] = Array.from({ length: sets.length });
  const deltas = frames.map(({ entries }) => {
    const delta: Delta = { gaps: [], enteredAt: [], elements: [], alone: [], cost: [], pinned: [] };
    let lastIndex = 0;
    for (const entry of entries.toSorted((one, other) => indexOf(one) - indexOf(other))) {
      const index = indexOf(entry);
      const before = latest[index];
      delta.gaps.push(index - lastIndex);
      delta.enteredAt.push(entry.enteredAt - (before?.enteredAt ?? 0));
      delta.elements.push(entry.elements - (before?.elements ?? 0));
      delta.alone.push(entry.alone - (before?.alone ?? 0));
      delta.cost.push(entry.cost);
      delta.pinned.push(entry.pinned);
      latest[index] = entry;
      lastIndex = index;
    }
    return delta;
  });
  const points = frames.map(({ point }) => point);
  const covers: Covers = { points, ids: sets.map(({ set }) => set), deltas };
  return gzipSync(JSON.stringify(covers), { level: GZIP_LEVEL }).toString('base64');
}
