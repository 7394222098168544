import { Simulator } from '../src/network/index.js';
import { lids, type Shape } from '../test/support/lids.js';
import { type Meter, messagesOf, stepsOf, sustainedCost } from '../test/support/sustained-cost.js';
import { entryPoint } from './baseline.js';
import { climb } from './climb.js';
import { LID_SHAPES } from './lid-shapes.js';
import type { Options } from './main.js';
import { printTable } from './table.js';

interface Subject {
  name: string;
  create: (f: number) => Meter;
  trials: number;
  /** The search runs at the first. What it finds is then measured at all of them. */
  frequencies: number[];
}

/** How many of the dearest shapes are shown. */
const SHOWN = 3;

function search({ name, create, trials, frequencies }: Subject): void {
  const costAt = (f: number, shape: Shape) =>
    sustainedCost(create(f), lids(f, shape), f).work / f ** 2;
  const found = climb(LID_SHAPES, trials, (shape) => costAt(frequencies[0], shape));
  printTable(
    `${name} per update, over f²: the dearest of ${trials} shapes`,
    [...frequencies.map((f) => `f = ${f}`), 'Growth', 'Shape'],
    found.slice(0, SHOWN).map(({ shape }) => {
      const costs = frequencies.map((f) => costAt(f, shape));
      const text = JSON.stringify(shape, (_, value) => (value === Infinity ? 'Infinity' : value));
      return [...costs, costs.at(-1)! / costs[0], text];
    }),
  );
}

export async function run({ full, baseline }: Options): Promise<void> {
  for (const release of baseline ? [baseline, undefined] : [undefined]) {
    const { DynamicCover } = await entryPoint('./engine', release);
    search({
      name: release ? "The baseline's steps" : 'Steps',
      create: () => stepsOf(new DynamicCover({ seed: 'bench', cover: 'matching' })),
      trials: full ? 400 : 100,
      frequencies: full ? [16, 32, 64] : [16, 32],
    });
  }
  search({
    name: 'Messages',
    create: (f) => messagesOf(new Simulator({ maxFrequency: f, seed: 'bench' })),
    trials: full ? 90 : 30,
    frequencies: [8, 16],
  });
}
