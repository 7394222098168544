// What the command hands to the script in the page. Both sides import this file.

/** True figures at some seqs, chosen so that every peak and trough is among them. */
export interface Series {
  seq: number[];
  coverSize: number[];
  lowerBound: number[];
  elements: number[];
}

/** Changes to the cover, in bars. Each bar is the events after the last bar's `end`, to its own. */
export interface Churn {
  eventsPerBar: number;
  end: number[];
  entered: number[];
  left: number[];
  /** The most sets that one event moved. */
  largest: number[];
}

export interface Sizes {
  coverSize: number;
  lowerBound: number;
  elements: number;
}

/** A point whose cover the page holds exactly. */
export interface HeldPoint extends Sizes {
  seq: number;
  /** Milliseconds since 1970. Seq 0 has none. */
  time: number | null;
}

/**
 * The sets that differ from the previous held point. Each figure is a difference from the set's
 * last, which starts at 0. Small numbers in columns compress well.
 */
export interface Step {
  /** Each set's index in `ids`, less that of the set before it. */
  gaps: number[];
  enteredAt: number[];
  elements: number[];
  alone: number[];
}

/** The `enteredAt` of a set that is not in the cover. */
export const OUT = 0;
/** In place of a count that the page does not hold. */
export const UNKNOWN = -1;

export interface Covers {
  /** In the order in which they are listed. */
  ids: string[];
  /** One for each held point. */
  steps: Step[];
}

export interface PageData {
  from: number;
  to: number;
  /** The held point that the page opens at. */
  focus: number;
  /** The shell words that name the store. */
  storeWords: string;
  series: Series;
  churn: Churn;
  tags: { name: string; seq: number }[];
  points: HeldPoint[];
  /** If false, each set's counts are those at `focus`. */
  countsFollow: boolean;
  /** `Covers` as JSON, gzipped, in base64. */
  packedCovers: string;
}
