import { mkdirSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DynamicCover } from '../../src/policy/index.js';
import { CoverError, readCosts, readInstance, writeInstance } from '../../src/formats/index.js';
import { seeded } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { range } from '../support/workloads.js';
import { damaged, inPieces, refusal, warningsOf } from './helpers.js';

async function costsIn(source, sets?: string[]) {
  const warnings: string[] = [];
  const onWarning = (message) => warnings.push(message);
  const bytes = typeof source === 'string' ? Buffer.from(source) : source;
  return { costs: Object.fromEntries(await readCosts(bytes, { sets, onWarning })), warnings };
}

const junit = (body: string) => `<?xml version="1.0"?>\n<testsuites>\n${body}\n</testsuites>\n`;
const testcase = (classname, name, time, more = '') =>
  `<testcase classname="${classname}" name="${name}" time="${time}" ${more}/>`;

describe('a file of costs', () => {
  it.each([
    'a b,1.5\nc,20\n',
    'set,cost\r\na b,1.5\r\nc,2e1',
    'Duration (s)\tTest\n1.5\ta b\n20\tc\n',
    'a b;1,5\nc;20\n',
    'a b\t1,5\nc\t20\n',
    'sep=;\nset;cost\na b;1,500\nc;20,0\n',
    'set,cost\na b,"1,5"\nc,20\nc,20\n',
    '# seconds\na b 1.5\nc   20\n',
    '1.5 a b\n20 c\n',
    'Prices\n\nowner,set,price\nme,a b,1.5\nyou,c,20\n',
    '| set | cost |\n|---|--:|\n| a b | 1.5 |\n| c | 20 |\n',
    '{"a b": 1.5,\n"c": "20"}',
  ])('reads %j', async (text) => {
    expect(await costsIn(text, ['a b', 'c'])).toEqual({
      costs: { 'a b': 1.5, c: 20 },
      warnings: [],
    });
  });

  it.each([
    ['a,1\nb,-2\n', /line 2: the cost of "b" is "-2"/],
    ['a,NaN\nb,2\n', /line 1: .*"NaN"/],
    ['a,soon\nb,2\n', /line 1: .*"soon"/],
    ['set,cost\na,1\nb,\n', /line 3: .*"b"/],
    ['a,1\nb,1e16\n', /line 2: .*1e15/],
    ['a,1\nb,0x10\n', /line 2: /],
    ['a\t1 234\nb\t2\n', /line 1: .*"1 234"/],
    ['a,1,5\nb,2,5\n', /line 1: .*beyond the last column/],
    ['set,cost\na,1,5\n', /line 2: .*beyond the last column/],
    ['a\t7\nb\t1,234\n', /line 2: .*could be 1234 or 1.234/],
    ['a;7\nb;1.234\n', /line 2: .*could be 1234 or 1.234/],
    ['a;0,5\nb;1.234\n', /line 2: .*different marks/],
    ['a,1\nb,2\na,3\n', /line 3: set "a" costs 3 here, but 1 earlier/],
    ['set,time,price\na,1,2\n', /line 1: cannot tell/],
    ['{"a": 1,\n"b": null}', /line 2: the cost of "b" is "null"/],
    ['{"a": 1,\n"b": -1}', /line 2: /],
    ['[["a", 1]]', /expected a JSON object/],
    ['', /empty/],
    ['TN:\nSF:a.js\nDA:1,1\n', /it is coverage/],
    ['<coverage/>', /expected JUnit/],
    [junit(testcase('a', 'b', -1)), /line 3: /],
    [junit(testcase('a', 'b', 1)).slice(0, -5), /ends early/],
    [`<testsuites>${'<a>'.repeat(1000)}`, /deeper than the limit/],
  ])('refuses %j', async (text, reason) => {
    await expect(costsIn(text, ['a', 'b'])).rejects.toThrow(reason);
  });

  it('reports names that do not match, on both sides', async () => {
    expect(await costsIn('./a,2\nb,3\n', ['a', 'b'])).toEqual({
      costs: { './a': 2, b: 3 },
      warnings: [
        'No set is named by 1 cost: "./a".',
        'No cost is given for 1 set: "a". A set costs 1 until it is given one, so 1 of the 4 that all sets cost is made up.',
      ],
    });
  });

  it('says so when it takes unknown words for a header', async () => {
    expect(await costsIn('Teil;Preis\na;2\n', ['a'])).toEqual({
      costs: { a: 2 },
      warnings: [expect.stringMatching(/line 1: .*heading/)],
    });
  });

  const WRITERS = {
    table: (costs) => `set,cost\n${costs.map((row) => row.join()).join('\n')}`,
    'decimal commas': (costs) =>
      [['z', 0.5], ...costs].map((row) => row.join(';').replace('.', ',')).join('\n'),
    json: (costs) => JSON.stringify(Object.fromEntries(costs), null, 1),
    junit: (costs) => junit(costs.map(([set, cost]) => testcase('', set, cost)).join('\n')),
  };

  it.each(Object.entries(WRITERS))(
    'reads back %s, and refuses damage safely',
    async (name, write) => {
      const random = seeded(name);
      let refused = 0;
      for (const _ of range(30)) {
        const costs = range(random.between(1, 6)).map((at) => [
          `t${at}`,
          random.below(1e6) / 10 ** random.below(12),
        ]);
        const sets = costs.map(([set]) => String(set));
        expect((await costsIn(inPieces(write(costs), 7), sets)).costs).toMatchObject(
          Object.fromEntries(costs),
        );
        await costsIn(damaged(write(costs), random), sets).catch((error) => {
          expect(error).toBeInstanceOf(CoverError);
          expect(error.message).toMatch(/^input\b\P{Cc}+$/u);
          refused++;
        });
      }
      expect(refused).toBeGreaterThan(0);
    },
  );
});

