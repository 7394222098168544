import type { Engine } from '../../engine/engine.js';
import { steadyChange } from '../../policy/steady.js';
import { NetChange } from '../../model/net-change.js';
import type { CoverShift } from '../../model/update.js';
import { mend } from '../../policy/mend.js';
import { nearestCover } from '../../policy/nearest.js';
import { runSearch } from '../../search/run.js';
import { RULE_AFTER, type Step } from '../record/events.js';
import { cheapest, costOf } from './optimize.js';
import { insertedBy } from './plans.js';

/** Measured durations vary by about this much from run to run. */
const TOLERANCE_WITH_COSTS = 0.02;

/** The limits of the search that a sync may run unasked. It holds the lock, so it must be brief. */
const BRIEF_STEPS = 1000;
const BRIEF_MEMBERSHIPS = 500_000;

/** As a share of the cover's sets. */
const LARGE_MOVE = 0.25;

export interface SyncedCover {
  /** What the sync's steps were, and did to the cover. */
  steps: readonly Step[];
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
  const { steps, net, tolerance, found } = synced;
  // The former cover is held to any new rules, and under those it may miss any element at all.
  const hasNewRules = steps.some((step) => step.op in RULE_AFTER);
  const inserted = hasNewRules ? engine.elements() : insertedBy(steps);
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
  const { instance, setIds } = engine.extract();
  const greedy = mend(instance).map((set) => setIds[set]);
  if (found !== undefined) return steadyAgainst(cheapest(engine, [found, greedy]));
  const shift = steadyAgainst(greedy);
  if (steps.length === 0 || instance.members.length > BRIEF_MEMBERSHIPS) return shift;

  // Greedy's cost depends on how it breaks ties, so a later sync could beat an equal cover by
  // chance, and move many sets. Search now to prevent that, and also if many sets move anyway.
  const [ending, moved] = [new NetChange(), new NetChange()];
  ending.record(shift.added, shift.removed);
  for (const change of [net, shift]) moved.record(change.added, change.removed);
  const cover = new Set(ending.applyTo(engine.cover()));
  const { added, removed } = moved.result();
  const movesLittle = added.length + removed.length < cover.size * LARGE_MOVE;
  const cost = costOf(engine, [...cover]);
  if (movesLittle && cost < costOf(engine, greedy)) return shift;
  const start = [...setIds.keys()].filter((set) => cover.has(setIds[set]));
  const limits = { seed: engine.settings.seed, steps: BRIEF_STEPS, stayNear: nearestCover };
  const better = await runSearch(instance, start, engine.stats().lowerBound, limits);
  return better.cost < cost ? steadyAgainst(better.cover.map((set) => setIds[set])) : shift;
}
