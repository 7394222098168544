import { copyFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { IS_LONG, seedsToRun } from '../support/long.js';
import { type Random, seeded } from '../support/random.js';
import { Timeline } from '../support/simulation/timeline.js';
import { range } from '../support/workloads.js';
import { history, newPath, open, startChild, verifyFile } from './helpers.js';

/** The child is killed by us after a delay, or by itself after so many matching statements. */
type Moment = { delayMs: number } | { statement: string; count: number };

const FIRST_OPENING: ((random: Random) => Moment)[] = [
  (random) => ({
    statement: '^create |kysely_migration|into "stores"',
    count: random.between(1, 11),
  }),
  (random) => ({ delayMs: random.below(25) }),
];
const LATER: ((random: Random) => Moment)[] = [
  (random) => ({ delayMs: random.between(20, 150) }),
  (random) => ({ statement: 'into "snapshot', count: random.between(1, 12) }),
  (random) => ({ delayMs: random.below(60) }),
];

/** Gives the last seq that the child had acknowledged. */
async function killWriter(path: string, moment: Moment) {
  const args = 'statement' in moment ? [moment.statement, moment.count] : [];
  const { child, ready, done } = startChild('crashing-writer', [path, ...args]);
  if ('delayMs' in moment) {
    await ready;
    await sleep(moment.delayMs);
    child.kill('SIGKILL');
  }
  const { signal, stderr, lines } = await done;
  expect([signal, stderr]).toEqual(['SIGKILL', '']);
  return lines.length > 1 ? Number(lines.at(-1)) : 0;
}

// Four kills for each seed, so 200 in the long mode.
test.each(seedsToRun(2, 50))(
  'SIGKILL loses no write and halves no batch, seed %s',
  async (seed) => {
    const random = seeded(seed);
    const path = newPath();
    const timeline = new Timeline(false);
    for (const choose of [FIRST_OPENING[Number(seed) % 2 || 0], ...LATER]) {
      const acknowledged = Math.max(timeline.seq, await killWriter(path, choose(random)));
      const { store, warnings } = await open(path);
      const { seq } = await store.verify();
      // The commit under way may have become durable without being acknowledged.
      expect([acknowledged, acknowledged + 10]).toContain(seq);
      await timeline.absorb(store);
      timeline.check(store);
      expect(
        timeline.events.filter((event) => Number(event.note) !== Math.floor((event.seq - 1) / 10)),
      ).toEqual([]);
      expect(warnings).toEqual([]);
      await store.close();
    }
  },
);

test('SIGKILL during an upgrade or archiving loses nothing, and both can be finished', async () => {
  const fixture = new URL('../fixtures/format-1-engine-1.db', import.meta.url);
  const run = async (count: number, path = newPath()) => {
    if (!existsSync(path)) copyFileSync(fixture, path);
    const { done } = startChild('crashing-upkeep', [path, `${path}.old`, count]);
    return { path, ...(await done) };
  };
  const statements = Number((await run(0)).lines[0]);
  const counts = IS_LONG ? range(statements) : [3, 20, statements >> 1, statements - 6];
  const original = newPath();
  copyFileSync(fixture, original);
  const { headHash, cover, stats } = await (await history(original)).summary();
  for (const count of counts) {
    const { path, signal } = await run(count + 1);
    expect(signal).toBe('SIGKILL');
    await verifyFile(path, headHash);
    const { store, warnings } = await open(path, { seed: undefined });
    await store.insert('new', ['new'], { idempotencyKey: 'new' });
    if ((await store.archives()).length === 0)
      await store.archive(`${path}.old`, { before: 'optimized' });
    expect(await store.verify({ expectedHash: headHash })).toMatchObject({
      seq: stats.seq + 2,
      archives: [{ checked: true }],
    });
    expect([(await store.at(stats.seq)).cover(), warnings]).toEqual([cover, []]);
  }
}, 600_000);
