import type { Engine } from '../../engine/engine.js';
import { NetChange } from '../../model/net-change.js';
import type { CoverShift } from '../../model/update.js';
import { QUICK_MEMBERSHIPS } from '../bound.js';
import { cheapest, costOfCover, mendCover, numbersOf, searchFrom } from './rivals.js';
import { steadyChange } from './steady.js';

/** Measured durations vary by about this much from run to run. */
const TOLERANCE_WITH_COSTS = 0.02;

/** The length of the search that a sync may run unasked. It holds the lock, so it must be brief. */
const BRIEF_STEPS = 1000;

/** A sync that moves this share of the cover's sets moves many. */
const LARGE_MOVE = 0.25;

export interface SyncedCover {
  /** Whether the sync logged anything so far. */
  hasEvents: boolean;
  hasNewRules: boolean;
  inserted: readonly string[];
  /** What its events did to the cover. */
  net: CoverShift;
  tolerance: number;
  /** The result of `optimize`, if that was asked for. */
  found: string[] | undefined;
}

export function defaultTolerance(engine: Engine): number {
  return engine.inspect().costedSets > 0 ? TOLERANCE_WITH_COSTS : 0;
}

/** The change that a sync ends on: to a cover near the former one, and no dearer than greedy's. */
export async function settleCover(engine: Engine, synced: SyncedCover): Promise<CoverShift> {
  const { hasEvents, hasNewRules, net, tolerance, found } = synced;
  // The former cover is held to any new rules, and under those it may miss any element at all.
  const inserted = hasNewRules ? engine.elements() : synced.inserted;
  const undoable = {
    added: net.added.filter((set) => engine.ruleOf(set) !== 'pinned'),
    removed: net.removed.filter((set) => engine.ruleOf(set) !== 'banned'),
  };
  const hadNoCover = net.removed.length === 0 && net.added.length === engine.stats().coverSize;
  const steadyAgainst = (rival: string[]): CoverShift =>
    hadNoCover
      ? engine.shiftTo(cheapest(engine, [engine.cover(), rival]))
      : steadyChange(engine, undoable, { inserted, tolerance, rival });

  // The engine's own greedy rounds its prices, and can end a little dearer than the exact one.
  const copy = engine.extract();
  const greedy = mendCover(copy, []);
  if (found !== undefined) return steadyAgainst(cheapest(engine, [found, greedy]));
  const shift = steadyAgainst(greedy);
  if (!hasEvents || engine.memberships > QUICK_MEMBERSHIPS) return shift;

  // Greedy's cost depends on how it breaks ties, so a later sync could beat an equal cover by
  // chance, and move many sets. Search now to prevent that, and also if many sets move anyway.
  const [ending, moved] = [new NetChange(), new NetChange()];
  ending.record(shift.added, shift.removed);
  for (const change of [net, shift]) moved.record(change.added, change.removed);
  const cover = ending.applyTo(engine.cover());
  const { added, removed } = moved.result();
  const movesLittle = added.length + removed.length < cover.length * LARGE_MOVE;
  const cost = costOfCover(engine, cover);
  if (movesLittle && cost < costOfCover(engine, greedy)) return shift;
  const limits = { seed: engine.settings.seed, steps: BRIEF_STEPS };
  const better = await searchFrom(copy, numbersOf(copy, cover), engine.stats().lowerBound, limits);
  return better.cost < cost ? steadyAgainst(better.cover) : shift;
}
