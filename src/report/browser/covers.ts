import { type Column, COLUMNS, type Covers, OUT, RELATIVE } from '../data.js';
import { showId } from '../wording.js';

/** The cover at a held point. Each column has an entry for every set that the page knows. */
export type Cover = Record<Column, Float64Array>;

/** What the table and the lists of changes show. */
export interface Comparison {
  ids: readonly string[];
  picked: Cover;
  /** One of these is `picked`. */
  earlier: Cover;
  later: Cover;
  /** The indexes of the sets that match the search. */
  found: readonly number[];
}

export async function unpack(packed: string): Promise<Covers> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return (await new Response(json).json()) as Covers;
}

export function coverAt({ ids, steps }: Covers, point: number): Cover {
  const entries = COLUMNS.map((column) => [column, new Float64Array(ids.length)]);
  const cover = Object.fromEntries(entries) as Cover;
  for (const column of COLUMNS) {
    const [values, isRelative] = [cover[column], RELATIVE.includes(column)];
    for (const { gaps, [column]: packed } of steps.slice(0, point + 1)) {
      for (let row = 0, set = 0; row < gaps.length; row++) {
        set += gaps[row];
        values[set] = packed[row] + (isRelative ? values[set] : 0);
      }
    }
  }
  return cover;
}

export function holds(cover: Cover, set: number): boolean {
  return cover.enteredAt[set] !== OUT;
}

/** Finds sets by any part of their id as it is shown, in either case. */
export function searcher(ids: readonly string[]): (query: string) => number[] {
  const all = [...ids.keys()];
  let shown: string[] | undefined;
  return (query) => {
    if (query === '') return all;
    const texts = (shown ??= ids.map((id) => showId(id).toLowerCase()));
    const wanted = query.toLowerCase();
    return all.filter((set) => texts[set].includes(wanted));
  };
}
