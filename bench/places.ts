import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readInstance } from '../src/formats/index.js';
import { solve } from '../src/index.js';
import { seeded } from '../test/support/random.js';
import type { Options } from './main.js';
import { atLeast, atMost, inChild, medians } from './measure.js';
import { printTable } from './table.js';

/** `best` is from HiGHS: the fewest sites, or with a budget the most people. */
const QUESTIONS = [
  { file: 'ireland', km: 25, seconds: 3, best: 43, proved: true },
  { file: 'ireland', km: 25, seconds: 3, times: 2, best: 87, proved: true },
  { file: 'ireland', km: 25, seconds: 3, budget: 10, best: 2_909_416 },
  { file: 'switzerland', km: 10, seconds: 10, best: 123 },
  { file: 'switzerland', km: 10, seconds: 10, times: 2, best: 236 },
  { file: 'switzerland', km: 10, seconds: 10, budget: 20, best: 5_116_034, shortBy: 0.002 },
];
const IN_REACH = 50;
const EARTH_KM = 6371.0088;

export async function run({ data }: Options): Promise<void> {
  if (data === undefined) console.log('\nPlacing sites needs --data.');
  else await placeSites(data);
  await readPoints();
}

async function placeSites(data: string): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const { file, km, seconds, times, budget, best, proved, shortBy = 0 } of QUESTIONS) {
    const path = join(data, 'places', `${file}.csv`);
    const start = performance.now();
    const { elements, weights } = await readInstance(path, {
      within: `${km}km`,
      weightColumn: 'population',
    });
    const goal = budget === undefined ? { times } : { budget, weights };
    const { cover, bound, coverageBound } = await solve(elements, {
      ...goal,
      timeMs: seconds * 1000,
    });
    const took = (performance.now() - start) / 1000;

    const { people, everyone } = audit(path, cover, km, times ?? 1);
    if (budget === undefined ? people < everyone : cover.length > budget)
      throw new Error(`${file}: the sites are not what was asked for.`);
    const proof = proved
      ? `; proved in ${seconds} s: ${bound >= cover.length && took < seconds ? 'met' : 'MISSED'}`
      : '';
    const question = budget
      ? `Most people, ${budget} sites`
      : times
        ? 'Each town twice'
        : 'Fewest sites';
    const outcome = budget
      ? [people, coverageBound!, took, atLeast(people, Math.ceil(best * (1 - shortBy)))]
      : [cover.length, bound, took, atMost(cover.length, best) + proof];
    rows.push([`${file}, ${km} km`, question, ...outcome]);
  }
  printTable('Placing sites', ['Towns', 'Question', 'Found', 'Bound', 'Seconds', 'Target'], rows);
}

/** Counts the people who have enough of these sites in reach, from the file and over all pairs. */
function audit(path: string, sites: string[], km: number, times: number) {
  const radians = (degrees: string): number => (Number(degrees) * Math.PI) / 180;
  const towns = Array.from(
    readFileSync(path, 'utf8').matchAll(/^"?(.*?)"?,(-?[\d.]+),(-?[\d.]+),(\d+)\r?$/gm),
    ([, name, lat, lon, people]) => ({
      name,
      lat: radians(lat),
      lon: radians(lon),
      people: Number(people),
    }),
  );
  let [people, everyone] = [0, 0];
  for (const a of towns) {
    const near = towns.filter((b) => {
      const h =
        Math.sin((a.lat - b.lat) / 2) ** 2 +
        Math.cos(a.lat) * Math.cos(b.lat) * Math.sin((a.lon - b.lon) / 2) ** 2;
      return 2 * EARTH_KM * Math.asin(Math.sqrt(h)) <= km;
    });
    const chosen = near.filter(({ name }) => sites.includes(name));
    everyone += a.people;
    if (chosen.length >= Math.min(times, near.length)) people += a.people;
  }
  return { people, everyone };
}

async function readPoints(): Promise<void> {
  const sizes = [10_000, 100_000];
  const inReach: number[] = [];
  const [small, large] = await medians(
    5,
    sizes.map((size, at) => () => {
      const read = inChild(import.meta.url, 'timeReading', size);
      inReach[at] = read.inReach;
      return read.ms;
    }),
    0,
  );
  printTable(
    'Reading points, each time in a new process',
    ['Points', 'In reach of each', 'ms', 'Ratio', 'Target'],
    [
      [sizes[0], inReach[0], small],
      [sizes[1], inReach[1], large, large / small, atMost(large / small, 12)],
    ],
  );
}

/** Reads random points on a square at the equator, whose size keeps their density the same. */
export async function timeReading(count: number) {
  const random = seeded(count);
  const km = 5;
  const degrees = (Math.sqrt((count * Math.PI * km ** 2) / IN_REACH) / EARTH_KM) * (180 / Math.PI);
  const coordinate = (): string => ((random.next() - 0.5) * degrees).toFixed(5);
  const lines = Array.from(
    { length: count },
    (_, at) => `town ${at},${coordinate()},${coordinate()}\n`,
  );
  const file = Buffer.from(`name,latitude,longitude\n${lines.join('')}`);
  // Loads the readers, which would otherwise flatter the ratio.
  await readInstance(Buffer.from('lat,lon\n0,0\n'), { within: '1km' });
  const start = performance.now();
  const { elements } = await readInstance(file, { within: `${km}km` });
  const ms = performance.now() - start;
  let pairs = 0;
  for (const sets of elements.values()) pairs += sets.length;
  return { ms, inReach: pairs / count };
}
