import { expect, test } from 'vitest';
import { boundToShow } from '../../src/policy/bound.js';

const small = { costedSets: 0, memberships: 500_000 };
const large = { costedSets: 0, memberships: 500_001 };

test.each([
  ['a proof that beats the matching', {}, small, undefined, [8, false, 1]],
  ['the matching, if it beats the proof', { lowerBound: 9 }, small, undefined, [9, false, 1]],
  ['the matching alone, if it is enough', { lowerBound: 10 }, large, undefined, [10, false, 0]],
  ['the matching, as rough, in a large store', {}, large, undefined, [5, true, 0]],
  ['nothing of the matching, with costs', {}, { ...large, costedSets: 1 }, undefined, [0, true, 0]],
  ["a search's bound, with no proof", {}, small, 7, [7, false, 0]],
  ['the matching, if it beats a search', {}, large, 3, [5, false, 0]],
  ['a proof, after a search that had no bound', {}, small, 0, [8, false, 1]],
  ['a proof of a past point with few elements', { elements: 25_000 }, undefined, 0, [8, false, 1]],
  ['no proof of a large past point', { elements: 25_001 }, undefined, 0, [0, true, 0]],
])('shows %s', async (_, stats, engine, searched, expected) => {
  let proofs = 0;
  const { bound, isRough } = await boundToShow(
    { stats: { cost: 10, lowerBound: 5, maxFrequency: 900, ...stats }, engine } as never,
    { prove: async () => ({ bound: 7 + ++proofs }), searched },
  );
  expect([bound, isRough, proofs]).toEqual(expected);
});
