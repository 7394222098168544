import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { DynamicCover } from 'coverlog/engine';
import {
  type Format,
  FORMATS,
  readCosts,
  type ReadCostsOptions,
  readInstance,
  type ReadOptions,
  readUpdates,
  writeInstance,
} from 'coverlog/formats';
import { all, has, refused } from '../1.0/check.js';

const read = (text: string, options: ReadOptions) =>
  readInstance(Buffer.from(text), { name: 't', onWarning() {}, ...options });
const elementsIn = async (text: string, options: ReadOptions) =>
  Object.fromEntries((await read(text, options)).elements);

const PYTHON = {
  meta: { show_contexts: true },
  files: { 'a.py': { executed_lines: [1], contexts: { 1: ['t.py::x|run'] } } },
};
const location = { start: { line: 1, column: 1 }, end: { line: 1, column: 2 } };
const mutant = { id: '0', mutatorName: 'Not', status: 'Killed', killedBy: ['0'], location };
const STRYKER = {
  schemaVersion: '1.0',
  files: { 'a.js': { mutants: [mutant] } },
  testFiles: { 'a.test.js': { tests: [{ id: '0', name: 'adds' }] } },
};
const samples: [Format, string, object][] = [
  ['coverage-py', JSON.stringify(PYTHON), { 'a.py:1': ['t.py::x'] }],
  ['stryker', JSON.stringify(STRYKER), { 'a.js:1:1 Not': ['adds'] }],
  ['go', 'mode: set\na.go:3.10,5.2 1 1\n', { 'a.go:3.10,5.2': ['t'] }],
  ['list', 'a\nb\n', { a: ['t'], b: ['t'] }],
  ['metis', '2 1\n2\n1\n', { '1-2': ['1', '2'] }],
  ['dimacs', 'p edge 2 1\ne 1 2\n', { '1-2': ['1', '2'] }],
  ['matrix', '1 0 1\n', { 1: ['1', '3'] }],
];
for (const [format, text, elements] of samples) {
  assert.ok(FORMATS.includes(format), format);
  assert.deepEqual(await elementsIn(text, { format }), elements, format);
}

const LCOV =
  'TN:x\nSF:src/a.js\nDA:1,1\nBRDA:1,0,1,1\nend_of_record\nTN:x\nSF:lib/b.js\nDA:2,1\nend_of_record\n';
const optioned: [ReadOptions, string, object][] = [
  [{ include: 'lib/**' }, LCOV, { 'lib/b.js:2': ['x'] }],
  [{ exclude: ['b.js'], branches: true }, LCOV, { 'src/a.js:1': ['x'], 'src/a.js:1#0.1': ['x'] }],
  [{ exclude: '{lib,none}/*', setPerFile: true }, LCOV, { 'src/a.js:1': ['t'] }],
  [{ skipUncovered: true }, '{"a":["x"],"b":[]}', { a: ['x'] }],
  [{ transpose: false }, '[["x","y"]]', { 1: ['x', 'y'] }],
];
for (const [options, text, elements] of optioned)
  assert.deepEqual(await elementsIn(text, options), elements, JSON.stringify(options));

mkdirSync('coverage/a.test.js', { recursive: true });
writeFileSync('coverage/a.test.js/lcov.info', 'SF:a.js\nDA:1,1\nend_of_record\n');
const onNote = (message: string) => assert.equal(typeof message, 'string');
const folder = await readInstance('coverage', { onNote });
assert.deepEqual(folder.elements, new Map([['a.js:1', ['a.test.js']]]));
has(folder.summary.examples, { elements: ['a.js:1'], sets: ['a.test.js'] });

const costs = new Map([['x', 2.5]]);
has(await read('1 1\n5\n1 1\n', { format: 'scp', weighted: true }), { costs: new Map([['1', 5]]) });
has(await read('element,set,euros\na,x,2.5\n', { costColumn: 'euros' }), { costs });
const ofSets: ReadCostsOptions = { sets: ['x'], name: 'times', encoding: 'utf-8', onWarning() {} };
for (const text of [
  'test,duration\nx,2.5\n',
  '{"x":2.5}',
  '<testsuite><testcase name="x" time="2.5"/></testsuite>',
]) {
  assert.deepEqual(await readCosts(Buffer.from(text), ofSets), costs, text);
}
await refused('BAD_FILE', () => readCosts(Buffer.from('{"x":-1}')));

const engine = new DynamicCover();
engine.insert('a', ['x', 'y']);
engine.setCosts(costs);
engine.pin('x');
engine.ban('y');
const rules = { pinned: ['x'], banned: ['y'] };
for (const format of ['jsonl', 'csv', 'pace'] as const) {
  const text = [...writeInstance(engine, format)].join('');
  has(await read(text, { weighted: true }), { costs, ...rules });
  const reader = readUpdates(Buffer.from(text), { weighted: true });
  await all(reader);
  assert.deepEqual(reader.costs(), costs, format);
  has(reader.rules(), rules);
}
