import { DynamicCover } from '../src/engine/index.js';
import {
  fifo,
  grid,
  hubs,
  insert,
  pinned,
  range,
  rotate,
  swing,
  wide,
} from '../test/support/workloads.js';
import type { Options } from './main.js';
import { applyTo, atMost, median, medians, timeMs } from './measure.js';
import { NaiveEngine } from './naive-engine.js';
import { StandardLoad } from './standard-load.js';
import { printTable } from './table.js';

const ENGINES = {
  quadratic: () => new DynamicCover({ seed: 'bench', cover: 'matching' }),
  'quadratic, compact': () => new DynamicCover({ seed: 'bench' }),
  cubic: () => new DynamicCover({ seed: 'bench', cover: 'matching', algorithm: 'cubic' }),
  naive: () => new NaiveEngine(),
};

/** For an engine that has no one-off cost to spread, and would take minutes over a long run. */
const SHORT_RUN = 20;

/** Steps and microseconds per update, after the set-up. */
function measure(engineName: string, makeWorkload, rounds: number, runs: number) {
  const samples = range(runs + 1).map(() => {
    const [engine, workload] = [ENGINES[engineName](), makeWorkload()];
    const stepsSoFar = () =>
      engine.steps ?? engine.inspect().matchingSteps + engine.inspect().coverSteps;
    for (const update of workload.setup) applyTo(engine, update);
    const updates = range(rounds).flatMap((round) => workload.round(round));
    const [before, start] = [stepsSoFar(), performance.now()];
    for (const update of updates) applyTo(engine, update);
    const micros = (performance.now() - start) * 1000;
    return { steps: (stepsSoFar() - before) / updates.length, micros: micros / updates.length };
  });
  return {
    steps: samples[0].steps,
    micros: median(samples.slice(1).map((sample) => sample.micros)),
  };
}

export async function run({ full }: Options): Promise<void> {
  const runs = full ? 3 : 1;
  const byDegree = [hubs, fifo, pinned, swing].flatMap((workload) =>
    Object.keys(ENGINES).flatMap((engine) => {
      if (workload === pinned && engine !== 'quadratic, compact') return [];
      if (workload === swing && !engine.startsWith('quadratic')) return [];
      const [small, large] = [1000, 100_000].map((d) =>
        measure(
          engine,
          () => workload(d),
          engine === 'naive' ? SHORT_RUN : workload === swing ? d / 50 : d,
          runs,
        ),
      );
      const growth = large.steps / small.steps;
      const target = engine === 'naive' || workload === swing ? '' : atMost(growth, 1.5);
      return [
        [
          workload.name,
          engine,
          small.steps,
          large.steps,
          growth,
          target,
          small.micros,
          large.micros,
        ],
      ];
    }),
  );
  printTable(
    'Per update, from d = 1,000 to d = 100,000',
    ['Workload', 'Engine', 'Steps', 'Steps after', 'Growth', 'Target', 'µs', 'µs after'],
    byDegree,
  );

  const families = {
    wide: [wide, 1 / 16],
    'rotate, k = 3': [(f) => rotate(f, 3), 1 / 4],
    'rotate, k = 8': [rotate, 1],
    grid: [grid, 1],
    brink: [(f) => rotate(f, f, 16 * f - 1), 1 / 16],
  } as const;
  const byFrequency = Object.entries(families).flatMap(([name, [workload, share]]) =>
    ['quadratic', 'cubic', 'naive'].map((engine) => {
      const [small, large] = [16, 64].map((f) => {
        const rounds = engine === 'quadratic' ? f * f * share : SHORT_RUN;
        const { steps, micros } = measure(engine, () => workload(f), rounds, runs);
        return { steps: steps / f ** 2, micros };
      });
      const growth = large.steps / small.steps;
      const target = engine === 'quadratic' ? atMost(growth, 2) : '';
      return [name, engine, small.steps, large.steps, growth, target, small.micros, large.micros];
    }),
  );
  printTable(
    'Per update, from f = 16 to f = 64',
    ['Workload', 'Engine', 'Steps / f²', 'After', 'Growth', 'Target', 'µs', 'µs after'],
    byFrequency,
  );
  await besideAGiant(full ? 1_000_000 : 100_000);
}

async function besideAGiant(live: number): Promise<void> {
  const sides = [false, true].map((hasGiant) => {
    const [cover, load] = [new DynamicCover({ seed: 'bench' }), new StandardLoad(live)];
    for (const batch of load.batches(live)) for (const update of batch) applyTo(cover, update);
    if (hasGiant)
      applyTo(
        cover,
        insert(
          'giant',
          range(100_000).map((set) => `s${set}`),
        ),
      );
    const stepsSoFar = () => cover.inspect().matchingSteps + cover.inspect().coverSteps;
    const [steps, seq] = [stepsSoFar(), cover.stats().seq];
    return {
      stepsPerUpdate: () => (stepsSoFar() - steps) / (cover.stats().seq - seq),
      async micros() {
        const updates = load.take(50_000);
        return (await timeMs(() => updates.forEach((update) => applyTo(cover, update)))) / 50;
      },
    };
  });
  const micros = await medians(
    7,
    sides.map((side) => () => side.micros()),
  );
  printTable(
    `Small updates among ${live.toLocaleString('en-US')} elements, beside one that is in all 100,000 sets`,
    ['Wide element', 'Steps', 'µs'],
    sides.map((side, at) => [at ? 'with' : 'without', side.stepsPerUpdate(), micros[at]]),
  );
}
