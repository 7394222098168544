import { checkCosts, type Costs, type Rule } from '../model/cost.js';
import { sameSets } from '../model/id-lists.js';
import { NetChange } from '../model/net-change.js';
import type { EngineReport } from '../model/reader.js';
import { servesMatching } from '../model/refusals.js';
import {
  type CoverOptions,
  coverOptionsSchema,
  type Settings,
  withDefaults,
} from '../model/settings.js';
import type { CoverChange, Id, Ids } from '../model/update.js';
import { checkDeleteAt, checkId, checkOption, checkSets } from '../model/validate.js';
import { View } from './view.js';
import { Engine } from '../engine/engine.js';
import { steadyChange } from './steady/steady.js';

/**
 * A dynamic set cover in memory. It is synchronous and keeps no history. Each write returns the
 * sets that it added to the cover and removed from it.
 *
 * @example
 * const tests = new DynamicCover({ seed: 'demo' });
 * tests.insert('login.ts:42', ['auth.test', 'e2e.test']); // { added: ['auth.test'], removed: [] }
 */
export class DynamicCover extends View {
  /** The options in force, with their defaults filled in. */
  readonly options: Settings;
  readonly #engine: Engine;

  constructor(options: CoverOptions = {}) {
    const engine = new Engine(withDefaults(checkOption('options', coverOptionsSchema, options)));
    super(() => engine);
    engine.reportsMatching = false;
    this.#engine = engine;
    this.options = engine.settings;
  }

  /** Adds an element that is not live. A set named twice counts once. */
  insert(element: Id, sets: Ids, options?: { deleteAt?: number }): CoverChange {
    this.#engine.insert(checkId(element), checkSets(sets), checkDeleteAt(options));
    return this.#lastChange();
  }

  /** Removes a live element. */
  delete(element: Id): CoverChange {
    this.#engine.delete(checkId(element));
    return this.#lastChange();
  }

  /**
   * Inserts an element, or gives it these sets if it is live. A cover that is still valid stays as
   * it is, unless a cheaper one is found.
   */
  put(element: Id, sets: Ids): CoverChange {
    const engine = this.#engine;
    const [id, setIds] = [checkId(element), checkSets(sets)];
    if (sameSets(engine.setsOf(id), setIds)) return { added: [], removed: [] };
    const net = new NetChange();
    let deleteAt: number | undefined;
    if (engine.has(id)) {
      engine.expectRoomFor(id, setIds);
      deleteAt = engine.deleteAtOf(id);
      engine.delete(id);
      net.record(engine.added, engine.removed);
    }
    engine.insert(id, setIds, deleteAt);
    net.record(engine.added, engine.removed);
    const change = steadyChange(engine, net.result(), { inserted: [id] });
    if (engine.amend(change)) net.record(change.added, change.removed);
    return net.result();
  }

  /**
   * Gives sets their costs, each from 0 to 1e15. `null` gives back the default, 1. A cost belongs to
   * a set's id, whether or not the set holds an element now. If one is refused, none is set.
   *
   * @example
   * tests.setCosts({ 'e2e.test': 41.5, 'auth.test': 0.8 });
   */
  setCosts(costs: Costs): CoverChange {
    const engine = this.#compactEngine();
    const net = new NetChange();
    const { seq } = engine;
    for (const [set, cost] of checkCosts(costs)) {
      if (engine.givenCostOf(set) === cost) continue;
      engine.setCost(set, cost);
      net.record(engine.added, engine.removed);
    }
    const change = steadyChange(engine, net.result(), {
      inserted: [],
      changedCosts: engine.seq - seq,
    });
    if (engine.amend(change)) net.record(change.added, change.removed);
    return net.result();
  }

  /** Keeps a set in the cover, even while it is empty. This lifts a ban. */
  pin(set: Id): CoverChange {
    return this.#setRule(set, 'pinned');
  }

  /** Keeps a set out of the cover. Elements that have no other set are listed by `uncovered`. */
  ban(set: Id): CoverChange {
    return this.#setRule(set, 'banned');
  }

  /** Lifts a set's pin or ban. */
  release(set: Id): CoverChange {
    return this.#setRule(set, null);
  }

  override inspect(): EngineReport {
    return this.#engine.inspect();
  }

  #setRule(set: Id, rule: Rule | null): CoverChange {
    const engine = this.#compactEngine();
    const id = checkId(set);
    if (engine.ruleOf(id) === rule) return { added: [], removed: [] };
    engine.setRule(id, rule);
    return this.#lastChange();
  }

  #compactEngine(): Engine {
    if (this.options.cover === 'matching') throw servesMatching();
    return this.#engine;
  }

  // The engine's empty list is shared, and its others are made afresh for each event.
  #lastChange(): CoverChange {
    const { added, removed } = this.#engine;
    return {
      added: added.length === 0 ? [] : (added as string[]),
      removed: removed.length === 0 ? [] : (removed as string[]),
    };
  }
}
