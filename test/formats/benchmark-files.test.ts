import { describe, expect, it } from 'vitest';
import { formatOf, read, refusal, warningsOf } from './helpers.js';

const RAIL = '3 4\n1 2 1 2\n1 2 2 3\n1 1 3\n1 1 1\n';

describe('faults that users reported in similar products', () => {
  it.each([
    ['edges', '5 5\n', { 1: ['5'] }],
    ['dynmatch', '# 9 1\n1 5 5\n', { '5-5': ['5'] }],
    ['hmetis', '1 5\n5\n', { 1: ['5'] }],
    ['pace', 'p ds 1 1\n1 1\n', { 1: ['1'] }],
  ])('reads a self-loop in %s as an element with one set', async (format, text, expected) => {
    expect(await read(text, { format })).toEqual(expected);
  });

  it('counts a vertex that is repeated within a hyperedge once', async () => {
    expect(await read('1 3\n2 3 2 2\n', { format: 'hmetis' })).toEqual({ 1: ['2', '3'] });
  });

  it('takes hMETIS comments anywhere', async () => {
    const text = '% top\n2 3 % sizes\n1 2\n% middle\n3\n% end';
    expect(await read(text, { name: 'a.hgr' })).toEqual({ 1: ['1', '2'], 2: ['3'] });
  });

  it('explains id 0', async () => {
    expect(await refusal('1 3\n0 1\n', { format: 'hmetis' })).toBe(
      'BAD_FILE input line 2: found vertex 0, but this format numbers them from 1.',
    );
  });

  it('suggests rail for an OR-Library file written set by set', async () => {
    expect(await refusal(RAIL, { format: 'scp' })).toMatch(/set by set.*--format rail/);
    expect(await formatOf(RAIL)).toBe('rail');
  });
});

describe('a bad file names its line and the cause', () => {
  it.each([
    ['dynsc', '# 3 1 1 1\n0 a 1\n', /line 2: the file ends early, after 1 of the 3 updates/],
    ['dynsc', '# 1 1 1 1\n0 a 1\n1 a\n', /line 3: the file goes on after the 1 update/],
    ['dynsc', '0 a\n', /line 1: element "a" is in no set/],
    ['dynsc', '# 2 1\n1 1 2\n', /line 2: .*--format dynmatch/],
    ['dynmatch', '# 1 1 2 2\n0 1 2\n', /line 1: .*--format dynsc/],
    ['scp', '2 2\n1 1\n1 1\n2 1\n', /line 4: the file ends early, in element 2 of 2/],
    ['scp', '1 2\n1 1\n0\n', /line 3: element "1" is in no set/],
    ['scp', '9999999999 9999999999\n1\n', /ends early, in the costs/],
    ['rail', '3 1\n1 2 1 3\n', /line 1: element "2" is in no set/],
    ['steiner', '3 2\n1 2 3\n', /line 2: the file ends early/],
    ['steiner', '3 1\n1 2\n', /line 2: expected three sets/],
    ['pace', 'p hs 2 1\n1 3\n', /line 2: found vertex 3, but the header declares only 2/],
    ['pace', 'p ds 3 2\n1 2\n', /line 2: the file ends early/],
    ['pace', '2\n1\n5\n', /line 1: .*solution file/],
    ['hmetis', '1 2 10\n1 2\n7\n', /line 3: the file ends early, after 1 of the 2 vertex weights/],
    ['edges', '1 2\n3\n', /line 2: expected "u v"/],
    ['edges', '%%MatrixMarket matrix\n3 3 1\n1 2\n', /line 1: this is a Matrix Market file/],
    ['lcov', 'SF:a\nDA:1,1\n', /line 2: the file ends early/],
    ['lcov', 'SF:a\nDA:1\n', /line 2: expected "DA:line,hits"/],
  ])('%s %j', async (format, text, expected) => {
    expect(await refusal(text, { format })).toMatch(new RegExp(`^BAD_FILE .*${expected.source}`));
  });
});

describe('detection', () => {
  it.each([
    ['1 2 3 4\n2 5\n', ['--format lines (', '--format lines --transpose']],
    ['1 2\n2 3\n3 1\n', ['--format edges', '--format lines']],
    ['1\t2\n2\t3\n3\t1\n', ['--format edges', '--format csv-pairs --no-header']],
    ['0 1 2\n1 1 3\n', ['--format dynmatch']],
    ['0 1 2\n1 1\n', ['--format dynsc']],
    ['2 3\n1 2\n2 3\n', ['--format hmetis', '--format edges']],
    ['3 3\n1 2 1 2\n1 2 2 3\n1 1 3\n', ['--format rail', '--format hmetis']],
    ['9 4\n1 2\n2 3\n3 4\n1 4\n', ['Read as hmetis, line 5: the file ends early']],
  ])('does not guess at %j', async (text, candidates) => {
    const message = await refusal(text);
    expect(message).toMatch(/^UNKNOWN_FORMAT/);
    for (const candidate of candidates) expect(message).toContain(candidate);
  });

  it('knows the comments of a SNAP edge list', async () => {
    expect(await formatOf('# Nodes: 2, Edges: 1\n# FromNodeId\tToNodeId\n0\t1\n')).toBe('edges');
  });

  it('goes by content, not by the extension', async () => {
    expect(await formatOf('p hs 1 1\n1\n', { name: 'a.csv' })).toBe('pace');
  });

  it('takes an empty file for a failed export, unless its format is named', async () => {
    expect(await refusal('')).toMatch(/^BAD_FILE input: the file is empty/);
    expect(await read('', { format: 'jsonl' })).toEqual({});
  });
});

it('warns once of unequal costs, and not of equal ones', async () => {
  expect(await warningsOf('1 3\n1 2 3\n1 1\n', { format: 'scp' })).toEqual([
    'input line 2: unequal costs or weights are ignored. To use them, pass --weighted.',
  ]);
  expect(await warningsOf('1 3\n2 2 2\n1 1\n', { format: 'scp' })).toEqual([]);
});

it('keeps the place of a blank line among sets, and says so', async () => {
  const [text, options] = ['a #b\n\na # note\n', { format: 'lines' }];
  expect(await read(text, options)).toEqual({ a: ['1', '3'], '#b': ['1'] });
  expect(await warningsOf(text, options)).toEqual([
    expect.stringContaining('line 2: a blank line'),
  ]);
});