describe('JUnit XML', () => {
  const pytest = junit(`<testsuite name="pytest">
    ${testcase('tests.test_a.Suite', 'test_b[x/y.py::z]', 0.1)}
    ${testcase('tests.test_a.Suite', 'test_b[2]', 0.2)}
    ${testcase('tests.test_ab', 'test_c', 4)}
    <testcase classname="tests.test_a" name="test_off" time="9"><skipped/></testcase>
  </testsuite>`);
  const vitest = junit(`<testsuite name="test/a.test.ts">
    ${testcase('test/a.test.ts', 'cart &gt; adds', 1)}${testcase('test/a.test.ts', 'empties', 2)}
  </testsuite>`);
  const jest = junit(`<testsuite name="cart">
    ${testcase('cart adds', 'cart adds', 1, 'file="/ci/test/a.test.ts"')}
    ${testcase(' empties', ' empties', 2, 'file="/ci/test/a.test.ts"')}
  </testsuite>`);
  const node = junit(
    `<testsuite name="cart">${testcase('test', 'adds', 1)}</testsuite>${testcase('test', 'empties', 2)}`,
  );
  const byTitle = { 'cart adds': 1, empties: 2 };

  it.each([
    [
      'pytest by test',
      pytest,
      {
        'tests/test_a.py::Suite::test_b[x/y.py::z]': 0.1,
        'tests/test_a.py::Suite::test_b[2]': 0.2,
        'tests/test_ab.py::test_c': 4,
      },
    ],
    ['pytest by function', pytest, { 'test_a.Suite.test_b': 0.3, 'test_ab.test_c': 4 }],
    ['pytest by file', pytest, { 'tests/test_a.py': 0.3, 'tests/test_ab.py': 4 }],
    ['Vitest by test', vitest, byTitle],
    ['Vitest by file', vitest, { './test/a.test.ts': 3 }],
    ['Vitest by coverage file', vitest, { 'runs/test/a.test.ts.lcov': 3 }],
    ['Vitest by a flat name', vitest, { 'runs/test_a.test.ts.info': 3 }],
    ['Jest by a short name', jest, { 'runs/a.lcov': 3 }],
    ['Jest by test', jest, byTitle],
    ['Jest by file', jest, { 'test/a.test.ts': 3 }],
    ['Node by test', node, byTitle],
  ])('matches %s', async (_, xml, costs) => {
    expect(await costsIn(xml, Object.keys(costs))).toEqual({ costs, warnings: [] });
  });

  it('goes by the name of the report where a case has no file', async () => {
    const path = scratch();
    mkdirSync(path('test/a.test.js'), { recursive: true });
    writeFileSync(path('test/a.test.js/junit.xml'), node);
    writeFileSync(path('test/a.test.js/lcov.info'), 'SF:a.js');
    const costs = await readCosts(path(), { sets: ['test/a.test.js', 'other/a.test.js'] });
    expect([...costs]).toEqual([['test/a.test.js', 3]]);
    expect((await costsIn(node, ['test/a.test.js'])).warnings[0]).toMatch(
      /2 timed tests.*report for each file/,
    );
  });

  it('gives no time to either of two sets that fit alike', async () => {
    const { costs } = await costsIn(vitest, ['x/test/a.test.ts', 'y/test/a.test.ts']);
    expect(costs).toEqual({});
  });

  it('expands no entity, takes a long failure, and needs the sets', async () => {
    const path = scratch();
    writeFileSync(path('name'), 'a');
    for (const value of ['"a"', `SYSTEM "${path('name')}"`]) {
      const xml = `<!DOCTYPE t [<!ENTITY x ${value}>]><testsuite>${testcase('', '&x;', 1)}</testsuite>`;
      await expect(costsIn(xml, ['a'])).rejects.toThrow(/not valid XML/);
    }
    const failed = junit(
      `<testcase name="a" time="1"><failure message="${'x'.repeat(300_000)}"/></testcase>`,
    );
    expect(await costsIn(failed, ['a'])).toEqual({
      costs: { a: 1 },
      warnings: [expect.stringContaining('"a" failed')],
    });
    await expect(costsIn(failed)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  });
});

describe("an instance's own costs", () => {
  it.each([
    ['1 2\n5 7.5\n2 1 2\n', { format: 'scp' }],
    ['1 2\n5 1 1\n7.5 1 1\n', { format: 'rail' }],
    ['1 2 10\n1 2\n5\n7.5\n', { format: 'hmetis' }],
    ['2 1 10\n5 2\n7.5 1\n', { format: 'metis' }],
    ['p edge 2 1\nn 1 5\nn 2 7.5\ne 1 2\n', {}],
    ['element,set,cost\na,1,5\nb,1,5\na,2,7.5\n', {}],
    ['set;price;elements\n1;5;a\n2;7,5;a\n', {}],
    ['set,a,b,duration\n1,1,1,5\n2,1,0,7.5\n', {}],
    ['element,1,2\na,1,1\nb,1,0\ncost,5,7.5\n', { format: 'csv-matrix' }],
  ])('counts those of %j only when asked', async (text, options) => {
    const read = (more) => readInstance(Buffer.from(text), { ...options, ...more });
    const [plain, weighted] = [await read({}), await read({ weighted: true })];
    expect(Object.fromEntries(weighted.costs!)).toEqual({ 1: 5, 2: 7.5 });
    expect(plain).toEqual({ elements: weighted.elements, summary: weighted.summary });
  });

  it('refuses a cost that is bad, or belongs to no one set', async () => {
    const weighted = { weighted: true };
    expect(await refusal('1 2\n5\n-1\n1 1\n', { ...weighted, format: 'scp' })).toMatch(
      /line 3: .*"-1"/,
    );
    expect(await refusal('element,set,cost\na,s,1\nb,s,2\n', weighted)).toMatch(
      /line 3: .*earlier/,
    );
    expect(await refusal('element,cost,sets\na,1,s,t\n', weighted)).toMatch(/line 2: .*2 sets/);
    expect(await refusal('element,set\na,s\n', { costColumn: 'eur' })).toMatch(/no column "eur"/);
    expect(await warningsOf('element,set\na,s\n', weighted)).toEqual([
      expect.stringContaining('no costs'),
    ]);
  });

  it.each(['jsonl', 'csv', 'pace'] as const)(
    'come back from a %s export, with its rules',
    async (format) => {
      const cover = new DynamicCover({ seed: 'a' });
      cover.insert('a', ['=s', '7', 'free']);
      cover.insert('b', ['7', 'no "x"']);
      const costs = new Map([
        ['=s', 1e-7],
        ['7', 1.234],
        ['unused', 1e15],
        ['free', 0],
      ]);
      cover.setCosts(costs);
      cover.pin('empty');
      cover.ban('no "x"');
      const text = [...writeInstance(cover, format)].join('');
      const read = await readInstance(Buffer.from(text), { weighted: true });
      expect(read).toMatchObject({ costs, pinned: ['empty'], banned: ['no "x"'] });
      expect([...read.elements]).toEqual(cover.elements().map((id) => [id, cover.setsOf(id)]));
      expect(await warningsOf(text)).toEqual([expect.stringContaining('--weighted')]);
      expect([...writeInstance(cover, 'pace-solution')].join('')).not.toContain('undefined');
    },
  );
});
