import { setImmediate as nextTurn } from 'node:timers/promises';
import { Engine } from '../engine/engine.js';
import { checkElements, type Elements } from '../model/elements.js';
import type { Stats } from '../model/reader.js';
import { withDefaults } from '../model/settings.js';
import { checkOption, labelSchema } from '../model/validate.js';
import {
  limitsOf,
  type OptimizeOptions,
  optimizeOptionsSchema,
  type SearchReport,
} from './options.js';
import { runSearch } from './run.js';

export interface SolveOptions extends OptimizeOptions {
  /** The default is fixed, so that runs agree. */
  seed?: string;
}

/** `lowerBound` is the size of `matching`, as everywhere; `search` may have proved more. */
export interface Solution extends Stats {
  /** Sorted. */
  cover: string[];
  matching: string[];
  search: SearchReport;
}

const solveOptionsSchema = optimizeOptionsSchema.extend({ seed: labelSchema.default('coverlog') });
const INSERTS_PER_TURN = 4096;

/** Finds a small cover of a fixed instance, with no store. */
export async function solve(elements: Elements, options: SolveOptions = {}): Promise<Solution> {
  const { seed, ...limits } = checkOption('options', solveOptionsSchema, options);
  const engine = new Engine(withDefaults({ seed }));
  for (const [element, sets] of checkElements(elements)) {
    engine.insert(element, sets);
    if (engine.seq % INSERTS_PER_TURN === 0) await nextTurn();
  }
  const stats = engine.stats();
  const { instance, setIds, cover: start } = engine.extract();
  const { cover, ...search } = await runSearch(instance, start, stats.lowerBound, {
    ...limitsOf(limits),
    seed,
  });
  return {
    ...stats,
    coverSize: cover.length,
    cover: cover.map((set) => setIds[set]).sort(),
    matching: engine.matching().sort(),
    search,
  };
}
