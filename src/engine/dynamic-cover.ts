import type { EngineReport } from '../model/reader.js';
import {
  type CoverOptions,
  coverOptionsSchema,
  type Settings,
  withDefaults,
} from '../model/settings.js';
import type { CoverChange, Id, Ids } from '../model/update.js';
import { checkDeleteAt, checkId, checkOption, checkSets } from '../model/validate.js';
import { View } from '../model/view.js';
import { Engine } from './engine.js';

/**
 * A dynamic set cover in memory. It is synchronous and keeps no history.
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
    return this.#change();
  }

  /** Removes a live element. */
  delete(element: Id): CoverChange {
    this.#engine.delete(checkId(element));
    return this.#change();
  }

  override inspect(): EngineReport {
    return this.#engine.inspect();
  }

  // The journal's empty list is shared, and its others are made afresh for each update.
  #change(): CoverChange {
    const { added: joined, removed: left } = this.#engine;
    return {
      added: joined.length === 0 ? [] : (joined as string[]),
      removed: left.length === 0 ? [] : (left as string[]),
    };
  }
}
