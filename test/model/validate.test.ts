import { expect, test } from 'vitest';
import { checkIds, checkSets, checkUpdate } from '../../src/model/validate.js';

test.each([
  ['ids', (list) => checkIds('sets', list)],
  ['sets', checkSets],
  ['an update', (sets) => checkUpdate({ op: 'insert', element: 'e', sets })],
])('a check of %s describes only the first of many bad ids', (_, check) => {
  const cause = expect.objectContaining({ issues: [expect.anything()] });
  expect(() => check(['a', ...Array(1000).fill('')])).toThrow(
    expect.objectContaining({ code: 'INVALID_UPDATE', cause }),
  );
});
