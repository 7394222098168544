import { Simulator, type SimulatorOptions } from '../src/network/index.js';
import { dearestInNetwork as dearest, shuffle } from '../test/support/lids.js';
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
}

/** The naive protocol has no one-off cost to spread, and a long run of it takes minutes. */
const NAIVE_UPDATES = 2;

/** Sees the matching, and always deletes the matched element. The paper's bound excludes this. */
function adaptive(d: number, network: Simulator): Workload {
  return {
    setup: fifo(d).setup,
    round: (index) => [remove(network.matching()[0]), padded(`e${d + index}`, ['u'], 3)],
  };
}

/** One element too few for a pass over the group. */
const brink = (f: number) => rotate(f, f, 4 * f - 1);

function allSeries(full: boolean): Series[] {
  const degrees = [100, 1000, 10_000];
  const ranks = full ? [8, 16, 32] : [8, 16];
  return [
    {
      name: 'hubs',
      parameter: 'd',
      sizes: degrees,
      trial: (d) => ({ f: 3, updates: d, workload: () => hubs(d) }),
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
    ...Object.entries({ wide, rotate, grid, brink, shuffle, dearest }).map(
      ([name, workload]): Series => ({
        name,
        parameter: 'f',
        sizes: ranks,
        trial: (f) => ({ f, updates: full ? 192 : 64, workload: () => workload(f) }),
      }),
    ),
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

export async function run({ full }: { full: boolean }): Promise<void> {
  const [costs, growths]: (string | number)[][][] = [[], []];
  for (const { name, parameter, sizes, trial } of allSeries(full)) {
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
    ['Workload', 'Measure', 'From', 'To', 'Growth', 'Naive growth'],
    growths,
  );
}
