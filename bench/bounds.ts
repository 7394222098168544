import { DynamicCover } from '../src/policy/index.js';
import { dearest, shuffle } from '../test/support/lids.js';
import { stepsOf, sustainedCost } from '../test/support/sustained-cost.js';
import {
  bystanders,
  fifo,
  grid,
  hubs,
  insert,
  pinned,
  range,
  replacing,
  rotate,
  swing,
  wide,
  roundsFor,
} from '../test/support/workloads.js';
import { entryPoint } from './baseline.js';
import type { Options } from './main.js';
import { applyTo, medians, timeMs } from './measure.js';
import { NaiveEngine } from './naive-engine.js';
import { StandardLoad } from './standard-load.js';
import { figure, printTable } from './table.js';

const OPTIONS = {
  quadratic: { cover: 'matching' },
  'quadratic, compact': {},
  'quadratic, offline': { cover: 'matching', offline: true },
  cubic: { cover: 'matching', algorithm: 'cubic' },
} as const;

type EngineName = keyof typeof OPTIONS | 'naive' | 'baseline';

/** Rounds for an engine that has no one-off cost to spread, and would take minutes over a long run. */
const SHORT_RUN = 20;

async function meterFor(name: EngineName, baseline?: string) {
  if (name === 'naive') {
    const engine = new NaiveEngine();
    return { apply: (update) => void applyTo(engine, update), work: () => engine.steps };
  }
  if (name !== 'baseline') return stepsOf(new DynamicCover({ seed: 'bench', ...OPTIONS[name] }));
  const released = await entryPoint('./engine', baseline);
  return stepsOf(new released.DynamicCover({ seed: 'bench', ...OPTIONS.quadratic }));
}

async function byDegree(degrees: number[]): Promise<void> {
  const everyEngine: EngineName[] = ['quadratic', 'quadratic, compact', 'cubic', 'naive'];
  const series = [
    [hubs, everyEngine],
    [fifo, everyEngine],
    [pinned, ['quadratic, compact']],
    [swing, ['quadratic', 'quadratic, compact']],
    [bystanders, ['quadratic']],
    [replacing, ['quadratic, offline']],
  ] as const;
  const rows = [];
  for (const [makeWorkload, engines] of series) {
    for (const engine of engines) {
      const costs = [];
      for (const d of degrees) {
        const [meter, workload] = [await meterFor(engine), makeWorkload(d)];
        workload.setup.forEach(meter.apply);
        const rounds = engine === 'naive' ? SHORT_RUN : roundsFor(makeWorkload, d);
        const updates = range(rounds).flatMap((round) => workload.round(round));
        const before = meter.work();
        const ms = await timeMs(() => updates.forEach(meter.apply));
        costs.push([meter.work() - before, ms * 1000].map((total) => total / updates.length));
      }
      const [[steps, micros], [stepsAfter, microsAfter]] = costs;
      const growth = stepsAfter / steps;
      rows.push([makeWorkload.name, engine, steps, stepsAfter, growth, micros, microsAfter]);
    }
  }
  printTable(
    `Per update, from d = ${degrees.map(figure).join(' to d = ')}`,
    ['Workload', 'Engine', 'Steps', 'Steps after', 'Growth', 'µs', 'µs after'],
    rows,
  );
}

async function byFrequency(frequencies: number[], baseline?: string): Promise<void> {
  const workloads = {
    wide,
    rotate,
    grid,
    brink: (f) => rotate(f, f, 16 * f - 1),
    shuffle,
    dearest,
  };
  const rows = [];
  for (const [name, workload] of Object.entries(workloads)) {
    const engines: EngineName[] = ['quadratic', 'cubic'];
    if (name === 'shuffle') engines.push('quadratic, compact');
    if (name === 'shuffle' && baseline) engines.push('baseline');
    for (const engine of engines) {
      // So that the first size is not timed on cold code.
      sustainedCost(await meterFor(engine, baseline), workload(frequencies[0]), frequencies[0]);
      const [steps, nanos]: number[][] = [[], []];
      for (const f of frequencies) {
        const { work, micros } = sustainedCost(await meterFor(engine, baseline), workload(f), f);
        steps.push(work / f ** 2);
        nanos.push((1000 * micros) / work);
      }
      rows.push([name, engine, ...steps, steps.at(-1)! / steps[0], nanos[0], nanos.at(-1)!]);
    }
  }
  const sizes = frequencies.map((f) => `f = ${f}`);
  printTable(
    'Steps per update over f², and CPU time for each step',
    ['Workload', 'Engine', ...sizes, 'Growth', `ns at ${sizes[0]}`, `ns at ${sizes.at(-1)}`],
    rows,
  );
}

export async function run({ full, baseline }: Options): Promise<void> {
  await byDegree([1000, full ? 100_000 : 10_000]);
  await byFrequency(full ? [16, 32, 64] : [16, 32], baseline);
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
