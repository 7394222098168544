import { expect, it } from 'vitest';
import { refusal } from './helpers.js';

it('refuses a radius that gives too many pairs', async () => {
  const crowd = `x,y\n${'0,0\n'.repeat(7100)}`;
  expect(await refusal(crowd, { within: 1 })).toMatch(/^LIMIT_EXCEEDED .*50,000,000 pairs/);
});
