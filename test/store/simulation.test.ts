import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { seedsToRun, simulate } from '../support/simulator.js';

const reached = new Set<string>();

test.each(seedsToRun(8, 24))('simulation %s on a file', async (seed) => {
  const counts = await simulate({
    seed,
    location: scratch()('s.db'),
    startsOld: Number(seed) % 3 === 0,
  });
  for (const what of Object.keys(counts)) reached.add(what);
});

test.each(seedsToRun(1, 2))('simulation %s in memory', async (seed) => {
  await simulate({ seed, location: ':memory:' });
});

test.skipIf(process.env.COVERLOG_SEED)('the simulations reach every fault and refusal', () => {
  const operations = ['begin', 'head', 'link', 'rows', 'rowWithKey', 'snapshot', 'chunk', 'append']
    .concat(['setHead', 'putSnapshot', 'dropSnapshots', 'commit', 'acknowledge'])
    .map((operation) => `fault at ${operation}`);
  const refusals = ['INVALID_UPDATE', 'DUPLICATE_ELEMENT', 'UNKNOWN_ELEMENT', 'UNKNOWN_SET'].concat(
    ['UNCOVERABLE', 'SEQ_CONFLICT', 'IDEMPOTENCY_CONFLICT'],
  );
  const others = [
    'adoption',
    'read in flight',
    'transient fault',
    'unknown fault',
    'reopen',
    'archived',
    'uncovered',
  ];
  expect([...operations, ...refusals, ...others].filter((what) => !reached.has(what))).toEqual([]);
});
