import type { CaseCounts } from '../../model/reader.js';
import type { Graph } from '../memory/graph.js';
import type { Incidence } from './incidence.js';
import type { Matching } from './matching.js';
import type { Sampler } from './sampler.js';

/** The structures that both algorithms work on. */
export interface MatchingContext {
  readonly graph: Graph;
  readonly incidence: Incidence;
  readonly matching: Matching;
  readonly sampler: Sampler;
  readonly cases: CaseCounts;
}
