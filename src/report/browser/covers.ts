import { type Figure, FIGURES, type Covers, OUT, RELATIVE } from '../data.js';
import { showId } from '../wording.js';

/** The cover at a held point. Each figure has a value for every set that the page knows. */
export type Cover = Record<Figure, Float64Array>;

export async function unpack(packed: string): Promise<Covers> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return (await new Response(json).json()) as Covers;
}

export function unpackCover({ ids, deltas }: Covers, point: number): Cover {
  const cover = {} as Cover;
  for (const figure of FIGURES) {
    const values = (cover[figure] = new Float64Array(ids.length));
    const isRelative = RELATIVE.includes(figure);
    for (const { gaps, [figure]: packed } of deltas.slice(0, point + 1)) {
      for (let at = 0, set = 0; at < gaps.length; at++) {
        set += gaps[at];
        values[set] = packed[at] + (isRelative ? values[set] : 0);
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
