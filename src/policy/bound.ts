import type { EngineReport, Stats } from '../model/reader.js';

/** Up to this many memberships, a proof or a brief search is quick enough to run unasked. */
export const QUICK_MEMBERSHIPS = 500_000;
/** Where the memberships were not counted, an element is taken to have at most this many sets. */
const USUAL_FREQUENCY = 20;

/** What is known of a point without reading its elements. A past point may have no `engine`. */
export interface Figures {
  stats: Stats;
  engine: EngineReport | undefined;
}

export interface ShownBound {
  /** No cover costs less. */
  bound: number;
  /** The store was too large to prove unasked, so the bound is only the matching's, and may be far off. */
  isRough: boolean;
}

interface BoundSources {
  /** Works out a proof. It is called only if that is needed, and quick. */
  prove(): Promise<{ bound: number }>;
  /** The bound of a search of this point, if there was one. */
  searched?: number;
  maxMemberships?: number;
}

/** The one rule for which bound stands beside a cover: the best that is known or quick to prove. */
export async function boundToShow(figures: Figures, sources: BoundSources): Promise<ShownBound> {
  const { searched = 0, maxMemberships = QUICK_MEMBERSHIPS } = sources;
  const known = Math.max(matchingBound(figures), searched);
  // A search that was cut short may have no bound yet.
  if (searched > 0 || known >= figures.stats.cost) return { bound: known, isRough: false };
  if (membershipsOf(figures) > maxMemberships) return { bound: known, isRough: true };
  return { bound: Math.max(known, (await sources.prove()).bound), isRough: false };
}

/** The matching bounds the number of sets, which is the cost only while no set has one of its own. */
export function matchingBound({ stats, engine }: Figures): number {
  return engine?.costedSets === 0 ? stats.lowerBound : 0;
}

/** The number of memberships, or an estimate. */
export function membershipsOf({ stats, engine }: Figures): number {
  return engine?.memberships ?? stats.elements * Math.min(stats.maxFrequency, USUAL_FREQUENCY);
}
