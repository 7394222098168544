import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { Engine } from '../../src/engine/engine.js';
import { Auditor } from './auditor.js';
import { checkInvariants } from './invariants.js';

export const settings = (overrides = {}) => ({
  seed: 'test',
  algorithm: 'quadratic' as const,
  cover: 'compact' as const,
  offline: false,
  ...overrides,
});

export function applyTo(engine, update) {
  if (update.op === 'insert') engine.insert(update.element, update.sets, update.deleteAt);
  else if (update.op === 'cost') engine.setCost(update.set, update.cost);
  else if (update.op === 'rule') engine.setRule(update.set, update.rule);
  else engine.delete(update.element);
}

/** A digest of every byte of an engine's state. */
export function fingerprint(engine) {
  const { contents, own } = engine.save();
  const { elementIds, setIds, ...rest } = contents;
  return [elementIds, setIds, rest, own]
    .flatMap((arrays): any[] => Object.values(arrays))
    .reduce((hash, part) => hash.update(`${part.length},`).update(part), createHash('sha256'))
    .digest('hex');
}

/** Sets the compact cover's credit. With none, its slow lane is in debt too, so nothing optional is done. */
export function setCredit(engine, credit: number) {
  const debt = credit > 0 ? 0 : 1000;
  Object.assign(engine.parts.graph.totals, { credit, debt, reviewCredit: -debt });
}

export function isCover(auditor: Auditor, cover: string[]): boolean {
  try {
    auditor.checkCover(cover);
    return true;
  } catch {
    return false;
  }
}

export const copyOf = (engine) => new Engine(engine.settings, engine.save());

/** An engine that is audited, and has its invariants and its reported changes checked, as it goes. */
export class CheckedEngine {
  engine;
  auditor = new Auditor();
  topLevel = 0;
  mostFrozen = 0;
  frozenDeletes = 0;
  #cover = new Set<string>();
  #matching = new Set<string>();

  constructor(overrides = {}) {
    this.engine = new Engine(settings(overrides));
  }

  get cases() {
    return this.engine.inspect().cases;
  }

  /** Checks after every `every` updates, and after the last. */
  run(updates, every = 1) {
    const { engine } = this;
    let index = 0;
    for (const update of updates) {
      const [frozenBefore, matchedBefore] = [this.#frozen(), this.#matching.has(update.element)];
      applyTo(engine, update);
      this.auditor.apply(update);
      follow(this.#cover, { joined: engine.added, left: engine.removed });
      follow(this.#matching, engine.parts.matching.journal);
      if (!matchedBefore && this.#frozen() < frozenBefore) this.frozenDeletes++;
      this.topLevel = Math.max(this.topLevel, engine.inspect().levels.length - 1);
      this.mostFrozen = Math.max(this.mostFrozen, this.#frozen());
      if (++index % every === 0) this.check();
    }
    this.check();
    return this;
  }

  check() {
    const { engine, auditor } = this;
    checkInvariants(engine);
    auditor.check(engine);
    const cover = engine.cover().toSorted();
    assert.deepEqual([...this.#cover].toSorted(), cover);
    assert.deepEqual([...this.#matching].toSorted(), engine.matching().toSorted());
    if (engine.settings.cover === 'matching') {
      assert.deepEqual(cover, auditor.checkMatching(engine.matching()));
    } else if (engine.inspect().queuedSets === 0) {
      assert.deepEqual(auditor.redundantSets(cover), []);
    }
  }

  #frozen() {
    return this.engine.inspect().levels.reduce((sum, level) => sum + level.frozen, 0);
  }
}

function follow(family: Set<string>, { joined, left }) {
  for (const id of left) assert.ok(family.delete(id), `${id} left without having joined`);
  for (const id of joined) assert.ok(!family.has(id) && family.add(id), `${id} joined twice`);
}
