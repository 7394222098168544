import { Engine } from '../../src/engine/engine.js';
import { applyTo, settings } from './checked-engine.js';
import type { Workload } from './workloads.js';

/** Counted steps per update over some rounds of a workload, leaving out its set-up. */
export function stepsPerUpdate(workload: Workload, rounds: number, overrides = {}) {
  const engine = new Engine(settings(overrides));
  const steps = () => engine.inspect().matchingSteps + engine.inspect().coverSteps;
  for (const update of workload.setup) applyTo(engine, update);
  const [stepsBefore, seqBefore] = [steps(), engine.seq];
  for (let round = 0; round < rounds; round++) {
    for (const update of workload.round(round)) applyTo(engine, update);
  }
  return (steps() - stepsBefore) / (engine.seq - seqBefore);
}
