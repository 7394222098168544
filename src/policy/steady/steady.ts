import { CostTotal, totalCost } from '../../model/cost.js';
import type { CoverChange, CoverShift } from '../../model/update.js';
import type { Engine } from '../../engine/engine.js';
import { isWorthMoving } from '../../engine/cover/trial.js';
import { Difference, type Disputed, gainOf } from './difference.js';

/** To blend two covers, any write may read this many elements of the sets on which they differ. */
const READS_PER_WRITE = 1024;
/** It may read this many more for each element that it inserted. */
const READS_PER_INSERT = 16;

/** A write runs greedy if it changed at least one cost for each so many memberships. */
const MEMBERSHIPS_PER_COST = 4096;

const NO_SHIFT: CoverShift = { added: [], removed: [] };

export interface SteadyOptions {
  /** Every element that the write inserted. The former cover can miss no other. */
  inserted: readonly string[];
  /** The share of its cost that a cover must save to replace a valid one. The default is 0. */
  tolerance?: number;
  /** How many costs the write changed. If they are many, greedy is asked for a `rival`. */
  changedCosts?: number;
  /** Another valid cover to compare with. The result is no dearer, but for the tolerance. */
  rival?: readonly string[];
}

/**
 * The change to give to `engine.amend`, so that a write of several events moves no set for nothing. `net` is what the
 * write's inserts, deletes and costs have done to the cover so far.
 *
 * The former cover comes back if it is valid and within the upper bound, unless the engine's or the
 * rival is cheaper by more than the tolerance. Otherwise it changes only where it must, or gains.
 * With no rival, the work is in proportion to the write.
 */
export function steadyChange(engine: Engine, net: CoverShift, options: SteadyOptions): CoverChange {
  const { inserted, tolerance = 0, changedCosts = 0 } = options;
  if (engine.settings.cover === 'matching') return { added: [], removed: [] };
  const toRival = options.rival
    ? engine.shiftTo(options.rival)
    : towardsGreedy(engine, changedCosts);
  const former = {
    added: net.removed.filter((set) => engine.sizeOf(set) > 0),
    removed: net.added,
  };
  if (!toRival && isForced(engine, former, inserted)) return { added: [], removed: [] };
  const cheapest = toRival && costAfter(engine, toRival) < engine.cost ? toRival : NO_SHIFT;
  const difference = new Difference(engine, former, cheapest);
  if (difference.sets.length === 0) return difference.blend();

  const wasValid = !difference.cover(inserted);
  const mended = difference.blend();
  const cost = costAfter(engine, mended);
  const isGoodEnough = cost <= engine.sizeLimit && gainOf(difference.sets) <= tolerance * cost;
  if (wasValid && isGoodEnough) return mended;

  const reads = difference.sets.reduce((sum, set) => sum + engine.sizeOf(set.id), 0);
  if (!toRival && reads > READS_PER_WRITE + READS_PER_INSERT * inserted.length) {
    if (!isGoodEnough) chooseNew(difference.sets);
    return difference.blend();
  }

  difference.readAll();
  difference.prune();
  // A cover that has to change anyway takes the largest gains only, until it is cheap enough.
  const goal = Math.min(
    wasValid ? 0 : costAfter(engine, cheapest) * (1 + tolerance),
    toRival ? costAfter(engine, toRival) : Infinity,
    engine.sizeLimit,
  );
  takeGains(difference, costAfter(engine, difference.blend()), goal);
  return difference.blend();
}

/** The parts of greedy's cover that are worth moving to, if the write is large enough to ask it. */
function towardsGreedy(engine: Engine, changedCosts: number): CoverShift | undefined {
  if (changedCosts === 0) return undefined;
  if (changedCosts * MEMBERSHIPS_PER_COST <= engine.memberships + engine.stats().coverSize)
    return undefined;
  const difference = new Difference(engine, NO_SHIFT, engine.shiftTo(engine.greedyCover()));
  difference.readAll();
  for (const sets of difference.trades()) {
    const removed = totalCost(sets.map((set) => (set.isNew ? 0 : set.cost)));
    // Each changed cost justifies as much movement as one event does.
    if (isWorthMoving(removed, removed - gainOf(sets), sets.length / changedCosts)) chooseNew(sets);
  }
  return difference.blend();
}

/** Whether the write moved nothing that could go back, or added just one set, which an element needs. */
function isForced(engine: Engine, former: CoverShift, inserted: readonly string[]): boolean {
  if (former.removed.length !== 1) return former.removed.length + former.added.length === 0;
  const left = new Set(former.added);
  const wasServed = (set: string): boolean =>
    set !== former.removed[0] && (left.has(set) || engine.inCover(set));
  return inserted.some((element) => {
    const sets = engine.setsOf(element);
    return sets.includes(former.removed[0]) && !sets.some(wasServed);
  });
}

function takeGains(difference: Difference, cost: number, goal: number): void {
  const total = new CostTotal();
  total.add(cost);
  const trades = difference.trades().map((sets) => ({ sets, gain: gainOf(sets) }));
  for (const { sets, gain } of trades.sort((one, other) => other.gain - one.gain)) {
    if (gain <= 0 || total.value <= goal) return;
    chooseNew(sets);
    total.subtract(gain);
  }
}

function chooseNew(sets: readonly Disputed[]): void {
  for (const set of sets) set.isChosen = set.isNew;
}

function costAfter(engine: Engine, { added, removed }: CoverShift): number {
  return totalCost([
    engine.cost,
    ...added.map((set) => engine.costOf(set)),
    ...removed.map((set) => -engine.costOf(set)),
  ]);
}
