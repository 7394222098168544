import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { CoverError, readCosts, readInstance } from '../../src/formats/index.js';
import { seeded } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { range } from '../support/workloads.js';
import { inPieces, read, refusal, warningsOf } from './helpers.js';
import { randomInstance } from './samples.js';

const readPath = async (path, options = {}) =>
  Object.fromEntries((await readInstance(path, options)).elements);
const record = (test, path, ...lines) =>
  [`TN:${test}`, `SF:${path}`, ...lines, 'end_of_record\n'].join('\n');

/** coverage.py's tables, with the lines, or else the arcs, that each context ran in one file. */
function database(path: string, runs: [context: string, steps: (number | number[])[]][]) {
  const db = new Database(':memory:');
  db.exec(`create table coverage_schema (version); insert into coverage_schema values (7);
    create table file (id, path); create table context (id, context);
    create table line_bits (file_id, context_id, numbits);
    create table arc (file_id, context_id, fromno, tono)`);
  db.prepare('insert into file values (1, ?)').run(path);
  for (const [id, [context, steps]] of runs.entries()) {
    db.prepare('insert into context values (?, ?)').run(id, context);
    const bits = Buffer.alloc(4);
    for (const step of steps) {
      if (Array.isArray(step)) db.prepare('insert into arc values (1, ?, ?, ?)').run(id, ...step);
      else bits[step >> 3] |= 1 << (step & 7);
    }
    db.prepare('insert into line_bits values (1, ?, ?)').run(id, bits);
  }
  const bytes = db.serialize();
  db.close();
  return bytes;
}

