import type { TestUpdate, Workload } from './workloads.js';

/** An engine or a network, and the work that it has counted so far. */
export interface Meter {
  apply: (update: TestUpdate) => void;
  work: () => number;
}

/** Meters a `DynamicCover`, in steps. */
export const stepsOf = (cover): Meter => ({
  apply: (update) => applyTo(cover, update),
  work: () => cover.inspect().matchingSteps + cover.inspect().coverSteps,
});

/** Meters a `Simulator`, in messages. */
export const messagesOf = (network): Meter => ({
  apply: (update) => applyTo(network, update),
  work: () => network.stats().messages.total,
});

const forecastOf = (update) => ('deleteAt' in update ? { deleteAt: update.deleteAt } : undefined);

function applyTo(target, update: TestUpdate): void {
  if (update.op === 'insert') target.insert(update.element, update.sets, forecastOf(update));
  else target.delete(update.element);
}

/**
 * The work and CPU time per update that a workload keeps up. A set-up pays in advance for moving
 * its elements a few times, which a short run would blame on its few updates. So one stretch is run
 * and dropped, and the next is measured. Each lasts until moving every element once would add only
 * f²/4 an update, or until it has done the work of ten such moves.
 */
export function sustainedCost(meter: Meter, workload: Workload, f: number) {
  let memberships = 0;
  for (const update of workload.setup) {
    meter.apply(update);
    if (update.op === 'insert') memberships += update.sets.length;
  }
  let round = 0;
  const stretch = () => {
    const [workBefore, firstRound] = [meter.work(), round];
    let [updates, work, micros] = [0, 0, 0];
    const isLongEnough = () => updates * f * f >= 4 * memberships || work >= 10 * memberships;
    while (round < firstRound + 4 || !isLongEnough()) {
      const batch = workload.round(round++);
      const start = process.cpuUsage();
      for (const update of batch) meter.apply(update);
      const { user, system } = process.cpuUsage(start);
      micros += user + system;
      updates += batch.length;
      work = meter.work() - workBefore;
    }
    return { work: work / updates, micros: micros / updates };
  };
  stretch();
  return stretch();
}
