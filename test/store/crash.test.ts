import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seedsToRun } from '../support/long.js';
import { type Random, seeded } from '../support/random.js';
import { Timeline } from '../support/simulation/timeline.js';
import { newPath, open, startChild } from './helpers.js';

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
