import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Throttle } from '../../src/store/write/auto-optimize-throttle.js';
import { hardElements } from '../server/client.js';
import { scratch } from '../support/scratch.js';
import { insert, range, remove } from '../support/workloads.js';
import { open } from './helpers.js';

const LIBRARY = new URL('../../dist/src/index.js', import.meta.url).href;

test('a search with more to try keeps no process alive, and close does not wait for it', async () => {
  for (const ending of ['', 'await sleep(700); await store.close(); console.log("closed");']) {
    const program = scratch()('program.mjs');
    writeFileSync(
      program,
      `import { setTimeout as sleep } from 'node:timers/promises';
      import { openStore } from ${JSON.stringify(LIBRARY)};
      const alive = setInterval(() => {}, 1000);
      let onSearch;
      const searched = new Promise((resolve) => (onSearch = resolve));
      let searches = 0;
      const autoOptimize = { onSearch: (report) => onSearch(report, searches++) };
      const store = await openStore(':memory:', { autoOptimize });
      await store.sync(${JSON.stringify(hardElements())});
      const { resting } = await searched;
      clearInterval(alive);
      ${ending}
      process.on('exit', () => console.log(resting, searches));`,
    );
    const output = await promisify(execFile)(process.execPath, [program], { timeout: 80_000 });
    expect(output).toEqual({ stdout: `${ending && 'closed\n'}false 1\n`, stderr: '' });
  }
});

test('with no proof it rests after its longest search, and a small change gets one short one', async () => {
  const resting: boolean[] = [];
  const onSearch = (report) => resting.push(report.resting);
  // A search can neither save this share here, nor prove that none can.
  const { store } = await open(':memory:', { autoOptimize: { tolerance: 0.12, onSearch } });
  const rested = () => vi.waitUntil(() => resting.at(-1), { timeout: 170_000 });
  await store.sync(hardElements());
  await rested();
  expect(resting.splice(0)).toEqual([false, false, false, false, true]);
  await store.delete('e0');
  await rested();
  expect(resting).toEqual([true]);
});

test('searches still finish under bursts of writes that each make their copy stale', async () => {
  const seqs: number[] = [];
  const { store } = await open(':memory:', {
    autoOptimize: { onSearch: ({ seq }) => seqs.push(seq) },
  });
  const elements = Object.entries(hardElements());
  await store.sync(elements);
  for (let burst = 0; burst < 400 && seqs.length === 0; burst++) {
    const sets = (n: number) => elements[(n + burst + 1) % elements.length][1];
    await Promise.all(range(200).map((n) => store.put(`e${n}`, sets(n))));
    await sleep(400);
  }
  expect(seqs[0]).toBeLessThan(store.stats().seq);
});

test('when writes pause after a stale search, the longer one gives way to a short one', async () => {
  const onSearch = vi.fn();
  const { store } = await open(':memory:', { autoOptimize: { tolerance: 0.12, onSearch } });
  const churn = range(100).flatMap((n) => [insert(`x${n}`, ['x']), remove(`x${n}`)]);
  const now = performance.now.bind(performance);
  let skippedMs = 0;
  // Each slice counts as a whole short search, and seems to be followed by a long rest.
  const spies = [
    vi.spyOn(performance, 'now').mockImplementation(() => now() + skippedMs),
    vi.spyOn(Throttle.prototype, 'count').mockImplementation(async (work) => work()),
    vi.spyOn(Throttle.prototype, 'pause').mockImplementation(async function (this: Throttle) {
      this.workMs += 250;
      skippedMs += 1000;
      if (onSearch.mock.calls.length === 0) await store.apply(churn);
    }),
  ];
  const rest = vi.spyOn(Throttle.prototype, 'rest');
  onSearch.mockImplementationOnce(() => rest.mockClear());
  onTestFinished(() => [...spies, rest].forEach((spy) => spy.mockRestore()));
  await store.sync(hardElements());
  await vi.waitUntil(() => onSearch.mock.calls.length >= 2, { timeout: 120_000 });
  // After each finished search it waits as usual. Only after an abandoned one does it start at once.
  expect(rest.mock.calls.flat().slice(0, 3)).toEqual([500, 0, 500]);
});
