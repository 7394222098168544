// How long `coverlog test` takes to choose among many tests, beside opening their store.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { openStore } from '../src/index.js';
import { decide } from '../src/testing/decide.js';
import { Cache } from '../src/testing/fingerprints/cache.js';
import { WorkingTree } from '../src/testing/fingerprints/working-tree.js';
import { append } from '../src/model/append.js';
import { Project } from '../src/testing/project.js';
import { range } from '../test/support/workloads.js';
import type { Options } from './main.js';
import { atMost, inChild, inScratch, median, timeMs } from './measure.js';
import { figure, printTable } from './table.js';

const [FILES, FUNCTIONS, BRANCHES, ELEMENTS_PER_TEST] = [500, 20, 3, 500];
const fileOf = (n: number) => `src/file-${n}.js`;
const testsOf = (count: number) =>
  range(count).map((n) => ({ id: `test/area-${n % 400}.js::case ${n}` }));

/** Each change is an edit of the first function of some files. File 0 is the most used. */
const CHANGES: Record<string, { files: number[]; environment?: string }> = {
  nothing: { files: [] },
  'a rarely used function': { files: [FILES - 1] },
  'the most used function': { files: [0] },
  'a function in each of 50 files': { files: range(50).map((n) => 10 * n) },
  'the lock file': { files: [], environment: 'new' },
};

function writeSources(folder: string, changed: number[]): void {
  for (const file of range(FILES)) {
    const functions = range(FUNCTIONS).map((n) => {
      const limit = n === 0 && changed.includes(file) ? -1 : file;
      return `export function f${n}(a, b) {\n  if (a > ${limit}) return a + b;\n  return b ? a : ${n};\n}\n`;
    });
    writeFileSync(join(folder, fileOf(file)), functions.join('\n'));
  }
}

function treeOf(folder: string, environment = 'old') {
  const cache = new Cache(join(folder, 'tests.db-cache'), 'bench');
  const tree = new WorkingTree(new Project(folder, 'tests.db'), cache);
  tree.bundle('environment', [`a lock file@${environment}`]);
  return { tree, cache };
}

/** A few functions are run by most tests, and most functions by a few. */
export async function record(folder: string, count: number): Promise<number> {
  mkdirSync(join(folder, 'src'));
  writeSources(folder, []);
  const { tree, cache } = treeOf(folder);
  const random = seedrandom('deciding');
  const [testsByElement, costs] = [new Map<string, string[]>(), new Map<string, number>()];
  for (const { id } of testsOf(count)) {
    const elements = new Set(tree.common);
    while (elements.size < ELEMENTS_PER_TEST) {
      const file = fileOf(Math.floor(FILES * random() ** 3));
      const entered = tree.elementOf(`${file}::f${Math.floor(FUNCTIONS * random() ** 2)}`);
      elements
        .add(tree.elementOf(`${file}::<module>`))
        .add(entered)
        .add(`${entered}:${1 + Math.floor(BRANCHES * random())}`);
    }
    for (const element of elements) append(testsByElement, element, id);
    costs.set(id, Number((0.001 * 1000 ** random()).toPrecision(3)));
  }
  cache.save();
  const store = await openStore(join(folder, 'tests.db'), { seed: 'bench' });
  await store.sync(testsByElement, { only: [...costs.keys()], costs });
  await store.close();
  return [...testsByElement.values()].reduce((total, tests) => total + tests.length, 0);
}

/** Deciding is all from listing the project's files to having the stale tests in order. */
export async function openAndDecide(folder: string, count: number, environment?: string) {
  const start = performance.now();
  const store = await openStore(join(folder, 'tests.db'), { readOnly: true });
  const opening = performance.now() - start;
  let stale = 0;
  const deciding = await timeMs(() => {
    stale = decide(store, treeOf(folder, environment ?? undefined).tree, testsOf(count), {}).stale
      .length;
  });
  await store.close();
  return { opening, deciding, stale };
}

export async function run({ full }: Options): Promise<void> {
  const count = full ? 10_000 : 2000;
  await inScratch(async (folder) => {
    const memberships = inChild(import.meta.url, 'record', folder, count);
    const rows = Object.entries(CHANGES).map(([name, { files, environment }]) => {
      writeSources(folder, files);
      const runs = range(3).map(() =>
        inChild(import.meta.url, 'openAndDecide', folder, count, environment),
      );
      const [opening, deciding] = ['opening', 'deciding'].map((key) =>
        median(runs.map((one) => one[key])),
      );
      return [
        name,
        runs[0].stale,
        opening,
        deciding,
        deciding / opening,
        atMost(deciding / opening, 2),
      ];
    });
    printTable(
      `Choosing among ${figure(count)} tests with ${figure(memberships)} memberships, each time in a new process`,
      ['What changed', 'Stale', 'Opening, ms', 'Deciding, ms', 'Ratio', 'Target'],
      rows,
    );
  });
}
