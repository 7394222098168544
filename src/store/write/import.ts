import type { Engine } from '../../engine/engine.js';
import { checkCosts, type Costs, type Rules } from '../../model/cost.js';
import { servesMatching } from '../../model/refusals.js';
import type { CoverShift } from '../../model/update.js';
import { checkUpdates } from '../../model/validate.js';
import type { Finding } from '../../policy/steady/rivals.js';
import { steadyChange } from '../../policy/steady/steady.js';
import type { OptimizeOptions } from '../../search/options.js';
import type { WriteOptions } from '../options.js';
import type { Step } from '../record/events.js';
import type { Write } from './write.js';
import { type Optimizer, refuseMatchingCover } from './optimize.js';
import { costSteps, ruleSteps } from './plans.js';

/** @internal What the command line may add to the end of a stream's commit. */
export interface ImportExtras {
  /** Called once the updates have ended, since a file's own costs are whole only then. */
  terms?: () => { costs?: Costs; rules?: Rules };
  optimize?: OptimizeOptions;
}

/** @internal A stream of updates in one commit. */
export class Import implements Write {
  readonly options: WriteOptions;
  readonly request = [];
  readonly stream: AsyncIterable<readonly Step[]>;
  /** What the search found, if there was one. */
  found: Finding | undefined;
  readonly #extras: ImportExtras;
  readonly #optimizer: Optimizer;
  #hasTerms = false;

  constructor(
    source: AsyncIterable<unknown>,
    options: WriteOptions,
    extras: ImportExtras,
    optimizer: Optimizer,
  ) {
    if (extras.optimize) refuseMatchingCover(optimizer.settings);
    this.options = options;
    this.stream = this.#steps(source);
    this.#extras = extras;
    this.#optimizer = optimizer;
  }

  plan(): Step[] {
    return [];
  }

  // The instance is known only now, so unlike that of a sync this search holds the lock.
  async finish(engine: Engine): Promise<CoverShift | undefined> {
    const { optimize } = this.#extras;
    if (optimize !== undefined) {
      const { seq, lowerBound } = engine.stats();
      this.found = await this.#optimizer.search(engine.extract(), lowerBound, optimize, `${seq}`);
      return engine.shiftTo(this.found.cover);
    }
    if (!this.#hasTerms) return undefined;
    // The elements were covered before their costs were known.
    const noChange = { added: [], removed: [] };
    return steadyChange(engine, noChange, { inserted: [], rival: engine.greedyCover() });
  }

  async *#steps(source: AsyncIterable<unknown>): AsyncGenerator<Step[]> {
    let index = 0;
    for await (const item of source) {
      const batch = checkUpdates(Array.isArray(item) ? item : [item], index);
      index += batch.length;
      yield batch;
    }
    const { costs = [], rules } = this.#extras.terms?.() ?? {};
    const terms = [...costSteps(checkCosts(costs)), ...ruleSteps(rules)];
    this.#hasTerms = terms.length > 0;
    if (this.#hasTerms && this.#optimizer.settings.cover === 'matching') throw servesMatching();
    yield terms;
  }
}
