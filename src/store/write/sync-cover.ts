import type { Engine } from '../../engine/engine.js';
import { steadyChange } from '../../engine/steady/steady.js';
import type { CoverShift } from '../../model/update.js';
import { mend } from '../../search/mend.js';
import { runSearch } from '../../search/run.js';
import type { Step } from '../record/events.js';
import { cheapest, costOf } from './optimize.js';
import { insertedBy } from './plans.js';

/** Measured durations vary by about this much from run to run. */
const TOLERANCE_WITH_COSTS = 0.02;

/** A search this brief, on an instance this small, takes less time than logging the instance did. */
const BRIEF_STEPS = 1000;
const BRIEF_MEMBERSHIPS = 500_000;

export interface SyncedCover {
  /** What the sync's steps were, and did to the cover. */
  steps: readonly Step[];
  net: CoverShift;
  tolerance: number | undefined;
  /** The result of `optimize`, if that was asked for. */
  found: string[] | undefined;
}

/** The change that a sync ends on: to a cover near the former one, and no dearer than greedy's. */
export async function settleCover(engine: Engine, synced: SyncedCover): Promise<CoverShift> {
  const { steps, net, found } = synced;
  const { costedSets, memberships } = engine.inspect();
  const tolerance = synced.tolerance ?? (costedSets > 0 ? TOLERANCE_WITH_COSTS : 0);
  // The former cover is held to any new rules, and under those it may miss any element at all.
  const hasNewRules = steps.some((step) => 'set' in step && step.op !== 'cost');
  const inserted = hasNewRules ? engine.elements() : insertedBy(steps);
  const undoable = {
    added: net.added.filter((set) => engine.ruleOf(set) !== 'pinned'),
    removed: net.removed.filter((set) => engine.ruleOf(set) !== 'banned'),
  };
  const steadyAgainst = (rival: string[]): CoverShift =>
    steadyChange(engine, undoable, { inserted, tolerance, rival });

  // The engine's own greedy rounds its prices, and can end a little dearer than the exact one.
  const { instance, setIds } = engine.extract();
  const greedy = mend(instance).map((set) => setIds[set]);
  if (found !== undefined) return steadyAgainst(cheapest(engine, [found, greedy]));
  const shift = steadyAgainst(greedy);
  if (steps.length === 0 || memberships > BRIEF_MEMBERSHIPS) return shift;

  // Greedy's cost depends on how it breaks ties. A cover that only equals it would soon lose to
  // another run's luck, and move for that. So such a cover, or a first one, is given a head start.
  const leaving = new Set(shift.removed);
  const cover = new Set([...engine.cover().filter((set) => !leaving.has(set)), ...shift.added]);
  const isFirst = engine.stats().coverSize === net.added.length && net.removed.length === 0;
  if (!isFirst && costOf(engine, [...cover]) < costOf(engine, greedy)) return shift;
  const start = [...setIds.keys()].filter((set) => cover.has(setIds[set]));
  const limits = { seed: engine.settings.seed, steps: BRIEF_STEPS };
  const better = await runSearch(instance, start, engine.stats().lowerBound, limits);
  return steadyAgainst(better.cover.map((set) => setIds[set]));
}
