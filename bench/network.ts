import { Simulator, type SimulatorOptions } from '../src/network/index.js';
import {
  fifo,
  grid,
  hubs,
  padded,
  remove,
  rotate,
  wide,
  type TestUpdate,
  type Workload,
} from '../test/support/workloads.js';
import { NaiveProcessor } from './naive-protocol.js';
import { figure, printTable } from './table.js';

interface Trial {
  f: number;
  /** How many updates to count. The set-up is not counted. */
  updates: number;
  workload: (network: Simulator) => Workload;
}

interface Series {
  name: string;
  parameter: 'd' | 'f';
  sizes: number[];
  trial: (size: number) => Trial;
  /** The most that messages may grow over the sizes: per update for d, and divided by f² for f. */
  target?: number;
}

/** The naive protocol has no one-off cost to spread, and a long run of it takes minutes. */
const NAIVE_UPDATES = 4;

/** Sees the matching, and always deletes the matched element. The paper's bound excludes this. */
function adaptive(d: number, network: Simulator): Workload {
  return {
    setup: fifo(d).setup,
    round: (index) => [remove(network.matching()[0]), padded(`e${d + index}`, ['u'], 3)],
  };
}

function allSeries(full: boolean): Series[] {
  const degrees = [100, 1000, 10_000];
  const ranks = [8, 16, 32];
  return [
    {
      name: 'hubs',
      parameter: 'd',
      sizes: degrees,
      trial: (d) => ({ f: 3, updates: d, workload: () => hubs(d) }),
      target: 1.5,
    },
    {
      name: 'fifo',
      parameter: 'd',
      sizes: full ? degrees : [100, 1000],
      trial: (d) => ({ f: 3, updates: 2 * d, workload: () => fifo(d) }),
    },
    {
      name: 'adaptive',
      parameter: 'd',
      sizes: full ? degrees : [100, 1000],
      trial: (d) => ({ f: 3, updates: 8, workload: (network) => adaptive(d, network) }),
    },
    {
      name: 'wide',
      parameter: 'f',
      sizes: ranks,
      trial: (f) => ({ f, updates: full ? f * f : 40, workload: () => wide(f) }),
      target: 2,
    },
    {
      name: 'rotate',
      parameter: 'f',
      sizes: ranks,
      trial: (f) => ({ f, updates: f * f, workload: () => rotate(f) }),
    },
    {
      // One element too few to be sampled, and hints that are nearly always stale.
      name: 'brink',
      parameter: 'f',
      sizes: full ? [...ranks, 64] : [8, 16],
      trial: (f) => ({ f, updates: full ? 200 : 20, workload: () => rotate(f, f, 16 * f - 1) }),
    },
    {
      name: 'grid',
      parameter: 'f',
      sizes: full ? [16, 32, 64] : [16, 32],
      trial: (f) => ({ f, updates: full ? f * f : 40, workload: () => grid(f) }),
    },
  ];
}

function measure({ f, updates, workload }: Trial, protocol?: SimulatorOptions['createProcessor']) {
  const network = new Simulator({ maxFrequency: f, seed: 'bench', createProcessor: protocol });
  const apply = (update: TestUpdate) =>
    update.op === 'insert'
      ? network.insert(update.element, update.sets)
      : network.delete(update.element);
  const script = workload(network);
  script.setup.forEach(apply);

  let [counted, messages, rounds, worst] = [0, 0, 0, 0];
  for (let index = 0; counted < updates; index++) {
    for (const cost of script.round(index).map(apply)) {
      counted++;
      messages += cost.messages;
      rounds += cost.rounds;
      worst = Math.max(worst, cost.messages);
    }
  }
  return { messages: messages / counted, rounds: rounds / counted, worst };
}

function verdict(growth: number, target: number | undefined): string {
  if (target === undefined) return '';
  return `under ${target}: ${growth < target ? 'met' : 'MISSED'}`;
}

export async function run({ full }: { full: boolean }): Promise<void> {
  const [costs, growths]: (string | number)[][][] = [[], []];
  for (const { name, parameter, sizes, trial, target } of allSeries(full)) {
    const scaled = sizes.map((size) => {
      const given = trial(size);
      const ours = measure(given);
      const naive = measure(
        { ...given, updates: NAIVE_UPDATES },
        (options) => new NaiveProcessor(options),
      );
      costs.push([
        `${name}, ${parameter} = ${figure(size)}`,
        given.updates,
        ours.messages,
        ours.rounds,
        ours.worst,
        naive.messages,
        naive.rounds,
      ]);
      const unit = parameter === 'f' ? size * size : 1;
      return { ours: ours.messages / unit, naive: naive.messages / unit };
    });
    const [first, last] = [scaled[0], scaled.at(-1)!];
    const growth = last.ours / first.ours;
    growths.push([
      `${name}, ${parameter} = ${figure(sizes[0])} to ${figure(sizes.at(-1)!)}`,
      parameter === 'f' ? 'messages / f²' : 'messages',
      first.ours,
      last.ours,
      growth,
      verdict(growth, target),
      last.naive / first.naive,
    ]);
  }
  printTable(
    'Network: cost per update',
    [
      'Workload',
      'Updates',
      'Messages',
      'Rounds',
      'Worst messages',
      'Naive messages',
      'Naive rounds',
    ],
    costs,
  );
  printTable(
    'Network: growth',
    ['Workload', 'Measure', 'From', 'To', 'Growth', 'Target', 'Naive growth'],
    growths,
  );
}
