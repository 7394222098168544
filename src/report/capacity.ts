import { type HeldPoint, UNKNOWN } from './data.js';
import { coverAt, type Frame, keepFrames, pack, setsOf } from './frames.js';

/** What a page has room for. `bytes` bounds the file, and the others bound the browser's work. */
export interface Capacity {
  bytes: number;
  entries: number;
  sets: number;
  idCharacters: number;
}

/** The rest of a page is under 1.5 MB, so a file is under 5 MB. */
export const CAPACITY: Capacity = {
  bytes: 3_500_000,
  entries: 1_500_000,
  sets: 250_000,
  idCharacters: 20_000_000,
};

/** A page keeps at least this many evenly spread points before it gives up each set's counts. */
const FEWEST_WITH_COUNTS = 12;

/** One way to cut the frames down. */
interface Attempt {
  frames: Frame[];
  /** If false, each set's counts are those at the focus. */
  countsFollow: boolean;
  /** Present if some sets had to be left out: how many are listed. */
  listedSets?: number;
}

/** Holds as much as the capacity allows. The ends of the range and `focus` are always held. */
export function fit(
  frames: readonly Frame[],
  focus: number,
  tagged: ReadonlySet<number>,
  capacity = CAPACITY,
): Omit<Attempt, 'frames'> & { points: HeldPoint[]; packedCovers: string } {
  for (const { frames: kept, ...limits } of attempts(frames, focus, tagged)) {
    const packedCovers = packWithin(kept, capacity);
    if (packedCovers === undefined) continue;
    return { points: kept.map(({ point }) => point), packedCovers, ...limits };
  }
  throw new RangeError(`A capacity of ${capacity.bytes} bytes holds nothing.`);
}

function packWithin(frames: readonly Frame[], capacity: Capacity): string | undefined {
  if (frames.reduce((sum, { entries }) => sum + entries.length, 0) > capacity.entries)
    return undefined;
  const sets = setsOf(frames);
  if (sets.length > capacity.sets) return undefined;
  if (sets.reduce((sum, { set }) => sum + set.length, 0) > capacity.idCharacters) return undefined;
  const packed = pack(frames);
  return packed.length <= capacity.bytes ? packed : undefined;
}

/** Ever smaller pages. They give up points, then each set's counts, then tagged points, then sets. */
function* attempts(
  all: readonly Frame[],
  focus: number,
  tagged: ReadonlySet<number>,
): Generator<Attempt> {
  const seqs = all.map(({ point }) => point.seq);
  const required = new Set([seqs[0], focus, seqs[seqs.length - 1]]);
  const tags = seqs.filter((seq) => tagged.has(seq) && !required.has(seq));
  const spread = seqs.filter((seq) => !tagged.has(seq) && !required.has(seq));

  // Fewer and fewer of the evenly spread points.
  let frames = [...all];
  for (const some of halvings(spread)) {
    frames = keepFrames(frames, new Set([...required, ...tags, ...some]));
    yield { frames, countsFollow: true };
    if (some.length < 2 * FEWEST_WITH_COUNTS) break;
  }

  // The same again with counts at the focus only, and then fewer of the tagged points.
  frames = withCountsAt(all, focus);
  const choices = [...halvings(spread)].map((some) => [...tags, ...some]);
  for (const some of [...choices, ...halvings(tags)]) {
    frames = keepFrames(frames, new Set([...required, ...some]));
    yield { frames, countsFollow: false };
  }

  // Only the required points, with 30% fewer sets each time.
  frames = keepFrames(all, required);
  const largestFirst = coverAt(frames, focus).sort((one, other) => other.elements - one.elements);
  const ranked = [...new Set([...largestFirst, ...setsOf(frames)].map((entry) => entry.handle))];
  for (let count = ranked.length; count > 0;) {
    count = Math.floor(count * 0.7);
    const listed = new Set(ranked.slice(0, count));
    yield {
      frames: frames.map(({ point, entries }) => ({
        point,
        entries: entries.filter((entry) => listed.has(entry.handle)),
      })),
      countsFollow: true,
      listedSets: count,
    };
  }
}

/** All the items, then every second one, and so on down to none. */
function* halvings(items: number[]): Generator<number[]> {
  yield items;
  if (items.length > 0) yield* halvings(items.filter((_, at) => at % 2 === 1));
}

// With its counts fixed, a set needs an entry only when it enters or leaves.
function withCountsAt(frames: readonly Frame[], seq: number): Frame[] {
  const counts = new Map(coverAt(frames, seq).map((entry) => [entry.handle, entry]));
  return frames.map(({ point, entries }) => ({
    point,
    entries: entries.map(({ set, handle, enteredAt, cost, pinned }) => {
      const { elements = UNKNOWN, alone = UNKNOWN } = counts.get(handle) ?? {};
      return { set, handle, enteredAt, elements, alone, cost, pinned };
    }),
  }));
}
