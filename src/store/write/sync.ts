import * as z from 'zod';
import type { Engine } from '../../engine/engine.js';
import { checkCosts, type Costs, type Rules } from '../../model/cost.js';
import { checkElements, type Elements } from '../../model/elements.js';
import { InstanceBuilder, withTerms } from '../../search/model/builder.js';
import { CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import type { EngineReport, Stats } from '../../model/reader.js';
import { servesMatching } from '../../model/refusals.js';
import type { CoverShift, Ids } from '../../model/update.js';
import { checkIds, checkOption } from '../../model/validate.js';
import { type Finding, mendCover, numbersOf } from '../../policy/steady/rivals.js';
import { defaultTolerance, settleCover } from '../../policy/steady/sync-cover.js';
import { type OptimizeOptions, optimizeOptionsSchema } from '../../search/options.js';
import { proveBound } from '../../search/prove.js';
import { type WriteOptions, writeOptionsSchema } from '../options.js';
import { RULE_AFTER, type Step } from '../record/events.js';
import type { Write, WriteResult } from './write.js';
import { inAnyOrder } from './idempotency.js';
import { type Optimizer, refuseMatchingCover } from './optimize.js';
import {
  costSteps,
  insertedBy,
  onlyChanges,
  planSync,
  ruleSteps,
  sortedBySet,
  syncedElements,
  type Term,
  type Wanted,
} from './plans.js';

export interface SyncOptions extends WriteOptions {
  /**
   * Sync just these sets: they get exactly the given elements, and other sets keep theirs. An
   * element that is left in no set is deleted. An element that names another set is refused.
   */
  only?: Ids;
  /** Set in the same commit. Sets that are not named keep the cost that they have. */
  costs?: Costs;
  /** Search for the cheapest cover, and end the commit on it. The search holds no lock. */
  optimize?: boolean | OptimizeOptions;
  /**
   * A cover that is still valid stays, unless another is cheaper by more than this share of its
   * cost. The default is 0.02 if any set has a cost, and otherwise 0.
   */
  tolerance?: number;
  /**
   * Give the result, and write nothing, so it also works on a read-only store. `expectedSeq` and
   * `idempotencyKey` are then ignored.
   */
  dryRun?: boolean;
}

/** @internal What the command line adds to a sync. */
export interface SyncExtras {
  /** Set in the same commit. Other sets keep the rule that they have. */
  rules?: Rules;
  onProgress?: (events: number, total: number) => void;
}

/** @internal */
export interface SyncDetail {
  result: WriteResult;
  /** Undefined for a retry, which did nothing. */
  outcome: SyncOutcome | undefined;
}

/** @internal */
export interface SyncOutcome {
  seqBefore: number;
  came: string[];
  went: string[];
  /** The live elements, if any went. */
  remaining: string[];
  /** How many elements were given other sets. */
  changed: number;
  costsChanged: number;
  goneSets: string[];
  newSets: string[];
  stats: Stats;
  engine: EngineReport;
  uncovered: string[];
  tolerance: number;
  /** Left out if another writer made its bound stale. */
  search: Finding | undefined;
  /** Good only until the next write. */
  prove(signal: AbortSignal): Promise<{ bound: number }>;
}

const syncOptionsSchema = writeOptionsSchema.extend({
  only: z.unknown().optional(),
  costs: z.unknown().optional(),
  optimize: z
    .union([z.boolean(), optimizeOptionsSchema], 'expected true, or the limits of a search')
    .optional(),
  tolerance: z.number().min(0).max(1, 'expected a share from 0 to 1, such as 0.02').optional(),
  dryRun: z.boolean().optional(),
});

/** @internal Makes the live elements equal to the given ones, and ends on a steady, cheap cover. */
export class Sync implements Write {
  readonly options: WriteOptions;
  readonly request: Iterable<unknown>;
  readonly formerRequest: Iterable<unknown> | undefined;
  readonly prepare: Write['prepare'];
  readonly onProgress: Write['onProgress'];
  readonly isDryRun: boolean;
  readonly #wanted: Wanted;
  /** Costs, then rules. They go before the elements, so that those are covered at the new prices. */
  readonly #terms: Term[];
  readonly #tolerance: number | undefined;
  #search: { seq: number; found: Finding } | undefined;
  #planned: { engine: Engine; seq: number; sets: string[]; steps: Step[] } | undefined;

  constructor(
    elements: Elements,
    given: SyncOptions,
    { rules, onProgress }: SyncExtras,
    optimizer: Optimizer,
  ) {
    const { settings } = optimizer;
    const checked = checkOption('options', syncOptionsSchema, given);
    const { only, costs = [], optimize, tolerance, dryRun = false, ...options } = checked;
    const wanted = checkWanted(elements, only);
    const terms = [...costSteps(checkCosts(costs)), ...ruleSteps(rules)];
    if (terms.length > 0 && settings.cover === 'matching') throw servesMatching();
    if (optimize) {
      refuseMatchingCover(settings);
      const limits = optimize === true ? {} : optimize;
      this.prepare = (engine) => this.#searchAhead(engine, optimizer, limits);
    }
    this.options = options;
    this.request = {
      *[Symbol.iterator]() {
        yield* inAnyOrder(wanted.elements);
        if (wanted.only) yield [[...wanted.only].sort()];
        yield* sortedBySet(terms);
      },
    };
    this.formerRequest = terms.length === 0 && !wanted.only ? wanted.elements : undefined;
    this.onProgress = (events) => onProgress?.(events, this.#planned?.steps.length ?? events);
    this.isDryRun = dryRun;
    this.#wanted = wanted;
    this.#terms = terms;
    this.#tolerance = tolerance;
  }

  plan(engine: Engine): Step[] {
    const steps = onlyChanges(engine, this.#terms).concat(planSync(engine, this.#wanted));
    this.#planned = { engine, seq: engine.seq, sets: engine.sets(), steps };
    return steps;
  }

  async finish(engine: Engine, net: CoverShift): Promise<CoverShift | undefined> {
    if (engine.settings.cover === 'matching') return undefined;
    const steps = this.#planned?.steps ?? [];
    return settleCover(engine, {
      hasEvents: steps.length > 0,
      hasNewRules: steps.some((step) => step.op in RULE_AFTER),
      inserted: insertedBy(steps),
      net,
      tolerance: this.#tolerance ?? defaultTolerance(engine),
      found: this.#foundCover(engine),
    });
  }

  /** To be called as soon as the write has resolved. */
  outcome(): SyncOutcome | undefined {
    if (this.#planned === undefined) return undefined;
    const { engine, seq, sets, steps } = this.#planned;
    const deleted = new Set(steps.flatMap((step) => (step.op === 'delete' ? [step.element] : [])));
    const went = [...deleted].filter((element) => !engine.has(element));
    const formerSets = new Set(sets);
    return {
      seqBefore: seq,
      came: insertedBy(steps).filter((element) => !deleted.has(element)),
      went,
      remaining: went.length > 0 ? engine.elements() : [],
      changed: deleted.size - went.length,
      costsChanged: steps.filter(({ op }) => op === 'cost').length,
      goneSets: sets.filter((set) => engine.sizeOf(set) === 0),
      newSets: engine.sets().filter((set) => !formerSets.has(set)),
      stats: engine.stats(),
      engine: engine.inspect(),
      uncovered: engine.uncovered().sort(),
      tolerance: this.#tolerance ?? defaultTolerance(engine),
      search: this.#search?.seq === seq ? this.#search.found : undefined,
      prove(signal) {
        const { instance, cover } = engine.extract();
        return proveBound(instance, cover, { signal });
      },
    };
  }

  /** The search's cover, if there was one, fitted to whatever another writer did meanwhile. */
  #foundCover(engine: Engine): string[] | undefined {
    if (this.#search === undefined) return undefined;
    const { seq, found } = this.#search;
    return seq === this.#planned?.seq ? found.cover : mendCover(engine.extract(), found.cover);
  }

  /** The instance that the write will leave is known beforehand, so the search needs no lock. */
  async #searchAhead(engine: Engine, optimizer: Optimizer, limits: OptimizeOptions): Promise<void> {
    // The commit is being tried again.
    if (this.#search !== undefined) return;
    const builder = new InstanceBuilder();
    for (const [element, sets] of syncedElements(engine, this.#wanted)) {
      if (sets.length > 0) builder.set(element, sets);
    }
    const { only } = this.#wanted;
    if (only) {
      for (const element of engine.elements().filter((other) => !builder.has(other))) {
        const sets = engine.setsOf(element);
        if (!sets.some((set) => only.has(set))) builder.set(element, sets);
      }
    }
    const named = withTerms(builder.build(), termsAfter(engine, this.#terms));
    const cover = numbersOf(named, engine.cover());
    const { seq } = engine;
    this.#search = { seq, found: await optimizer.search({ ...named, cover }, 0, limits, `${seq}`) };
  }
}

function checkWanted(given: Elements, givenOnly: unknown): Wanted {
  const elements = checkElements(given);
  if (givenOnly === undefined) return { elements };
  const only = new Set(checkIds('only', givenOnly));
  for (const [element, sets] of elements) {
    const other = sets.find((set) => !only.has(set));
    if (other === undefined) continue;
    throw new CoverError(
      'INVALID_UPDATE',
      `Element ${quote(element)} names set ${quote(other)}, which is not in "only". Add it there, or leave it out here.`,
    );
  }
  return { elements, only };
}

function termsAfter(
  engine: Engine,
  terms: readonly Term[],
): Rules & { costs: Map<string, number | null> } {
  const costs = new Map<string, number | null>(engine.costs());
  const rules = engine.rules();
  const ruled = { pinned: new Set(rules.pinned), banned: new Set(rules.banned) };
  for (const step of terms) {
    if (step.op === 'cost') {
      costs.set(step.set, step.cost);
      continue;
    }
    const rule = RULE_AFTER[step.op];
    for (const sets of Object.values(ruled)) sets.delete(step.set);
    if (rule !== null) ruled[rule].add(step.set);
  }
  return { costs, pinned: [...ruled.pinned], banned: [...ruled.banned] };
}
