import assert from 'node:assert/strict';
import { hasReleases } from './releases.js';
import { IS_LONG } from './long.js';
import { ACTIONS, searchInTrap } from './simulation/actions.js';
import { World } from './simulation/world.js';

export { seedsToRun } from './long.js';

const WEIGHTED = Object.entries(ACTIONS).flatMap(([name, [weight]]) => Array(weight).fill(name));

interface Simulation {
  /** Decides the kind of store and every action. COVERLOG_SEED overrides it. */
  seed: string | number;
  steps?: number;
  /** Where there is no store yet. */
  location: string;
  name?: string;
  /** Whether the first release makes the store. */
  startsOld?: boolean;
}

/**
 * Runs random actions and faults on a new store, and checks every answer against the auditor.
 * Gives how often each action, refusal and fault came up.
 */
export async function simulate({
  seed,
  steps = IS_LONG ? 250 : 40,
  location,
  name,
  startsOld,
}: Simulation) {
  const chosenSeed = process.env.COVERLOG_SEED || String(seed);
  const world = new World(chosenSeed, location, name);
  let doing = 'opening';
  try {
    if (startsOld && hasReleases()) await world.startOld();
    await world.open();
    if (location !== ':memory:') await world.open();
    await world.checkStores();
    for (let step = 0; step < steps; step++) {
      const action = world.random.pick(WEIGHTED);
      doing = `step ${step} (${action})`;
      await ACTIONS[action][1](world);
      await world.checkStores();
      world.note(action);
    }
    doing = 'the last search';
    await searchInTrap(world);
    doing = 'the final check';
    await checkEverything(world);
    return world.reached;
  } catch (cause) {
    const variables = `${IS_LONG ? 'COVERLOG_LONG=1 ' : ''}COVERLOG_SEED=${chosenSeed}`;
    throw new Error(`The simulation failed at ${doing}. Reproduce it with ${variables}`, { cause });
  } finally {
    world.faults.disarm();
    for (const store of world.stores.splice(0)) await store.close();
  }
}

async function checkEverything({ stores: [store], timeline, tags }: World) {
  await store.refresh();
  timeline.check(store);
  assert.equal((await store.verify()).seq, timeline.seq);
  assert.deepEqual(new Map((await store.tags()).map(({ name, seq }) => [name, seq])), tags);
  const events: unknown[] = [];
  for await (const event of store.changes({ from: timeline.start })) events.push(event);
  assert.deepEqual(events, timeline.events.slice(timeline.start));
}
