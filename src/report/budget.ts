import { type HeldPoint, UNKNOWN } from './data.js';
import { coverAt, keepFrames, pack, setsOf } from './frames.js';
import type { Frame } from './scan.js';

/** `bytes` bounds the file. The rest bound the browser's work, however well the data compresses. */
export interface Budget {
  bytes: number;
  rows: number;
  sets: number;
  idCharacters: number;
}

/** The rest of a page is under 1.5 MB, so a file is under 5 MB. */
export const BUDGET: Budget = {
  bytes: 3_500_000,
  rows: 1_500_000,
  sets: 250_000,
  idCharacters: 20_000_000,
};

/** Rather than hold fewer evenly spread points than this, a page gives up each set's counts. */
const FEWEST_WITH_COUNTS = 12;

export interface Fitted {
  points: HeldPoint[];
  packedCovers: string;
  /** If false, each set's counts are those at the focus. */
  countsFollow: boolean;
  /** Present if some sets had to be left out: how many are listed. */
  listedSets?: number;
}

interface Attempt extends Pick<Fitted, 'countsFollow' | 'listedSets'> {
  frames: Frame[];
}

/** Holds as much as the budget allows. The ends of the range and `focus` are always held. */
export function fit(
  frames: readonly Frame[],
  focus: number,
  tagged: ReadonlySet<number>,
  budget = BUDGET,
): Fitted {
  for (const { frames: kept, ...limits } of attempts(frames, focus, tagged)) {
    const packedCovers = packWithin(kept, budget);
    if (packedCovers === undefined) continue;
    return { points: kept.map(({ point }) => point), packedCovers, ...limits };
  }
  throw new RangeError(`A budget of ${budget.bytes} bytes holds nothing.`);
}

function packWithin(frames: readonly Frame[], budget: Budget): string | undefined {
  if (frames.reduce((sum, { rows }) => sum + rows.length, 0) > budget.rows) return undefined;
  const sets = setsOf(frames);
  if (sets.length > budget.sets) return undefined;
  if (sets.reduce((sum, { set }) => sum + set.length, 0) > budget.idCharacters) return undefined;
  const packed = pack(frames);
  return packed.length <= budget.bytes ? packed : undefined;
}

/** What a page could hold, largest first: it gives up points, then counts, then tags, then sets. */
function* attempts(
  all: readonly Frame[],
  focus: number,
  tagged: ReadonlySet<number>,
): Generator<Attempt> {
  const seqs = all.map(({ point }) => point.seq);
  const required = new Set([seqs[0], focus, seqs[seqs.length - 1]]);
  const tags = seqs.filter((seq) => tagged.has(seq) && !required.has(seq));
  const spread = seqs.filter((seq) => !tagged.has(seq) && !required.has(seq));

  let frames = [...all];
  for (const some of halvings(spread)) {
    frames = keepFrames(frames, new Set([...required, ...tags, ...some]));
    yield { frames, countsFollow: true };
    if (some.length < 2 * FEWEST_WITH_COUNTS) break;
  }

  frames = withCountsAt(all, focus);
  const choices = [...halvings(spread)].map((some) => [...tags, ...some]);
  for (const some of [...choices, ...halvings(tags)]) {
    frames = keepFrames(frames, new Set([...required, ...some]));
    yield { frames, countsFollow: false };
  }

  frames = keepFrames(all, required);
  const largestFirst = coverAt(frames, focus).sort((one, other) => other.elements - one.elements);
  const ranked = [...new Set([...largestFirst, ...setsOf(frames)].map((row) => row.handle))];
  for (let count = ranked.length; count > 0;) {
    count = Math.floor(count * 0.7);
    const listed = new Set(ranked.slice(0, count));
    yield {
      frames: frames.map(({ point, rows }) => ({
        point,
        rows: rows.filter((row) => listed.has(row.handle)),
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

// With its counts fixed, a set needs a row only when it enters or leaves.
function withCountsAt(frames: readonly Frame[], seq: number): Frame[] {
  const counts = new Map(coverAt(frames, seq).map((row) => [row.handle, row]));
  return frames.map(({ point, rows }) => ({
    point,
    rows: rows.map(({ set, handle, enteredAt, cost, pinned }) => {
      const { elements = UNKNOWN, alone = UNKNOWN } = counts.get(handle) ?? {};
      return { set, handle, enteredAt, elements, alone, cost, pinned };
    }),
  }));
}
