import { Engine } from '../../engine/engine.js';
import type { Extract } from '../../engine/queries.js';
import { InstanceBuilder, withTerms } from '../../search/model/builder.js';
import type { CoverState, Stats } from '../../model/reader.js';
import type { Point } from './points.js';

/** A copy of one point, numbered for a search. Later writes leave it alone. */
export interface PointCopy extends Extract {
  stats: Stats;
}

export function copyOfPoint(state: CoverState): PointCopy {
  const stats = state.stats();
  if (state instanceof Engine) return { ...state.extract(), stats };
  // Another version of the engine wrote this point, and it is known only by what was recorded.
  const builder = new InstanceBuilder();
  for (const element of state.elements().sort()) builder.set(element, state.setsOf(element));
  const named = withTerms(builder.build(), { costs: new Map(state.costs()), ...state.rules() });
  const cover = [...named.setIds.keys()].filter((set) => state.inCover(named.setIds[set]));
  return { ...named, cover, stats };
}

/** Copies a point, by default the head. */
export type CopySource = (point: Point | undefined) => Promise<PointCopy>;

/** A search stops when its caller says so, or when the store closes. */
export function orOnClosing(signal: AbortSignal | undefined, closing: AbortSignal): AbortSignal {
  return signal ? AbortSignal.any([signal, closing]) : closing;
}
