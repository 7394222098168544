import { test } from 'vitest';
import { seedsToRun, simulate } from '../support/simulator.js';
import { describePostgres, newName } from './fixture.js';

describePostgres('the simulator on PostgreSQL', (cluster) => {
  test.each(seedsToRun(2, 6))('seed %s', async (seed) => {
    await simulate({ seed, location: cluster().url(), name: newName() });
  });
});