describe('coverage.py', () => {
  const report = (file) => JSON.stringify({ meta: { format: 3 }, files: { 'a.py': file } });

  it('names sets as pytest takes them, and leaves out what no test ran', async () => {
    const contexts = {
      1: ['py312'],
      2: ['py312|t.py::a[x|y]|setup', 'py312|t.py::a[x|y]|run', 't.py::b[p|run]|teardown'],
      3: ['', 'test_c.test_d'],
    };
    const functions = { f: { contexts: { 9: ['t.py::c|run'] } } };
    expect(await read(report({ executed_lines: [1], contexts, functions }))).toEqual({
      'a.py:2': ['t.py::a[x|y]', 't.py::b[p|run]'],
      'a.py:3': ['test_c.test_d'],
    });
  });

  it('takes a label of the whole run for no set, in any file, and drops the group of xdist', async () => {
    const labelOnly = database('a.py', [['py311', [1]]]);
    const tests = database('a.py', [
      ['py311|test_a.test_b', [2]],
      ['ci:linux|t.py::c@db|run', [2]],
      ['@x/t.py::d[a@b]|run', [3]],
      ['t.py::e[1]@db|setup', [3]],
    ]);
    expect(await read([labelOnly, tests])).toEqual({
      'a.py:2': ['test_a.test_b', 't.py::c'],
      'a.py:3': ['@x/t.py::d[a@b]', 't.py::e[1]'],
    });
    const labelPerTest = [labelOnly, database('a.py', [['other', [1]]])];
    expect(await read(labelPerTest)).toEqual({ 'a.py:1': ['py311', 'other'] });
  });

  it('warns of the sysmon core when no line has two tests', async () => {
    const [a, b] = ['t.py::a|run', 't.py::b|run'];
    const sysmon = [expect.stringContaining('COVERAGE_CORE=ctrace')];
    expect(await warningsOf(report({ contexts: { 1: [a, 't.py::a|setup'], 2: [b] } }))).toEqual(
      sysmon,
    );
    expect(
      await warningsOf(
        database('a.py', [
          [a, [1]],
          [b, [2]],
        ]),
      ),
    ).toEqual(sysmon);
    expect(await warningsOf(report({ contexts: { 1: [a], 2: [a, b] } }))).toEqual([]);
    expect(await warningsOf(report({ contexts: { 1: [a] } }), { partial: true })).toEqual([]);
  });

  it('does not advise leaving out product code that has a doctest, or a test, of its own', async () => {
    const shared = { contexts: { 1: ['t.py::x|run', 't.py::y|run'] } };
    const warnings = (contexts) =>
      warningsOf(
        JSON.stringify({ meta: {}, files: { 'src/calc.py': { contexts }, 'b.py': shared } }),
      );
    expect(
      await warnings({ 1: ['src/calc.py::calc.double|run'], 2: ['src/calc.py::calc|run'] }),
    ).toEqual([]);
    expect(await warnings({ 1: ['src/calc.py::test_a|run'], 2: ['t.py::x|run'] })).toEqual([]);
    expect(await warnings({ 1: ['src/calc.py::test_a|run'] })).toEqual([
      expect.stringContaining('--exclude "src/calc.py"'),
    ]);
  });

  it("says what testmon's data and an old .coverage are", async () => {
    const db = new Database(':memory:');
    db.exec('CREATE TABLE test_execution (id, test_name)');
    const testmon = db.serialize().fill(2, 18, 20);
    db.close();
    expect(await refusal(testmon)).toMatch(/pytest-testmon.*--cov-context=test/);
    const pickle = Buffer.from('\x80\x02}q\x01(U\tcollectorq\x02', 'latin1');
    for (const old of ['!coverage.py: This is a private format!{"lines":{}}', pickle])
      expect(await refusal(old)).toMatch(/before version 5.*--cov-context=test/);
  });

  it('says how to record contexts and branches, or takes a file for a set', async () => {
    const plain = report({
      executed_lines: [1],
      executed_branches: [[1, -1]],
      contexts: { 1: [''] },
    });
    expect(await refusal(plain)).toMatch(/--cov-context=test.*--show-contexts.*--set-per-file/);
    expect(await refusal(plain, { exclude: 'a.py' })).toMatch(/--cov-context=test/);
    expect(await refusal(plain, { branches: true })).toMatch(/give its \.coverage file/);
    expect(await refusal(database('a.py', [['', [1]]]))).toMatch(/--cov-context=test/);
    expect(await read(plain, { setPerFile: true, branches: true, name: 't' })).toEqual({
      'a.py:1': ['t'],
      'a.py:1->-1': ['t'],
    });
  });

  it('reads lines back from a database, as a file, a pipe or gzipped, and leaves it alone', async () => {
    const path = scratch();
    for (const seed of range(3)) {
      const { rows, columns } = randomInstance(seeded(seed));
      const runs = columns.map(([set, own]): [string, number[]] => [`${set}|run`, own.map(Number)]);
      const bytes = database(path('src', 'a.py'), [['', [1, 31]], ...runs]);
      const expected = (file) =>
        Object.fromEntries(rows.map(([line, sets]) => [`${file}:${line}`, sets]));
      writeFileSync(path('.coverage'), bytes);
      expect(await readPath(path('.coverage'))).toEqual(expected('src/a.py'));
      expect(await readPath(path())).toEqual(expected('src/a.py'));
      expect(readFileSync(path('.coverage')).equals(bytes)).toBe(true);
      expect(await read(inPieces(gzipSync(bytes), 99))).toEqual(expected(path('src', 'a.py')));
    }
  });

  it('takes lines from arcs, and arcs only as branches', async () => {
    const bytes = database('a.py', [
      [
        'a|run',
        [
          [-1, 2],
          [2, 4],
          [4, -1],
        ],
      ],
      ['b|run', [[2, 3]]],
    ]);
    const lines = { 'a.py:2': ['a', 'b'], 'a.py:3': ['b'], 'a.py:4': ['a'] };
    expect(await read(bytes)).toEqual(lines);
    expect(await read(bytes, { branches: true })).toEqual({
      ...lines,
      'a.py:-1->2': ['a'],
      'a.py:2->4': ['a'],
      'a.py:4->-1': ['a'],
      'a.py:2->3': ['b'],
    });
    expect(await read(bytes, { exclude: '*.py' })).toEqual({});
  });

  it('throws only CoverError for a damaged database', async () => {
    const random = seeded('database');
    const whole = database('a.py', [
      ['a|run', [1, [1, 2]]],
      ['b|run', [3]],
    ]);
    const used = range(whole.length).filter((at) => whole[at] !== 0);
    let refused = 0;
    for (const round of range(150)) {
      const bytes = Buffer.from(round % 10 === 0 ? whole.subarray(0, random.pick(used)) : whole);
      bytes[random.pick(used)] = random.below(256);
      await read(bytes).catch((error) => {
        expect(error).toBeInstanceOf(CoverError);
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(0);
  });
});

describe('Stryker', () => {
  const location = { start: { line: 3, column: 9 }, end: { line: 3, column: 12 } };
  const mutant = (id, killedBy, more = {}) => ({
    id,
    status: 'Killed',
    killedBy,
    coveredBy: ['0', '1'],
    location,
    mutatorName: 'Block',
    replacement: '{}',
    ...more,
  });
  const testFiles = {
    x: { tests: [{ id: '0', name: 'adds' }] },
    y: { tests: [{ id: '1', name: 'adds' }] },
  };
  const report = (mutants, config?) =>
    JSON.stringify({ files: { 'a.js': { mutants } }, testFiles, config });

  it('keeps apart mutants at one place, and tests of one name', async () => {
    expect(await read(report([mutant('1', ['0']), mutant('2', ['0', '1'])]))).toEqual({
      'a.js:3:9 Block {}': ['x > adds'],
      'a.js:3:9 Block {} #2': ['x > adds', 'y > adds'],
    });
  });

  it('warns if it stopped at the first killer, and of mutants with none', async () => {
    const mutants = [mutant('1', ['0']), mutant('2', ['1'])];
    for (const config of [undefined, { disableBail: false }])
      expect(await warningsOf(report(mutants, config))).toEqual([
        expect.stringContaining('--disableBail'),
      ]);
    const timedOut = mutant('3', undefined, { status: 'Timeout' });
    expect(await warningsOf(report([...mutants, timedOut], { disableBail: true }))).toEqual([
      expect.stringContaining('left out 1 mutant'),
    ]);
  });

  it('refuses an unknown test or state', async () => {
    expect(await refusal(report([mutant('1', ['7'])]))).toMatch(/no test with the id "7"/);
    expect(await refusal(report([mutant('1', ['0'], { status: 'Kiled' })]))).toMatch(
      /not a mutant/,
    );
  });
});

it('warns of branches that are absent or numbered differently', async () => {
  const runs = (a, b) => record('a', 'a.js', 'DA:1,1', ...a) + record('b', 'a.js', 'DA:1,1', ...b);
  const warnings = (text) => warningsOf(text, { branches: true });
  expect(
    await warnings(
      runs(['BRDA:1,0,0,1', 'BRDA:1,0,f(a, b),-'], ['BRDA:1,0,f(a, b),1', 'BRDA:1,0,0,0']),
    ),
  ).toEqual([]);
  expect(await warnings(runs(['BRDA:1,0,0,1'], ['BRDA:1,1,0,1']))).toEqual([
    expect.stringContaining('differently'),
  ]);
  expect(await warnings(runs([], []))).toEqual([expect.stringContaining('no branch')]);
  expect(await refusal('element,set\na,s\n', { branches: true })).toMatch(/^INVALID_OPTION/);
});

it("does not blame a test's own file if other code needs the test too", async () => {
  const run = (test, line) =>
    record(test, `${test}.spec.js`, 'DA:1,1') + record(test, 'a.js', `DA:${line},1`);
  expect(await warningsOf(run('x', 1) + run('y', 2))).toEqual([]);
  expect(await warningsOf(run('x', 1) + run('y', 1))).toEqual([
    expect.stringContaining('--exclude "*.spec.js"'),
  ]);
});

it('reads a folder of runs by their names, past other output and a loop of links', async () => {
  const path = scratch();
  const files = {
    'test/a.test.js/lcov.info': record('', 'a.js', 'DA:1,1'),
    'test/a.test.js/lcov-report/index.html': '<html>',
    'test/a.test.js/junit.xml': '<testsuites/>',
    'b.lcov': record('', 'a.js', 'DA:1,1'),
    '.DS_Store': 'junk',
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  }
  symlinkSync(path(), path('test', 'loop'), 'junction');
  expect(await readPath(path(), { name: 'runs/' })).toEqual({
    'a.js:1': ['runs/b.lcov', 'test/a.test.js'],
  });
});

it('skips empty files among others, but not when all are empty', async () => {
  expect(await read(['', record('t', 'a.js', 'DA:1,1'), '\n'])).toEqual({ 'a.js:1': ['t'] });
  expect(await refusal(['', '\n'])).toMatch(/the file is empty/);
});

it.each([
  [
    '<phpunit xmlns="https://schema.phpunit.de/coverage/1.0"><file><coverage>',
    /PHPUnit.*_:covered/s,
  ],
  ['<mutations><mutation status="KILLED">', /PIT.*fullMutationMatrix.*killingTests/s],
])('says how to make a table of %s', async (xml, advice) => {
  expect(await refusal(`<?xml version="1.0"?>${xml}`)).toMatch(advice);
});

it('names a test that left its times but no coverage, or the reverse', async () => {
  const path = scratch();
  for (const name of ['failed.test.js/junit.xml', 'untimed.test.js/lcov.info']) {
    mkdirSync(dirname(path(name)));
    writeFileSync(path(name), '');
  }
  await expect(readInstance(path())).rejects.toThrow(
    /no lcov.info for 1 test: "failed.test.js".*fails/,
  );
  await expect(readCosts(path())).rejects.toThrow(/no junit.xml for 1 test: "untimed.test.js"/);
});
