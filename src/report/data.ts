// What the command hands to the script in the page. Both sides import this file.
import type { Vocabulary } from './vocabulary.js';

/** What the charts count along their width. A position is a commit's number, or an event's seq. */
export type Unit = 'commit' | 'event';

export interface Sizes {
  coverSize: number;
  lowerBound: number;
  elements: number;
  cost: number;
  /** Of every set that holds an element or is pinned. */
  costOfAll: number;
}

/** The exact sizes at some positions, chosen so that every peak and trough is among them. */
export type Series = Record<'position' | keyof Sizes, number[]>;

/** Changes to the cover, in bars. A bar starts after the previous bar's `end`. */
export interface Churn {
  unitsPerBar: number;
  end: number[];
  entered: number[];
  left: number[];
  /** The most sets that one commit or event moved. */
  largest: number[];
}

/** A line in the list of commits. */
export interface CommitLine {
  number: number;
  /** What it changed, in words. */
  summary: string;
  entered: number;
  left: number;
}

/** A point whose cover the page holds exactly. */
export interface HeldPoint extends Sizes {
  seq: number;
  /** By commit, a point inside one has a fraction. */
  position: number;
  /** Milliseconds since 1970. The start of a store has none. */
  time: number | null;
  uncovered: number;
  note?: string;
  /** True if its write had not ended, so that its cover was never served. */
  isInsideCommit?: boolean;
  /** The commit that ends here, if it is a recent one. */
  commit?: CommitLine;
}

/** A set's figures, in the table of a cover. */
export const FIGURES = ['enteredAt', 'elements', 'alone', 'cost', 'pinned'] as const;
export type Figure = (typeof FIGURES)[number];

/** Packed as the difference from the set's last figure, since small numbers compress well. */
export const RELATIVE: readonly Figure[] = ['enteredAt', 'elements', 'alone'];

/** The sets that differ from the previous held point. `gaps` are the distances between their indexes in `ids`. */
export type Delta = Record<'gaps' | Figure, number[]>;

/** The `enteredAt` of a set that is not in the cover. */
export const OUT = 0;
/** In place of a figure that the page does not hold. */
export const UNKNOWN = -1;

export interface Covers {
  points: HeldPoint[];
  /** In the order in which they are listed. */
  ids: string[];
  /** One for each held point. */
  deltas: Delta[];
}

/** Running totals, as the sets of a cover are taken best first. */
export type Curve = Record<'sets' | 'cost' | 'covered', number[]> & { elements: number };

export interface PageData {
  unit: Unit;
  /** The positions at the two ends of the charts. */
  first: number;
  last: number;
  /** The seq that the page opens at. */
  focus: number;
  /** If false, every set costs 1, and the page does not speak of cost. */
  hasCosts: boolean;
  words: Vocabulary;
  /** The shell words that name the store. */
  storeWords: string;
  series: Series;
  churn: Churn;
  curve?: Curve;
  tags: { name: string; seq: number; position: number }[];
  /** If false, each set's counts are those at `focus`. */
  countsFollow: boolean;
  /** `Covers` as JSON, gzipped, in base64. */
  packedCovers: string;
}
